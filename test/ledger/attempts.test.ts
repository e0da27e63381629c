import { expect, onTestFinished, test, vi } from 'vitest';
import { BUG, ledgers, THRESHOLDS } from './support.js';

const open = ledgers();
const CONFIG = { ...THRESHOLDS, maxCycles: 2 };

/** An agent whose first `tries` were blocked, at the heads 1, 2 and so on. */
function after(tries, found = { findings: [BUG] }, byAgent = true) {
  const { ledger, query, reviewOf, store } = open();
  const asked = query({ f: 'a' }, { f: 'b' });
  const begin = (fields) =>
    ledger.attempts.begin(
      { kind: 'commit', byAgent: true, base: 'base', head: 'next', steps: asked.steps, ...fields },
      CONFIG,
    );
  const block = (turn, fields) =>
    ledger.attempts.blocked(turn, { review: reviewOf(asked, fields), rules: 'rules', cycle: turn.cycle });
  for (let count = 1; count <= tries; count++) block(begin({ head: `${count}`, byAgent }), found);
  return { begin, block, store, attempts: ledger.attempts };
}

test.each([
  ['an edited commit', 1, {}, { cycle: 2, continues: true, capped: false }],
  ['the same commit', 1, { head: '1' }, { cycle: 2 }],
  ['a look at the same change', 1, { kind: 'review', head: '1' }, { cycle: 1 }],
  ['another base', 2, { base: 'other' }, { cycle: 1, earlier: null }],
  ['other files', 2, { steps: [{ path: 'g' }] }, { cycle: 1, earlier: null }],
  ['a commit past the cap', 2, {}, { cycle: 2, capped: true }],
  ['a part of the work', 1, { kind: 'aside' }, { continues: false }],
  ['a part of the work past the cap', 2, { kind: 'aside' }, { capped: true }],
  ['a watcher', 1, { kind: 'watch', byAgent: false }, { continues: true, capped: false }],
  ['a watcher past the cap', 2, { kind: 'watch', byAgent: false }, { capped: true }],
  ['a person past the cap', 2, { byAgent: false }, { cycle: 1, continues: false, capped: false }],
])('%s, after %i blocked', (_, tries, next, turn) => {
  expect(after(tries).begin(next)).toMatchObject(turn);
});

test("a person's blocked tries use up nothing, and hold no watcher back", () => {
  const { begin } = after(3, undefined, false);
  expect([begin({}), begin({ kind: 'watch', byAgent: false })]).toMatchObject([{ cycle: 1 }, { continues: false }]);
});

test('the cap is lifted by a dismissal, and never reached by tries that no model read', () => {
  const { begin, store } = after(2);
  store.dismiss(BUG, 'never empty');
  expect([begin({}).capped, after(2, { findings: [BUG], readers: [] }).begin({}).capped]).toEqual([false, false]);
});

test('a pass ends the count, unless it is of a part of the work', () => {
  const { begin, attempts } = after(1);
  attempts.passed(begin({ kind: 'aside' }));
  expect(begin({}).cycle).toBe(2);
  attempts.passed(begin({}));
  expect(begin({}).cycle).toBe(1);
});

test('a try that was not read in full counts, and leaves the open findings as they were', () => {
  const { begin, block } = after(1);
  block(begin({}), { complete: false });
  expect(begin({}).earlier).toMatchObject({ head: '1', count: 2, review: { findings: [{ id: BUG.id }] } });
});

test('the count starts over after a day', () => {
  const { begin } = after(2);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 25 * 60 * 60 * 1000 });
  onTestFinished(() => void vi.useRealTimers());
  expect(begin({})).toMatchObject({ cycle: 1, capped: false });
});
