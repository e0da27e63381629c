import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUG, BUGGY, FILE, FIX, FIXED } from '../support/cart.mjs';
import { APPLY, addRemote, fileAt, NO_CHALLENGE, rolesOf } from '../support/fixing.mjs';
import { cartWithBug, InProcessSandbox } from '../support/in-process.mjs';

/** The bug is staged, and what came before it is on `origin`. */
async function published(script, config = NO_CHALLENGE) {
  const { box, critic } = await cartWithBug(script, config);
  const push = addRemote(box);
  expect((await push()).code).toBe(0);
  expect(critic.calls(), 'a commit from before `install` is left alone').toEqual([]);
  return { box, critic, push };
}
const runPrinted = (box, output) => box.exec(['sh', '-c', /Fix it: (.*)/.exec(output)[1]]);

test('--no-verify is caught, no fixer runs, and the printed command fixes from that block', async () => {
  const { box, critic, push } = await published({ review: [APPROVE, BLOCK, APPROVE], fix: [FIX] }, APPLY);
  box.stage({ [FILE]: BEFORE, 'passed.js': 'reviewed already\n' });
  await box.commit();
  const tip = box.seed({ [FILE]: BUGGY });
  await box.reviewgate(['install']);
  await push();
  const { code, output } = await push();
  expect(code).toBe(1);
  expect(output).toContain(BUG.title);
  expect(rolesOf(critic)).toEqual(['review', 'review']);
  expect(critic.calls()[1].prompt).not.toContain('reviewed already');
  expect(box.git('rev-parse', 'HEAD')).toBe(tip);

  expect((await runPrinted(box, output)).code).toBe(0);
  box.seed({ [FILE]: box.read(FILE) });
  expect((await push()).code).toBe(0);
  expect(fileAt(box, 'origin/main')).toBe(FIXED);
  expect(rolesOf(critic)).toEqual(['review', 'review', 'fix', 'review']);
});

test('fixed, amended and squashed work that passed costs no call, even with the cache gone', async () => {
  const { box, critic, push } = await published({ review: [BLOCK, APPROVE], fix: [FIX] }, APPLY);
  await box.commit();
  box.stage({ [FILE]: `${FIXED}// amended\n` });
  await box.commit(['--amend']);
  box.stage({ [FILE]: `${FIXED}// again\n`, 'new.js': 'new\n' });
  await box.commit();
  box.git('reset', '-q', '--soft', 'origin/main');
  await box.commit(['--no-verify']);
  rmSync(box.path('.git/reviewgate/cache'), { recursive: true });
  const paid = critic.calls().length;
  const { code, output } = await push();
  expect([code, critic.calls().length]).toEqual([0, paid]);
  expect(output).toContain('already passed');
});

test('a cherry-pick and a commit made offline are reviewed', async () => {
  const { box, critic, push } = await published(
    { review: [{ stderr: 'getaddrinfo ENOTFOUND', exit: 1 }] },
    { onError: 'warn' },
  );
  expect((await box.commit()).code).toBe(0);
  box.git('checkout', '-q', '-b', 'topic');
  const picked = box.seed({ 'picked.js': 'cherry\n' });
  box.git('checkout', '-q', 'main');
  box.git('cherry-pick', picked);
  rmSync(join(box.home, '.cache'), { recursive: true, force: true });
  box.model('critic', { review: [BLOCK] });
  expect((await push()).code).toBe(1);
  for (const text of [BUG.evidence, 'cherry']) expect(critic.calls()[0].prompt).toContain(text);
});

test('the net change is reviewed, less upstream work, so a later commit mends an earlier one', async () => {
  const { box, critic, push } = await published({ review: [{ ...BLOCK, when: BUG.evidence }, APPROVE] });
  box.git('checkout', '-q', '-b', 'topic');
  box.seed({ [FILE]: BUGGY });
  box.git('checkout', '-q', 'main');
  box.seed({ 'upstream.js': 'by someone else\n', [FILE]: BEFORE.replace('limit = 10', 'limit = 99') });
  await push(['main', '--no-verify']);
  box.git('checkout', '-q', 'topic');
  box.git('merge', '-q', '--no-edit', 'origin/main');
  box.seed({ [FILE]: FIXED.replace('limit = 10', 'limit = 99') });
  expect((await push(['topic'])).code).toBe(0);
  const [{ prompt }, ...more] = critic.calls();
  expect(more).toEqual([]);
  expect(prompt).toContain('a + b, 0)');
  expect(prompt).not.toMatch(/by someone else|limit = 10/);
});

test('several refs, a tag, a deletion and an unfetched tip: only what is new is reviewed', async () => {
  const { box, critic, push } = await published({ review: [APPROVE] });
  const first = box.seed({ [FILE]: FIXED });
  box.git('tag', '-a', '-m', 'one', 'v1');
  box.git('checkout', '-q', '-b', 'topic', 'origin/main');
  box.seed({ 'topic.js': 'topic\n' });
  expect((await push(['main', 'topic', 'v1'])).code).toBe(0);
  expect(critic.calls()).toHaveLength(2);
  expect((await push([':topic', 'main:refs/heads/copy'])).code).toBe(0);
  expect(critic.calls()).toHaveLength(2);

  const origin = ['--git-dir', join(box.base, 'origin.git')];
  box.git(
    ...origin,
    'update-ref',
    'refs/heads/main',
    box.git(...origin, 'commit-tree', '-p', first, '-m', 'unseen', `${first}^{tree}`),
  );
  box.git('checkout', '-q', 'main');
  box.seed({ 'later.js': 'later\n' });
  expect((await push(['--force', 'main'])).code).toBe(0);
  expect(
    critic
      .calls()
      .slice(2)
      .map(({ prompt }) => prompt.includes('a + b, 0)')),
  ).toEqual([false]);
});

test('the command for a first push of a branch that is not checked out switches to it, and covers every commit', async () => {
  const box = new InProcessSandbox();
  const critic = box.model('critic', { review: [BLOCK, APPROVE], fix: [FIX] });
  box.configure(NO_CHALLENGE);
  await box.reviewgate(['install']);
  box.git('branch', 'start', box.seed({ [FILE]: BEFORE }));
  box.seed({ [FILE]: BUGGY });
  box.git('checkout', '-q', 'start');
  const { output } = await addRemote(box)();
  expect((await runPrinted(box, output)).code).toBe(0);
  expect([box.git('branch', '--show-current'), box.read(FILE)]).toEqual(['main', FIXED]);
  expect(rolesOf(critic)).toEqual(['review', 'fix', 'review']);
});
