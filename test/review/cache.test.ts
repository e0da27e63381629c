import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CACHE_LIMIT } from '../../src/ledger/paid-work.js';
import { APPROVE, BEFORE, BLOCK, BUG, FILE, FIX, FIXED, raises } from '../support/cart.mjs';
import { APPLY, addRemote, fileAt, NO_CHALLENGE, rolesOf } from '../support/fixing.mjs';
import { cartWithBug } from '../support/in-process.mjs';

/** Puts a commit of other files under the staged change, as a rebase does. */
function rebaseOver(box, files) {
  const staged = fileAt(box, '');
  box.seed({ [FILE]: BEFORE, ...files });
  box.stage({ [FILE]: staged });
}

test('`run` then `commit`, a new message and a rebase over other files make no call', async () => {
  const { box, critic } = await cartWithBug({ review: [APPROVE] });
  await box.reviewgate(['run']);
  expect((await box.commit()).output).toContain('cached');
  box.git('reset', '-q', '--soft', 'HEAD^');
  rebaseOver(box, { 'other.js': 'upstream\n' });
  expect((await box.commit(['-m', 'Reworded'])).code).toBe(0);
  expect(critic.calls()).toHaveLength(1);
});

test("another policy is another review, while thresholds only change today's verdict", async () => {
  const { box, critic } = await cartWithBug({ review: [raises({ ...BUG, severity: 'P2' })] }, NO_CHALLENGE);
  expect((await box.json(['run'])).report.verdict).toBe('CONCERNS');
  box.configure({ blockOn: 'P2' });
  expect((await box.commit()).code).toBe(1);
  expect(critic.calls()).toHaveLength(1);

  const policies = [['--model', 'other'], ['--effort', 'high'], ['--focus', 'security'], ['--advisory']];
  for (const flags of policies) expect((await box.json(['run', ...flags])).report.cached, flags[0]).toBe(false);
  box.configure({ rules: [{ paths: ['src/**'], text: 'Prices are in cents.' }] });
  expect((await box.json(['run'])).report.cached).toBe(false);
});

test('a hit counts only if its reviewer may review the present author', async () => {
  const { box } = await cartWithBug({ review: [APPROVE] });
  const second = box.model('second', { review: [BLOCK] });
  expect((await box.reviewgate(['run'])).code).toBe(0);
  expect((await box.commit([], { env: { REVIEWGATE_AUTHOR: 'critic' } })).code).toBe(1);
  expect(second.calls('review')).toHaveLength(1);
});

test('a failure is not cached', async () => {
  const { box } = await cartWithBug({ review: [{ reply: 'Hm.' }, { reply: 'Hm.' }, APPROVE] });
  expect((await box.commit()).output).toContain('NOT REVIEWED');
  expect((await box.commit()).code).toBe(0);
});

test('--no-cache does not lift a block from the commit hook or the push hook', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE] }, NO_CHALLENGE);
  await box.commit();
  const again = await box.reviewgate(['run', '--no-cache']);
  expect(again.code).toBe(0);
  expect(again.stdout).toContain('hooks keep to it');
  expect((await box.commit()).code).toBe(1);
  await box.commit(['--no-verify']);
  expect((await addRemote(box)()).code).toBe(1);
  expect(critic.calls()).toHaveLength(2);
});

test('a block outlasts a file added beside it, and lapses when a file that it was shown changes', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE] }, NO_CHALLENGE);
  rebaseOver(box, { 'src/checkout.js': "import { total } from './cart.js';\ntotal([]);\n" });
  await box.commit();
  expect(critic.calls()[0].prompt).toContain('src/checkout.js');
  box.stage({ 'extra.js': 'padding\n' });
  expect((await box.commit()).code).toBe(1);
  box.git('rm', '-qf', 'extra.js');
  rebaseOver(box, { 'src/checkout.js': "import { total } from './cart.js';\ntotal([1]);\n" });
  expect((await box.commit()).code).toBe(0);
});

test('a fix that passed is laid on a rebased change, verified again, with no call', async () => {
  const fix = { mode: 'apply', verify: ['true'] };
  const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE], fix: [FIX] }, { ...APPLY, fix });
  await box.reviewgate(['run', '--fix']);
  await box.reviewgate(['undo']);
  rebaseOver(box, { 'other.js': 'upstream\n' });
  const { code, output } = await box.commit();
  expect(code).toBe(0);
  expect(output).toContain('verifying');
  expect([fileAt(box, 'HEAD'), fileAt(box, 'HEAD', 'other.js')]).toEqual([FIXED, 'upstream\n']);
  expect(rolesOf(critic)).toEqual(['review', 'fix', 'review']);
});

test('the cache is bounded, and keeps the newest', async () => {
  const { box, critic } = await cartWithBug({ review: [APPROVE] });
  const folder = '.git/reviewgate/cache/reviews';
  for (let n = 0; n < CACHE_LIMIT; n++) box.write({ [`${folder}/old${n}.json`]: '{}' });
  await box.reviewgate(['run']);
  expect(readdirSync(box.path(folder)).length).toBeLessThanOrEqual(CACHE_LIMIT);
  await box.commit();
  expect(critic.calls()).toHaveLength(1);
});
