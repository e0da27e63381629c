import { expect, test } from 'vitest';
import { BLOCK, BUG, raises } from '../support/cart.mjs';
import { cartWithBug, staged } from '../support/in-process.mjs';

const GUARD = 'if (prices.length > 0) show(total(prices));';
const refutes = (quote) => ({
  challenge: [{ reply: { outcome: 'refuted', reason: 'The only caller checks first.', file: 'src/page.js', quote } }],
});
const court = (finding, third) =>
  staged(
    { critic: { review: [raises(finding)] }, writer: {}, third },
    { author: 'writer' },
    { 'src/page.js': `${GUARD}\n` },
  );

test("a third family, never the author's, refutes with a real quote; the finding is still shown", async () => {
  const { box, writer, third } = court(BUG, refutes(GUARD));
  const { code, stdout } = await box.reviewgate(['run']);
  for (const text of ['CONCERNS', BUG.title, 'refuted']) expect(stdout).toContain(text);
  expect(code).toBe(0);
  expect([writer.calls().length, third.calls('challenge').length]).toEqual([0, 1]);
});

test.each([
  ['an invented quote', BUG, refutes('assertNotEmpty(prices);'), 'unsure'],
  ["the finding's own quote", BUG, refutes(BUG.evidence), 'unsure'],
  ['a failed challenge', BUG, { challenge: [{ stderr: 'crashed', exit: 1 }] }, 'failed'],
  ['refuting a P0', { ...BUG, severity: 'P0' }, refutes(GUARD), 'refuted'],
])('%s leaves the block standing', async (_name, finding, script, outcome) => {
  const { code, report } = await court(finding, script).box.json(['run']);
  expect(report).toMatchObject({ complete: true, findings: [{ blocking: true, challenge: { outcome } }] });
  expect(code).toBe(1);
});

test('a model that has just failed as reviewer is not the challenger', async () => {
  const { box } = staged({ down: { review: [{ stderr: 'not logged in', exit: 1 }] }, critic: { review: [BLOCK] } });
  expect((await box.json(['run'])).report.findings[0].challenge).toMatchObject({ by: 'critic', outcome: 'confirmed' });
});

test('a finding that would not block is challenged only under "all"', async () => {
  const { box, third } = court({ ...BUG, severity: 'P2' }, refutes(GUARD));
  await box.reviewgate(['run']);
  expect(third.calls()).toEqual([]);
  box.configure({ challenge: 'all' });
  expect((await box.json(['run', '--no-cache'])).report.findings).toMatchObject([{ state: 'refuted' }]);
});

test.each([
  ['auto', 0.89, 1],
  ['auto', null, 1],
  ['auto', 0.9, 0],
  [true, 0.99, 1],
])('under challenge %j, a lone blocker with confidence %j gets %i challenge', async (challenge, confidence, calls) => {
  const config = challenge === 'auto' ? {} : { challenge };
  const { box, critic } = await cartWithBug({ review: [raises({ ...BUG, confidence })] }, config);
  expect([(await box.commit()).code, critic.calls('challenge').length]).toEqual([1, calls]);
});
