import { expect, test } from 'vitest';
import { APPROVE, BLOCK, BUG, BUGGY, FILE, FIX, FIXED, raises } from '../support/cart.mjs';
import { AS_AGENT, idIn, NO_CHALLENGE, rolesOf, stillBuggy } from '../support/fixing.mjs';
import { cartWithBug } from '../support/in-process.mjs';

test('an agent gets the findings and no second agent, and its next try is a re-review', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE], fix: [FIX] }, NO_CHALLENGE);
  const { code, output } = await box.commit([], AS_AGENT);
  expect(code).toBe(1);
  for (const text of [BUG.title, BUG.suggestion, 'attempt 1 of 3']) expect(output).toContain(text);
  expect(output).not.toMatch(/REVIEWGATE=0|--no-verify|run --fix/);

  box.stage({ [FILE]: FIXED });
  expect((await box.commit([], AS_AGENT)).code).toBe(0);
  expect(rolesOf(critic)).toEqual(['review', 'review']);
  expect(critic.calls()[1].prompt).toContain(`- id ${idIn(output)}`);

  box.model('critic', { review: [BLOCK] });
  box.stage({ [FILE]: BUGGY });
  expect((await box.commit([], AS_AGENT)).output).toContain('attempt 1 of 3');
});

test('at the cap the change stays blocked, with no more calls, until a person allows another', async () => {
  const second = stillBuggy('x');
  const config = { ...NO_CHALLENGE, maxCycles: 2, onError: 'warn' };
  const { box, critic } = await cartWithBug({ review: [BLOCK, second.review, APPROVE] }, config);
  await box.commit([], AS_AGENT);
  for (const text of [second.text, FIXED]) {
    box.stage({ [FILE]: text });
    const { code, output } = await box.commit([], AS_AGENT);
    expect(code).toBe(1);
    expect(output).toContain('Stop and ask the person');
    expect(output).toContain('reviewgate run --max-cycles 3');
  }
  expect(critic.calls()).toHaveLength(2);

  expect((await box.reviewgate(['run', '--max-cycles', '3'], AS_AGENT)).code).toBe(0);
  expect((await box.commit([], AS_AGENT)).code).toBe(0);
  expect(critic.calls()).toHaveLength(3);
});

test('an unchanged retry counts, and a dismissal by the person lifts the cap', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK] }, { ...NO_CHALLENGE, maxCycles: 2 });
  await box.commit([], AS_AGENT);
  const { output } = await box.commit([], AS_AGENT);
  expect(output).toContain('used all 2 attempts');
  await box.reviewgate(['dismiss', idIn(output), '--reason', 'A cart is never empty.']);
  expect((await box.commit([], AS_AGENT)).code).toBe(0);
  expect(critic.calls()).toHaveLength(1);
});

test('concerns that stop a commit are not waved through at the cap', async () => {
  const config = { maxCycles: 1, failOn: 'concerns', onError: 'warn' };
  const { box } = await cartWithBug({ review: [raises({ ...BUG, severity: 'P2' })] }, config);
  expect((await box.commit([], AS_AGENT)).code).toBe(1);
  box.stage({ [FILE]: stillBuggy('x').text });
  expect((await box.commit([], AS_AGENT)).code).toBe(1);
});

test('tries that only a local check stopped do not keep a mended change from its first review', async () => {
  const config = { maxCycles: 1, checks: [`grep -q ', 0)' ${FILE}`] };
  const { box, critic } = await cartWithBug({ review: [APPROVE] }, config);
  expect((await box.commit([], AS_AGENT)).code).toBe(1);
  box.stage({ [FILE]: FIXED });
  expect((await box.commit([], AS_AGENT)).code).toBe(0);
  expect(critic.calls()).toHaveLength(1);
});
