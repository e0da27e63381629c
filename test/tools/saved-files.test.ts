// Files that are saved while the reviewer reads, under each real hook manager.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUGGY, FILE } from '../support/cart.mjs';
import { seeded } from '../support/sandbox.mjs';
import { becomeTeammate, MANAGERS, must, setUpLintStagedTask, setUpManager } from './real-tools.mjs';

const project = () => seeded({ [FILE]: BEFORE, 'b.js': 'b\n', 'c.js': 'c\n', 'd.js': 'd\n' });
const linted = (box) =>
  existsSync(join(box.home, 'linted')) ? box.read(join(box.home, 'linted')).split('\n').length - 1 : 0;

/** Stages a change with unstaged edits around it, and has the reviewer save b.js and c.js before it answers. */
function prepare(box, round, step = APPROVE, folder = box.dir) {
  const [b, c, d] = ['b.js', 'c.js', 'd.js'].map((name) => join(folder, name));
  box.write({ [join(folder, FILE)]: BUGGY, [b]: `staged ${round}\n` });
  box.git('-C', folder, 'add', FILE, 'b.js');
  box.write({ [b]: `unstaged ${round}\n`, [d]: `edited ${round}\n` });
  const write = { [b]: `saved b ${round}\n`, [c]: `saved c ${round}\n` };
  const reviewer = box.model('critic', { review: [{ ...step, read: [b], write }] });
  return { reviewer, seen: () => reviewer.calls('review').map(({ files }) => files[b]), write, d };
}

async function expectUndisturbed(box, round, folder = box.dir) {
  const { seen, write, d } = prepare(box, round, APPROVE, folder);
  const { code, output } = await box.commit([], { cwd: folder });
  expect(code, output).toBe(0);
  expect(output.match(/APPROVE/g)).toHaveLength(1);
  expect(seen()).toEqual([`unstaged ${round}\n`]);
  for (const [path, text] of Object.entries({ ...write, [d]: `edited ${round}\n` })) expect(box.read(path)).toBe(text);
  expect(box.git('-C', folder, 'show', 'HEAD:b.js')).toBe(`staged ${round}`);
}

describe.each(Object.keys(MANAGERS))('%s', (name) => {
  test.each([
    ['before', false],
    ['after', true],
  ])(
    'installed %s the gate: one review, with no edit hidden, after its reinstall and in a worktree',
    async (_, gateFirst) => {
      const box = project();
      await setUpManager(box, name, { gateFirst });
      await expectUndisturbed(box, 1);
      await must(box, MANAGERS[name].activate);
      const doctor = await must(box, ['reviewgate', 'doctor']);
      expect(doctor).toMatch(/✓ pre-commit.*\n✓ pre-push/);
      await expectUndisturbed(box, 2);
      expect(linted(box)).toBe(2);

      const other = join(box.base, 'other');
      box.git('worktree', 'add', '-q', other);
      await expectUndisturbed(box, 3, other);
      expect(await must(box, ['reviewgate', 'doctor'], { cwd: other })).toMatch(/✓ pre-commit.*\n✓ pre-push/);
    },
  );
});

describe.each(['pre-commit', 'lefthook', 'lint-staged'])('under an entry inside the stash of %s', (name) => {
  async function inside() {
    const box = project();
    if (name === 'lint-staged') setUpLintStagedTask(box);
    else await setUpManager(box, name).then(() => becomeTeammate(box, name));
    return box;
  }
  const copiesIn = (output) => /Copies are in (\S+)/.exec(output)?.[1];

  test.each([
    ['approves', APPROVE],
    ['blocks', BLOCK],
  ])('a review that %s copies them aside, and says where', async (_, step) => {
    const box = await inside();
    const { seen } = prepare(box, 1, step);
    const { output } = await box.commit();
    expect(seen()).toEqual(['staged 1\n']);
    const folder = copiesIn(output);
    expect(folder, output).toBeDefined();
    expect(['b.js', 'c.js'].map((file) => box.read(join(folder, file)))).toEqual(['saved b 1\n', 'saved c 1\n']);
    expect([box.path('d.js'), join(folder, 'd.js')].filter(existsSync).map((path) => box.read(path))).toContain(
      'edited 1\n',
    );
    expect((await box.reviewgate(['doctor'])).stdout).toContain('.git/reviewgate/saved-edits');
  });

  test('Ctrl-C loses none, and the next commit says where they are', async () => {
    const box = await inside();
    const { write } = prepare(box, 1, { ...APPROVE, sh: 'sleep 100' });
    const commit = box.start(['git', 'commit', '-m', 'change']);
    const note = '.git/reviewgate/saved-edits.unread';
    await vi.waitFor(() => expect(box.read(note)).toMatch(/b\.js, c\.js/), { timeout: 90_000 });
    process.kill(-commit.child.pid, 'SIGINT');
    await commit.done;

    box.model('critic', { review: [APPROVE] });
    const folder = copiesIn((await box.commit()).output);
    const texts = readdirSync(folder).map((file) => box.read(join(folder, file)));
    expect(texts).toEqual(expect.arrayContaining(Object.values(write)));
  });

  test.runIf(name !== 'lint-staged')('the message is out before Ctrl-C can make the manager drop it', async () => {
    const box = await inside();
    prepare(box, 1, { ...APPROVE, sh: 'sleep 100' });
    const commit = box.start(['sh', '-c', 'git commit -m change 2>&1 | cat']);
    await vi.waitFor(() => expect(commit.seen.output).toMatch(/Copies go to \S+saved-edits/), { timeout: 90_000 });
    process.kill(-commit.child.pid, 'SIGINT');
    await commit.done;
  });

  test('with nothing saved, nothing is copied or said', async () => {
    const box = await inside();
    prepare(box, 1);
    box.model('critic', { review: [APPROVE] });
    expect(await must(box, ['git', 'commit', '-m', 'change'])).not.toContain('Copies');
    expect(existsSync(box.path('.git/reviewgate/saved-edits'))).toBe(false);
  });
});
