import { utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BUG, ledgers, POLICY, THRESHOLDS } from './support.js';

const open = ledgers();
const BASE = { f: 'a', g: 'a' };
const BLOCKED = { f: 'c', g: 'c' };
const BLOCK = { findings: [BUG] };
const BY_HAND = { hook: false };
const NEW_RULES = { policy: { ...POLICY, rules: 'new' } };

async function blocked(found = {}, terms = {}) {
  const opened = open();
  const { query, ledger } = opened;
  await opened.reviewed(query(BASE, BLOCKED, terms), { ...BLOCK, ...found });
  /** What a hook would do with a change. */
  const next = async (from, to, today) => {
    const { review, previous, standing } = await ledger.lookUp(query(from, to, today));
    if (review) return review.findings.some(({ state }) => state === 'open') ? 'blocks' : 'passes';
    return previous ? 're-reviews' : standing ? 'resumes' : 'reviews';
  };
  return { ...opened, next };
}

test.each([
  ['the same change', BLOCKED, {}, 'blocks'],
  ['a file added to it', { ...BLOCKED, h: 'a' }, {}, 're-reviews'],
  ['another of its files taken out', { f: 'c', g: 'a' }, {}, 're-reviews'],
  ['the blocked file edited', { f: 'd', g: 'c' }, {}, 'reviews'],
  ['the blocked file taken out', { f: 'a', g: 'c' }, {}, 'reviews'],
  ['another of its files edited, which may be the cure', { f: 'c', g: 'd' }, {}, 'reviews'],
  ['other rules', BLOCKED, NEW_RULES, 'reviews'],
  ['another reviewer', BLOCKED, { qualifies: () => false }, 'reviews'],
])('after a block, a hook with %s', async (_, to, today, expected) => {
  expect(await (await blocked()).next(BASE, to, today)).toBe(expected);
});

test('a block holds in a longer change whose other steps have passed, and no unread step is taken as read', async () => {
  const { next, reviewed, query } = await blocked();
  const earlier = { f: 'z', g: 'a' };
  expect(await next(earlier, BLOCKED)).toBe('reviews');
  await reviewed(query(earlier, BASE));
  expect(await next(earlier, BLOCKED)).toBe('blocks');
});

test('a block is invalidated by new content in a file that it depends on', async () => {
  const { next } = await blocked({ watched: [['w', null]] });
  expect(await next({ ...BASE, x: 'a' }, { ...BLOCKED, x: 'a' })).toBe('blocks');
  expect(await next({ ...BASE, w: 'a' }, { ...BLOCKED, w: 'a' })).toBe('reviews');
});

describe('a second opinion', () => {
  test.each([
    ['of the same change', BLOCKED, {}, 'blocks'],
    ['of an incomplete block', BLOCKED, { complete: false }, 'blocks'],
    ['of a block in a file that was read in part', BLOCKED, { complete: false, files: [] }, 'blocks'],
    ['with a file added', { ...BLOCKED, h: 'a' }, {}, 'blocks'],
    ['with a file taken out', { f: 'c', g: 'a' }, {}, 're-reviews'],
  ])('%s does not end the block', async (_, to, found, expected) => {
    const { next, reviewed, query, atPush } = await blocked(found);
    expect(await reviewed(query(BASE, to, BY_HAND), {}, { secondOpinion: true }), 'overruled').toBe(true);
    expect([await next(BASE, to), atPush(query(BASE, to))]).toEqual([expected, false]);
  });

  test('cannot push a block out of the cache', async () => {
    const { reviewed, query, ledger } = await blocked();
    for (let count = 0; count < 10; count++) await reviewed(query(BASE, BLOCKED, BY_HAND), {}, { secondOpinion: true });
    expect(await ledger.isBlocked(query(BASE, BLOCKED))).toBe(true);
  });
});

test('an incomplete block is taken up where it stopped, and holds for any other change that leaves its file', async () => {
  const { next } = await blocked({ complete: false });
  expect([await next(BASE, BLOCKED), await next(BASE, { ...BLOCKED, h: 'a' })]).toEqual(['resumes', 'blocks']);
});

test('passes in pieces do not lead to a blocked state, or through it', async () => {
  const { reviewed, query, atPush, atCommit } = await blocked({}, NEW_RULES);
  const states = ['a', 'b', 'c', 'd'].map((f) => ({ f }));
  for (const at of [0, 1, 2]) await reviewed(query(states[at], states[at + 1], BY_HAND));
  expect(states.slice(1).map((to) => atPush(query(states[0], to)))).toEqual([true, false, false]);
  expect(atCommit(query(states[0], states[2]))).toBe(false);
});

test('a block by hand under other rules does not bind the hooks', async () => {
  const { reviewed, query, atPush } = open();
  await reviewed(query(BASE, BLOCKED));
  await reviewed(query(BASE, BLOCKED, { ...BY_HAND, ...NEW_RULES }), BLOCK);
  expect(atPush(query(BASE, BLOCKED))).toBe(true);
});

test.each([
  ["a hook's pass under new rules", NEW_RULES, true],
  ['a pass by hand that was held to it', BY_HAND, true],
  ['a pass by hand under other rules', { ...BY_HAND, ...NEW_RULES }, false],
  ['a pass by hand by another reviewer', { ...BY_HAND, qualifies: () => false }, false],
])('whether %s ends the block', async (_, terms, ends) => {
  const { reviewed, query, atPush } = await blocked();
  const cured = { f: 'c', g: 'd' };
  expect(await reviewed(query(BASE, cured, terms)), 'overruled').toBe(!ends);
  expect(atPush(query(BASE, cured))).toBe(ends);
});

test('a re-review that has ruled on the findings is not paid for again while the block is on record', async () => {
  const { next, ledger, query, reviewOf } = await blocked();
  const cured = query(BASE, { ...BLOCKED, h: 'a' });
  await ledger.cache(cured, reviewOf(cured, { findings: [{ ...BUG, state: 'fixed' }] }));
  expect(await next(BASE, { ...BLOCKED, h: 'a' })).toBe('passes');
});

test('a review that has ruled on only some of the findings is no answer to the block', async () => {
  const { next, ledger, query, reviewOf } = await blocked({ findings: [BUG, { ...BUG, id: 'b00000', line: 9 }] });
  const cured = query(BASE, { ...BLOCKED, h: 'a' });
  await ledger.cache(cured, reviewOf(cured, { findings: [{ ...BUG, state: 'fixed' }] }));
  expect(await next(BASE, { ...BLOCKED, h: 'a' })).toBe('re-reviews');
});

test('a pass of one blocked file leaves the block on the other', async () => {
  const { next, reviewed, query } = await blocked({ findings: [BUG, { ...BUG, id: 'b00000', file: 'g' }] });
  await reviewed(query(BASE, { f: 'c', g: 'a' }));
  expect(await next(BASE, { f: 'a', g: 'c' })).toBe('re-reviews');
});

test('a cached review that blocks under a stricter threshold comes before a later one that passes', async () => {
  const { reviewed, query, ledger } = open();
  await reviewed(query(BASE, BLOCKED), { findings: [{ ...BUG, severity: 'P2' }] });
  await reviewed(query(BASE, BLOCKED, BY_HAND), {}, { secondOpinion: true });
  const { review } = await ledger.lookUp(query(BASE, BLOCKED, { thresholds: { ...THRESHOLDS, blockOn: 'P2' } }));
  expect(review.findings).toMatchObject([{ id: BUG.id }]);
});

test('a new question is asked, block or not', async () => {
  const { ledger, query } = await blocked();
  expect((await ledger.lookUp(query(BASE, BLOCKED), ['Is it safe?'])).review).toBeUndefined();
});

test('only the latest unfinished reviews are kept', () => {
  const { paid } = open().ledger;
  const reviews = Array.from({ length: 22 }, (_, n) => paid.unfinished(`scope-${n}`));
  for (const [n, { replies }] of reviews.entries()) {
    replies.put('reply', n);
    utimesSync(replies.dir, n + 1, n + 1);
  }
  paid.pruneUnfinished();
  expect(reviews.filter(({ replies }) => replies.keys().length === 0)).toEqual(reviews.slice(0, 2));
});
