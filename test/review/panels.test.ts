import { expect, test } from 'vitest';
import { APPROVE, BLOCK, BUG, FILE, raises } from '../support/cart.mjs';
import { staged } from '../support/in-process.mjs';
import { lensesIn } from '../support/review.mjs';

const APPROVES = { review: [APPROVE] };

test('a panel leads with different lenses, and what two raise is one finding that needs no challenge', async () => {
  const same = { ...BUG, severity: 'P2', title: 'Empty cart makes total throw', confidence: 0.5 };
  const { box, one, two, three } = staged(
    { one: { review: [raises(same)] }, two: { review: [BLOCK] }, three: APPROVES },
    { panel: 'all' },
  );
  const { code, report } = await box.json(['run']);
  expect(report.findings).toMatchObject([{ severity: 'P1', reviewers: ['one', 'two'], blocking: true }]);
  expect(code).toBe(1);
  const calls = [one, two, three].flatMap((model) => model.calls());
  expect(new Set(calls.map(({ prompt }) => lensesIn(prompt)[0])).size).toBe(3);
  expect(calls.map(({ role }) => role)).toEqual(['review', 'review', 'review']);

  const { stdout } = await box.reviewgate(['show']);
  expect(stdout).toMatch(/one\W.*P2|P2.*one/);
  expect(stdout).toMatch(/score/i);
});

test('when part of a panel fails the verdict stands on the rest, and says so', async () => {
  const { box, three } = staged({ one: { review: [{ stderr: 'quota', exit: 1 }] }, two: APPROVES, three: APPROVES });
  const { code, report } = await box.json(['run'], { env: { REVIEWGATE_REVIEWER: 'one,two' } });
  expect(report).toMatchObject({
    verdict: 'APPROVE',
    complete: true,
    reviewers: [{ status: 'failed' }, { status: 'ok' }],
  });
  expect(report.notices.join()).toContain('stands on the rest');
  expect(code).toBe(0);
  expect(three.calls()).toEqual([]);
});

test('a panel that is short of members says who is missing and why', async () => {
  const { box } = staged({ one: APPROVES, two: APPROVES });
  const { stdout } = await box.reviewgate(['run', '--reviewer', 'one,two,codex', '--author', 'two']);
  expect(stdout).toContain("only 1 can review: codex is not installed; two is of the author's family");
});

test('minScore filters a weak finding', async () => {
  const nit = { file: FILE, line: 5, severity: 'P3', category: 'style', title: 'Prefer longer names' };
  const { box } = staged({ one: { review: [raises(nit)] } }, { minScore: 60 });
  expect((await box.json(['run'])).report).toMatchObject({ findings: [], filtered: [{ title: nit.title }] });
});
