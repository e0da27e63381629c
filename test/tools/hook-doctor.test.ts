// What `doctor` says under each real manager, and hooks as version 0.1.0 left them there.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FIRST_ENTRY, installAsFirstVersion } from '../install/hooks/first-version.js';
import { APPROVE, BEFORE, BLOCK, BUGGY, FILE } from '../support/cart.mjs';
import { seeded } from '../support/sandbox.mjs';
import { becomeTeammate, linkTool, MANAGERS, must, setUpManager } from './real-tools.mjs';

async function under(name) {
  const box = seeded({ [FILE]: BEFORE });
  await setUpManager(box, name);
  const reviewer = box.model('critic', { review: [BLOCK] });
  box.stage({ [FILE]: BUGGY });
  const expectFailure = async (pattern, options) => {
    const { code, stdout } = await box.reviewgate(['doctor'], options);
    expect(stdout).toMatch(pattern);
    expect(code).toBe(3);
    expect(reviewer.calls()).toEqual([]);
    expect(existsSync(join(box.home, 'linted'))).toBe(false);
  };
  return { box, expectFailure };
}

test('pre-commit: its skip list, an unstaged or missing config, and a pre-commit that has gone', async () => {
  const { box, expectFailure } = await under('pre-commit');
  await expectFailure(/✗ pre-commit +SKIP=reviewgate/, { env: { SKIP: 'reviewgate' } });
  box.write({ '.pre-commit-config.yaml': 'repos: []\n' });
  await expectFailure(/✗ pre-commit .*unstaged\n +→ git add/);
  rmSync(box.path('.pre-commit-config.yaml'));
  await expectFailure(/✗ pre-commit .*with no \.pre-commit-config/);
  rmSync(join(box.bin, 'pre-commit'));
  box.write({ '.git/hooks/pre-commit': box.read('.git/hooks/pre-commit').replace(/PYTHON=.*/, 'PYTHON=/gone/python') });
  await expectFailure(/✗ pre-commit .*not installed/);
});

test('lefthook: its off switch, and an entry with no lefthook or no reviewgate to run it', async () => {
  const { box, expectFailure } = await under('lefthook');
  await expectFailure(/✗ pre-commit +LEFTHOOK=0/, { env: { LEFTHOOK: '0' } });
  await becomeTeammate(box, 'lefthook');
  expect(await must(box, ['reviewgate', 'doctor'])).toMatch(/! pre-commit .*edits are hidden\n +→ reviewgate install/);
  rmSync(join(box.bin, 'lefthook'));
  box.write({ '.git/hooks/pre-commit': box.read('.git/hooks/pre-commit').replaceAll('/test/tools/', '/gone/') });
  await expectFailure(/✗ pre-commit .*lefthook, which is not installed/);
});

test('a manager that is adopted after the gate, and takes its place, fails doctor until install has run', async () => {
  const box = seeded();
  box.model('critic', { review: [APPROVE] });
  linkTool(box, 'lefthook');
  await must(box, ['reviewgate', 'install']);
  box.seed(MANAGERS.lefthook.files);
  await must(box, ['lefthook', 'install']);
  expect(await box.reviewgate(['doctor'])).toMatchObject({ code: 3, stdout: expect.stringContaining('✗ pre-commit') });
  for (const command of ['reviewgate install', 'lefthook install', 'reviewgate doctor'])
    await must(box, command.split(' '));
});

test("husky: HUSKY=0 in its init.sh, whether or not the gate's block comes first", async () => {
  const { box, expectFailure } = await under('husky');
  box.write({ [join(box.home, '.config/husky/init.sh')]: 'export HUSKY=0\n' });
  await expectFailure(/✗ pre-commit .*does not reach the gate\n.*init\.sh/);
  box.write({ '.husky/pre-commit': `echo lint >> ~/linted\n${box.read('.husky/pre-commit')}` });
  await expectFailure(/✗ pre-commit .*does not reach the gate/);
  rmSync(join(box.home, '.config/husky'), { recursive: true });
  await must(box, ['reviewgate', 'doctor']);
  expect(existsSync(join(box.home, 'linted'))).toBe(false);
});

test('husky: worktrees that had no post-checkout, or were added from another, or by a teammate', async () => {
  const { box, expectFailure } = await under('husky');
  const expectGated = async (cwd) => {
    box.write({ [join(cwd, FILE)]: BUGGY });
    expect((await box.commit(['-a'], { cwd })).output).toContain('BLOCK');
  };
  box.git('-c', 'core.hooksPath=/dev/null', 'worktree', 'add', '-q', '../first');
  await expectFailure(/✗ pre-commit .*\n +→ reviewgate install/, { cwd: '../first' });
  await must(box, ['reviewgate', 'install']);
  await expectGated('../first');
  box.git('-C', '../first', 'worktree', 'add', '-q', '../second');
  await expectGated('../second');
  expect(box.git('-C', '../second', 'status', '--porcelain')).toBe(` M ${FILE}`);

  await must(box, ['husky'], { cwd: '../second' });
  await expectGated('../second');
  expect(box.read(join(box.home, 'linted'))).toBe('lint\n');

  await becomeTeammate(box, 'husky');
  box.git('worktree', 'add', '-q', '../third');
  await expectGated('../third');
});

test('simple-git-hooks: its off switch, and an rc file that ends the hook', async () => {
  const { box, expectFailure } = await under('simple-git-hooks');
  await expectFailure(/✗ pre-commit +SKIP_SIMPLE_GIT_HOOKS=1/, { env: { SKIP_SIMPLE_GIT_HOOKS: '1' } });
  box.write({ '../rc': 'exit 0\n' });
  await expectFailure(/✗ pre-commit .*does not reach/, { env: { SIMPLE_GIT_HOOKS_RC: box.path('../rc') } });
});

const entry = (args) => JSON.stringify(`${FIRST_ENTRY} ${args}`);
const FIRST_ENTRIES = {
  'pre-commit': (text) =>
    `${text}  - { id: reviewgate, name: reviewgate, language: system, always_run: true, pass_filenames: false, verbose: true, entry: ${entry('pre-commit --manager pre-commit')} }\n`,
  lefthook: (text) => `${text}    zz-reviewgate:\n      run: ${entry('pre-commit --manager lefthook')}\n`,
  husky: (text) =>
    `${text}# >>> reviewgate pre-commit\n[ $? = 0 ] && ${FIRST_ENTRY} pre-commit "$@" || exit\n# <<< reviewgate\n`,
  'simple-git-hooks': (text) =>
    text.replace(/"(echo.*?)"/, (_, own) => JSON.stringify(`( ${own} ) && ${FIRST_ENTRY} pre-commit "$@"`)),
};

test.each(Object.keys(MANAGERS))("%s: version 0.1.0's entry still gates, and install upgrades it", async (name) => {
  const box = seeded({ [FILE]: BEFORE, 'b.js': 'committed\n' });
  const [[config, text]] = Object.entries(MANAGERS[name].files);
  linkTool(box, name);
  box.seed({ [config]: FIRST_ENTRIES[name](text) });
  installAsFirstVersion(box, name === 'pre-commit' ? undefined : []);
  await must(box, MANAGERS[name].activate);
  const commit = async (text) => {
    const reviewer = box.model('critic', { review: [{ ...BLOCK, read: [box.path(FILE)] }] });
    box.stage({ [FILE]: BUGGY + text });
    box.write({ [FILE]: `// unstaged\n${BUGGY}${text}` });
    const { code, output } = await box.commit();
    expect([code, output.match(/BLOCK/g).length], output).toEqual([1, 1]);
    return reviewer.calls()[0].files[box.path(FILE)];
  };
  await commit('// first\n');
  await must(box, ['reviewgate', 'doctor']);
  await must(box, ['reviewgate', 'install']);
  expect(box.read(config)).not.toContain('$PATH:');
  box.git('add', '.');
  expect(await commit('// second\n')).toContain('// unstaged');
  expect(box.read(join(box.home, 'linted'))).toBe('lint\nlint\n');
  await must(box, ['reviewgate', 'uninstall']);
  expect(box.read(config)).toBe(text);
});
