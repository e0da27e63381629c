import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { review } from '../../src/index.js';
import { APPROVE, BLOCK, BUGGY, FILE, FIX, FIXED } from '../support/cart.mjs';
import { addRemote, NO_CHALLENGE } from '../support/fixing.mjs';
import { cartWithBug, staged } from '../support/in-process.mjs';

const QUICK = { depth: 'quick' };
const depths = (model) => model.calls().map(({ role, env }) => `${role} ${env.REVIEWGATE_DEPTH ?? 'thorough'}`);

test('a quick review is one call in an empty folder, with no challenge and no checkout, and says so', async () => {
  const seen: string[][] = [];
  const critic = ({ cwd }) => {
    seen.push(readdirSync(cwd));
    return BLOCK;
  };
  const { box, critic: model } = staged({ critic }, { challenge: 'all' });
  const cache = () => readdirSync(join(box.home, '.cache/reviewgate'));
  const { code, stdout } = await box.reviewgate(['run', '--quick']);
  expect([code, seen, depths(model)]).toEqual([1, [[]], ['review quick']]);
  expect(stdout).toMatch(/BLOCK.*quick review/);
  expect(stdout).toContain('reviewgate run --fix --quick');
  expect(cache()).not.toContain('scratch');

  const { report } = await box.json(['run'], { env: { REVIEWGATE_DEPTH: 'quick' } });
  expect(report).not.toHaveProperty('quick');
  expect(depths(model)).toEqual(['review quick', 'review thorough', 'challenge thorough']);
  expect(cache()).toContain('scratch');
});

test.each([[['run']], [['run', '--advisory']], [['run', '--doc', FILE]], [['audit']]])(
  'the prompt of a quick %j offers no files to read',
  async (args) => {
    const { box } = staged({ critic: {} }, QUICK);
    const { stdout } = await box.reviewgate([...args, '--dry-run']);
    expect(stdout).toContain('You have no tools');
    expect(stdout).not.toMatch(/can read files|your directory/);
  },
);

test('the fixer keeps its checkout and its tools, and the re-review is quick', async () => {
  const { box, critic } = staged({ critic: { review: [BLOCK, APPROVE], fix: [FIX] } }, QUICK);
  expect((await box.json(['run', '--fix'])).report).toMatchObject({ verdict: 'APPROVE', quick: true });
  expect([box.read(FILE), depths(critic)]).toEqual([FIXED, ['review quick', 'fix thorough', 'review quick']]);
  expect(critic.calls()[2].prompt).not.toContain('can read files');
});

test('--no-quick, --deep and audit --fix are thorough under a quick config, and the last two refuse --quick', async () => {
  const { box, critic } = staged({ critic: { review: [APPROVE] } }, QUICK);
  expect((await box.reviewgate(['run', '--no-quick'])).code).toBe(0);
  for (const args of [
    ['run', '--deep'],
    ['audit', '--fix'],
  ]) {
    expect((await box.reviewgate(args)).code).toBe(0);
    expect((await box.reviewgate([...args, '--quick'])).code).toBe(2);
  }
  expect(new Set(depths(critic))).toEqual(new Set(['review thorough']));
});

test('the API takes `quick`', async () => {
  const { box } = staged({ critic: { review: [APPROVE] } });
  expect(await review({ cwd: box.dir, env: box.env, quick: true })).toMatchObject({ verdict: 'APPROVE', quick: true });
});

test("a quick audit's saved replies do not serve a thorough one, and a thorough one's serve both", async () => {
  const { box, critic } = staged({ critic: { review: [APPROVE] } }, { focus: ['correctness'] });
  await box.reviewgate(['audit', '--quick']);
  await box.reviewgate(['audit']);
  box.stage({ [FILE]: FIXED });
  await box.reviewgate(['audit']);
  expect((await box.reviewgate(['audit', '--quick'])).code).toBe(0);
  expect(depths(critic)).toEqual(['review quick', 'review thorough', 'review thorough']);
});

test('a quick pass does not satisfy a thorough commit hook', async () => {
  const { box, critic } = await cartWithBug({ review: [APPROVE, BLOCK] }, NO_CHALLENGE);
  expect((await box.reviewgate(['run', '--quick'])).code).toBe(0);
  expect((await box.commit()).code).toBe(1);
  expect(depths(critic)).toEqual(['review quick', 'review thorough']);
});

test('a thorough pass satisfies a quick commit hook with no call', async () => {
  const { box, critic } = await cartWithBug({ review: [APPROVE] }, QUICK);
  await box.reviewgate(['run', '--no-quick']);
  expect([(await box.commit()).code, depths(critic)]).toEqual([0, ['review thorough']]);
});

test.each([
  ['quick', 0, ['review quick']],
  ['thorough', 1, ['review quick', 'review thorough']],
])("a hook's quick pass, at a push whose config says %s", async (depth, code, calls) => {
  const { box, critic } = await cartWithBug({ review: [APPROVE, BLOCK] }, { ...NO_CHALLENGE, ...QUICK });
  const push = addRemote(box);
  expect((await box.commit()).code).toBe(0);
  box.configure({ depth });
  expect([(await push()).code, depths(critic)]).toEqual([code, calls]);
});

test('a quick hook keeps to a thorough block, and cannot end it even by a pass', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE] }, NO_CHALLENGE);
  await box.commit();
  box.configure(QUICK);
  expect([(await box.commit()).code, depths(critic)]).toEqual([1, ['review thorough']]);

  // Under another policy the quick hook asks again, and passes.
  box.configure({ language: 'de' });
  expect((await box.commit()).code).toBe(0);
  box.git('reset', '--soft', 'HEAD~');
  box.configure({ depth: 'thorough', language: 'en' });
  // With another file beside it, only the ledger's block knows the change.
  box.stage({ 'other.js': 'export const other = 1;\n' });
  expect((await box.commit()).code).toBe(1);
});

test("a quick pass does not start an agent's thorough attempts over", async () => {
  const { box } = await cartWithBug({ review: [BLOCK, APPROVE, BLOCK] }, NO_CHALLENGE);
  const asAgent = { env: { CLAUDECODE: '1' } };
  await box.commit([], asAgent);
  box.stage({ [FILE]: FIXED });
  expect((await box.reviewgate(['run', '--quick'], asAgent)).code).toBe(0);
  box.stage({ [FILE]: `${BUGGY}\n` });
  expect((await box.commit([], asAgent)).output).toContain('attempt 2 of 3');
});
