import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUG, BUGGY, FILE, FIX, FIXED } from '../support/cart.mjs';
import { APPLY, AS_AGENT, addRemote, fileAt, idIn, NO_CHALLENGE, rolesOf } from '../support/fixing.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';
import { Sandbox } from '../support/sandbox.mjs';

/** Blocks where the diff adds the bug, unless it is told that this is dismissed. */
const honest = ({ role, prompt }) => {
  if (role === 'fix') return FIX;
  const addsBug = prompt.split('\n').some((line) => /^ *\d+ \+/.test(line) && line.includes(BUG.evidence));
  return addsBug && !prompt.includes('## Dismissed') ? BLOCK : APPROVE;
};

async function installed(files, config = NO_CHALLENGE) {
  const box = new InProcessSandbox();
  const critic = box.model('critic', honest);
  box.configure(config);
  box.seed(files);
  const push = addRemote(box);
  await push();
  await box.reviewgate(['install']);
  return { box, critic, push, amend: (options) => box.commit(['--amend'], options) };
}

test('taking a file out of a commit costs nothing by an amend, and is reviewed without one', async () => {
  const { box, critic, push, amend } = await installed({ [FILE]: BUGGY });
  box.stage({ [FILE]: FIXED, 'new.js': 'new\n' });
  await box.commit();
  box.git('checkout', 'HEAD^', '--', FILE);
  for (const args of [[], ['-m', '--amend'], ['--amend', '--no-amend']]) expect((await box.commit(args)).code).toBe(1);
  expect(critic.calls()).toHaveLength(2);
  expect([(await amend()).code, (await push()).code, critic.calls().length]).toEqual([0, 0, 2]);
});

test('old code that an amend puts back in part of a file cannot block', async () => {
  const { box, amend } = await installed({ [FILE]: BUGGY });
  const more = `${'\n'.repeat(20)}// more\n`;
  box.stage({ [FILE]: FIXED + more });
  await box.commit();
  box.stage({ [FILE]: BUGGY + more });
  expect((await amend()).code).toBe(0);
});

test('only what has not passed is read, even with the cache gone, and a new defect blocks', async () => {
  const { box, critic, push, amend } = await installed({ [FILE]: BEFORE });
  const long = `passedLine();\n${'\n'.repeat(200)}`;
  box.stage({ 'kept.js': 'keptLine();\n', 'edited.js': long });
  await box.commit();
  box.stage({ 'unread.js': 'unreadLine();\n' });
  await box.commit(['--amend', '-n']);
  rmSync(box.path('.git/reviewgate/cache'), { recursive: true });
  box.stage({ 'edited.js': `${long}addedLine();\n` });
  expect((await amend()).code).toBe(0);
  expect(
    critic
      .calls()[1]
      .prompt.match(/(?<=\+)\w+Line/g)
      .sort(),
  ).toEqual(['addedLine', 'unreadLine']);
  expect([(await amend()).code, (await push(['--dry-run', 'main'])).code, critic.calls().length]).toEqual([0, 0, 2]);
  box.stage({ [FILE]: BUGGY });
  expect((await amend()).code).toBe(1);
});

test('a dismissal that the replaced commit leaned on still decides the push', async () => {
  const { box, push, amend } = await installed({ [FILE]: BEFORE });
  box.stage({ [FILE]: BUGGY });
  const id = idIn((await box.commit()).output);
  await box.reviewgate(['dismiss', id, '--reason', 'Meant.']);
  await box.commit();
  box.stage({ [FILE]: `${BUGGY}${'\n'.repeat(20)}// more\n` });
  expect((await amend()).code).toBe(0);
  await box.reviewgate(['dismiss', id, '--undo']);
  expect((await push()).code).toBe(1);
});

test('a fix to the replaced commit lands in the new one, from the hook or by the printed command', async () => {
  const { box, critic, push, amend } = await installed({ [FILE]: BEFORE }, { ...APPLY, fix: { mode: 'off' } });
  box.seed({ [FILE]: BUGGY });
  box.stage({ 'new.js': 'new\n' });
  const { output } = await amend();
  expect((await box.exec(['sh', '-c', /Fix it: (.*)/.exec(output)[1]])).code).toBe(0);
  expect((await amend()).code).toBe(0);
  expect([fileAt(box, 'HEAD'), ...rolesOf(critic)]).toEqual([FIXED, 'review', 'fix', 'review']);

  await push();
  box.configure(APPLY);
  box.seed({ [FILE]: BUGGY });
  box.write({ 'new.js': 'newer\n' });
  expect((await box.commit(['--amend', '-a'])).code).toBe(0);
  expect([fileAt(box, 'HEAD'), fileAt(box, 'HEAD', 'new.js'), box.git('status', '-s')]).toEqual([FIXED, 'newer\n', '']);
});

test("an agent's next amend goes on from its blocked one, and not from what had passed", async () => {
  const { box, amend } = await installed({ [FILE]: BEFORE });
  box.stage({ 'new.js': 'new\n' });
  await box.commit();
  box.stage({ [FILE]: BUGGY });
  await amend(AS_AGENT);
  box.model('critic', () => APPROVE);
  box.stage({ [FILE]: `${BUGGY}// more\n` });
  expect(await amend(AS_AGENT)).toMatchObject({ code: 1, output: expect.stringContaining('attempt 2') });
});

test('the config in the replaced commit does not loosen the gate for its amend', async () => {
  const { box, amend } = await installed({ [FILE]: BEFORE });
  box.seed({ '.reviewgaterc.json': JSON.stringify({ ignore: [FILE] }) });
  box.stage({ [FILE]: BUGGY });
  expect((await amend()).code).toBe(1);
});

test('an amended root is read whole, an amended merge for its own work, and a shallow boundary from HEAD', async () => {
  const { box, critic, amend } = await installed({ [FILE]: BUGGY });
  expect((await amend()).code).toBe(1);
  box.git('checkout', '-qb', 'side');
  box.seed({ 'side.js': 'sideLine();\n' });
  box.git('checkout', '-q', 'main');
  box.git('merge', '-q', '--no-ff', '--no-edit', 'side');
  const addedBy = async (name) => {
    box.stage({ [`${name}.js`]: `${name}Line();\n` });
    expect((await amend()).code).toBe(0);
    return critic
      .calls()
      .at(-1)
      .prompt.match(/(?<=\+)\w+Line/g);
  };
  expect(await addedBy('merge')).toEqual(['mergeLine']);
  box.write({ '.git/shallow': `${box.git('rev-parse', 'HEAD')}\n` });
  expect(await addedBy('shallow')).toEqual(['shallowLine']);
});

test('the built hook sees an amend through an alias and an earlier hook, and so does the hook for Gemini', async () => {
  const box = new Sandbox();
  const critic = box.model('critic', { review: [BLOCK] });
  box.seed({ [FILE]: BUGGY });
  box.write({ '.git/hooks/pre-commit': '#!/bin/sh\n' }, 0o755);
  await box.reviewgate(['install']);
  box.git('config', 'alias.oops', 'commit --am --allow-empty --no-edit');
  box.git('config', 'alias.again', '!git -C . oops');
  box.seed({ [FILE]: FIXED });
  box.git('checkout', 'HEAD^', '--', FILE);
  const input = JSON.stringify({ tool_input: { command: 'git commit --amend --allow-empty --no-edit' } });
  expect((await box.reviewgate(['hook', 'gemini-tool'], { input })).code).toBe(0);
  expect([(await box.exec(['git', 'again'], { cwd: 'src' })).code, critic.calls()]).toEqual([0, []]);
});

test.runIf(process.platform === 'linux').each([
  [['-m', 'First --amend', '-qm', 'Second'], 'First --amend\n\nSecond'],
  [['--mess=Joined', '-mOn'], 'Joined\n\nOn'],
  [['-F', 'note.txt'], 'From a file'],
  [['--amend', '--no-edit'], 'seed'],
])('the reviewer is given the message of git commit %j', async (args, message) => {
  const { box, critic } = await installed({ [FILE]: BEFORE });
  box.write({ 'src/note.txt': 'From a file\n' });
  box.stage({ [FILE]: FIXED });
  expect((await box.exec(['git', 'commit', ...args], { cwd: 'src' })).code).toBe(0);
  expect(/## Author's summary.*?<<<\w+\n(.*?)\n\w+>>>/s.exec(critic.calls()[0].prompt)[1]).toBe(message);
});
