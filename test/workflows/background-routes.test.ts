// Ways in which a blocked or unread change might get past the push, or its result past the person.
import { describe, expect, test } from 'vitest';
import { bugIn, findsBugs, withRemote } from '../support/background.mjs';
import { APPROVE, raises } from '../support/cart.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

const FILLER = Array.from({ length: 30 }, (_, at) => `line${at}();\n`).join('');

/** Jobs stay in the queue until `work` runs a worker, in this process. */
async function clone(config, script = findsBugs) {
  const box = new InProcessSandbox();
  const critic = box.model('critic', script);
  box.seed({ 'long.js': FILLER });
  const steps = await withRemote(box, config);
  const work = () => box.reviewgate(['hook', 'worker', box.path('.git/reviewgate')]);
  return { box, critic, work, ...steps };
}

describe('a block still stops the push after', () => {
  const moves = {
    'a rename': ({ box }) => {
      box.git('mv', 'long.js', 'moved.js');
      return box.commit();
    },
    'a rename, with something else under the old name': ({ box, commit }) =>
      commit({ 'moved.js': box.read('long.js'), 'long.js': 'other();\n' }),
    'a copy, and a mend of the original': ({ box, commit }) =>
      commit({ 'copy.js': box.read('long.js'), 'long.js': FILLER }),
    'a mend that is reverted': async ({ box, commit, work }) => {
      await commit({ 'long.js': `mended();\n${FILLER}` });
      await work();
      box.git('revert', '--no-edit', 'HEAD');
    },
    'a merge into a branch that has passed': async ({ box, commit, work }) => {
      box.git('branch', 'blocked');
      box.git('reset', '-q', '--hard', 'origin/main');
      await commit({ 'long.js': `${FILLER}fine();\n` });
      await work();
      box.git('merge', '-q', '--no-verify', '--no-edit', 'blocked');
    },
    'an edit elsewhere in the file': ({ commit }) => commit({ 'long.js': `BUG();\n${FILLER}more();\n` }),
  };
  test.each(Object.keys(moves))('%s', async (name) => {
    const repo = await clone();
    await repo.commit({ 'long.js': `BUG();\n${FILLER}` });
    await repo.work();
    await moves[name](repo);
    await repo.work();
    const { code, output } = await repo.push();
    expect(code, output).toBe(1);
  });
});

test('a re-review reads an unread commit that lies under the blocked one', async () => {
  const { box, commit, push, work } = await clone();
  box.seed({ 'b.js': 'BUG();\n' });
  await commit({ 'a.js': 'BUG();\n' });
  await work();
  await commit({ 'a.js': 'mended();\n' });
  expect((await push()).output).toContain('It throws in b.js');
});

test('a quick review that the push has joined does not satisfy a thorough push', async () => {
  let step = APPROVE;
  const { box, commit, push } = await clone({ depth: 'quick' }, () => {
    const now = step;
    step = raises(bugIn('a.js'));
    return now;
  });
  await commit({ 'a.js': 'BUG();\n' });
  box.configure({ depth: 'thorough' });
  expect((await push()).code).toBe(1);
});

test('a commit is not judged under the config of an unread commit before it', async () => {
  const { box, commit, push, work } = await clone();
  await commit({ '.reviewgaterc': '{ "blockOn": "P0" }' });
  await box.reviewgate(['cancel']);
  await commit({ 'a.js': 'BUG();\n' });
  await work();
  await commit({ 'b.js': 'two();\n' });
  await work();
  box.git('rebase', '-q', '--onto', 'origin/main', 'HEAD~2');
  expect((await push()).code).toBe(1);
});

test("another branch's pass of the same file does not hide a block from the next commit", async () => {
  const { box, commit, work } = await clone();
  box.git('worktree', 'add', '-q', '-b', 'other', '../other', 'origin/main');
  await commit({ 'a.js': 'BUG();\n' });
  box.write({ '../other/a.js': 'fine();\n' });
  await box.commit(['-a'], { cwd: '../other' });
  await work();
  expect((await commit({ 'b.js': 'two();\n' })).output).toContain('It throws in a.js');
});

test("another branch's block is not what a review goes on from", async () => {
  const { box, critic, commit, work } = await clone();
  await commit({ 'a.js': 'BUG();\n' });
  await work();
  box.git('switch', '-qc', 'other', 'origin/main');
  await commit({ 'a.js': 'fine();\n' });
  await work();
  expect(critic.calls()[1].prompt).not.toContain('BUG');
});

test('concerns that nobody has heard of are told at the push', async () => {
  const { commit, push, work } = await clone({}, () => raises({ ...bugIn('a.js'), severity: 'P2' }));
  await commit({ 'a.js': 'BUG();\n' });
  await work();
  const { code, output } = await push();
  expect([code, output]).toEqual([0, expect.stringContaining('It throws in a.js')]);
});

test('status does not ask again for a mend that is waiting for its review', async () => {
  const { box, commit, work } = await clone();
  await commit({ 'a.js': 'BUG();\n' });
  await work();
  expect((await box.reviewgate(['status'])).stdout).toContain('Fix it, then commit');
  await commit({ 'a.js': 'mended();\n' });
  expect((await box.reviewgate(['status'])).stdout).toContain('Unless a later commit has mended it');
});

test("Gemini's commit is queued, unless the same command pushes it", async () => {
  const { box, critic } = await clone();
  box.stage({ 'a.js': 'BUG();\n' });
  const before = (command) =>
    box.reviewgate(['hook', 'gemini-tool'], { input: JSON.stringify({ tool_input: { command } }) });
  expect([(await before('git commit -m x')).code, critic.calls().length]).toEqual([0, 0]);
  const { code, stderr } = await before('git commit -m x && git push');
  expect([code, stderr]).toEqual([2, expect.stringContaining('attempt 1 of 3')]);
});
