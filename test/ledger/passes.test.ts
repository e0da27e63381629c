import { describe, expect, test } from 'vitest';
import { dismissalKey } from '../../src/store/store.js';
import { BUG, by, CLAUDE, HUMAN, ledgers, POLICY, THRESHOLDS, UNKNOWN } from './support.js';

const open = ledgers();
const [A, B, C, D] = ['a', 'b', 'c', 'd'].map((f) => ({ f }));
const BY_HAND = { hook: false };
const STRICT = { thresholds: { ...THRESHOLDS, blockOn: 'P2' } };
const MINOR = { findings: [{ ...BUG, severity: 'P2' }] };

test('passed steps chain forwards, within one file, for a commit and for a push', async () => {
  const { query, reviewed, atCommit, atPush } = open();
  await reviewed(query(A, B));
  await reviewed(query(B, C));
  await reviewed(query({ g: 'c' }, { g: 'd' }));
  const asked = [query(A, C), query(C, A), query(A, D), query({ ...A, g: 'a' }, { ...C, g: 'b' })];
  for (const hasPassed of [atCommit, atPush])
    expect(asked.map((each) => hasPassed(each))).toEqual([true, false, false, false]);
});

test.each([
  ['an incomplete review', {}, { complete: false }],
  ['a review that no model read', {}, { readers: [] }],
  ['a review under other lenses', { counts: false }, {}],
  ['a skipped file', {}, { files: [{ path: 'f', status: 'skipped' }] }],
  ['a block', {}, { findings: [BUG] }],
])('%s is no pass', async (_, terms, found) => {
  const { query, reviewed, atPush } = open();
  await reviewed(query(A, B, terms), found);
  expect(atPush(query(A, B))).toBe(false);
});

describe('a pass by the anthropic family', () => {
  test.each([
    // Who the review was told wrote it, who the commit hook saw, and who the config or a trailer names.
    ['by hand', UNKNOWN, null, UNKNOWN, true],
    ['by hand', HUMAN, null, CLAUDE, false],
    ['by hand', HUMAN, CLAUDE, UNKNOWN, false],
    ['by hand', UNKNOWN, HUMAN, CLAUDE, true],
    ['by hand', CLAUDE, null, UNKNOWN, false],
    ['in a hook', HUMAN, null, CLAUDE, true],
    ['in a hook', UNKNOWN, null, CLAUDE, false],
    ['in a hook', UNKNOWN, CLAUDE, UNKNOWN, true],
  ])('%s, for %j, seen as %j, declared %j, counts at push: %s', async (how, author, seen, declared, counts) => {
    const { query, reviewed, atPush, ledger } = open();
    await reviewed(query(A, B, { hook: how === 'in a hook', author }), by('anthropic'));
    if (seen) ledger.entries.noteAuthor(query(A, B).steps, seen);
    expect(atPush(query(A, B), declared)).toBe(counts);
    expect(atPush(query(A, B), declared, true), 'under allowSelfReview').toBe(true);
  });

  test('counts at commit only while its reviewer could review today', async () => {
    const { query, reviewed, atCommit } = open();
    await reviewed(query(A, B), by('anthropic'));
    expect(atCommit(query(A, B, { qualifies: () => false }))).toBe(false);
  });
});

test('a pass counts only while the dismissals that it leaned on stand, and names them', async () => {
  const { query, reviewed, atCommit, atPush, store, ledger } = open();
  store.dismiss(BUG, 'never empty');
  await reviewed(query(A, B), { findings: [BUG] });
  const counts = () => [atCommit(query(A, B)), atPush(query(A, B))];
  const passes = ledger.entries.passedAtCommit(query(A, B), query(A, B).steps);
  expect([counts(), ledger.entries.leanedOn(passes)]).toMatchObject([[true, true], [{ id: BUG.id }]]);
  store.dismissals.remove(dismissalKey(BUG));
  expect([counts(), ledger.entries.leanedOn(passes)]).toEqual([[false, false], []]);
  // The block is among the records that are pruned, and the pass must not depend on it.
  for (const key of store.records('ledger/blocks').keys()) store.records('ledger/blocks').remove(key);
  expect(counts()).toEqual([false, false]);
});

test('a block is a pass once its findings are dismissed', async () => {
  const { query, reviewed, atPush, store } = open();
  await reviewed(query(A, B));
  await reviewed(query(B, C), { findings: [BUG] });
  store.dismiss(BUG, 'never empty');
  expect(atPush(query(A, C))).toBe(true);
});

test.each([
  ['other rules', { policy: { ...POLICY, rules: 'new', demands: 'new' } }, [false, true, false]],
  ['another version, or --deep', { policy: { ...POLICY, rules: 'new' } }, [false, true, true]],
  ['new guidance for the file', { policy: { ...POLICY, files: { 'AGENTS.md': 'new' } } }, [false, true, true]],
  ['new guidance elsewhere', { policy: { ...POLICY, files: { 'docs/AGENTS.md': 'new' } } }, [true, true, true]],
  ['a stricter threshold', STRICT, [false, true, false]],
])("under %s: a hook's pass at commit and at push, and a pass by hand at push", async (_, today, counts) => {
  const [hook, hand] = [open(), open()];
  await hook.reviewed(hook.query(A, B), MINOR);
  await hand.reviewed(hand.query(A, B, BY_HAND), MINOR);
  const asked = hook.query(A, B, today);
  expect([hook.atCommit(asked), hook.atPush(asked), hand.atPush(asked)]).toEqual(counts);
});

test('a pass by a part of a panel remembers only that part', async () => {
  const { query, reviewed, atCommit } = open();
  await reviewed(query(A, B), { seats: 2 });
  expect(atCommit(query(A, B, { qualifies: ({ seats }) => seats >= 2 }))).toBe(false);
});

test('a pass that knows only its steps counts as it is, until a hook blocks that change', async () => {
  const { query, reviewed, atCommit, atPush, store } = open();
  store.records('passes').put('old', query(A, B).steps);
  expect([atCommit(query(A, B)), atPush(query(A, B), CLAUDE)]).toEqual([true, true]);
  await reviewed(query(A, B), { findings: [BUG] });
  expect(atPush(query(A, B))).toBe(false);
});
