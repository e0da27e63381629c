import { expect, test } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUGGY, FILE, FIX, FIXED } from '../support/cart.mjs';
import { addRemote, fileAt, NO_CHALLENGE, stateOf } from '../support/fixing.mjs';
import { cartWithBug } from '../support/in-process.mjs';

async function committedBug() {
  const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE], fix: [FIX] }, NO_CHALLENGE);
  box.seed({ [FILE]: BEFORE, 'other/a.js': 'a\n', 'other/b.js': 'b\n' });
  box.stage({ [FILE]: BUGGY });
  const author = ['--author', 'Author <author@example.com>', '--date', '2020-01-02T03:04:05+01:00'];
  box.git('commit', '-q', '--no-verify', '-m', 'Sum the cart\n\n# With a body.', ...author);
  return { box, critic, commit: box.git('rev-parse', 'HEAD') };
}

test("--amend rewrites HEAD with its message and author, and other people's work stays", async () => {
  const { box, critic, commit } = await committedBug();
  box.stage({ 'other/a.js': 'staged by another\n' });
  box.write({ 'other/b.js': 'unstaged by another\n', 'other/c.js': 'untracked by another\n' });
  const facts = () => [
    box.git('log', '-1', '--format=%P %an %ae %aI %B'),
    box.git('diff', '--cached'),
    box.git('diff'),
    box.read('other/c.js'),
  ];
  const [before, state] = [facts(), stateOf(box)];

  expect((await box.reviewgate(['run', '--commit', commit, '--fix', '--amend'])).code).toBe(0);
  expect([fileAt(box, 'HEAD'), box.read(FILE)]).toEqual([FIXED, FIXED]);
  expect(facts()).toEqual(before);
  for (const { prompt } of critic.calls()) expect(prompt).not.toContain('by another');

  await box.reviewgate(['undo']);
  expect(stateOf(box)).toEqual(state);
});

test('an older commit is not amended; without --amend its fix goes to the work tree', async () => {
  const { box, critic, commit } = await committedBug();
  box.seed({ 'other/a.js': 'later work\n' });
  const before = stateOf(box);
  const refused = await box.reviewgate(['run', '--commit', commit, '--fix', '--amend']);
  expect([refused.code, critic.calls()]).toEqual([2, []]);
  expect(refused.stderr).toContain('is not HEAD');

  expect((await box.reviewgate(['run', '--commit', commit, '--fix'])).code).toBe(0);
  expect(stateOf(box)).toMatchObject({ head: before.head, index: before.index });
  expect([box.read(FILE), box.read('other/a.js')]).toEqual([FIXED, 'later work\n']);
});

test('a pushed commit is not amended', async () => {
  const { box, critic } = await committedBug();
  await addRemote(box)(['main', '--no-verify']);
  const { code, stderr } = await box.reviewgate(['run', '--commit', 'HEAD', '--fix', '--amend']);
  expect([code, critic.calls()]).toEqual([2, []]);
  expect(stderr).toContain('already pushed');
});
