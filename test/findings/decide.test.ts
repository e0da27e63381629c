import { describe, expect, it } from 'vitest';
import { decide } from '../../src/findings/decide.js';
import { aFinding } from '../support/builders.js';

const POLICY = { blockOn: 'P1', minConfidence: 0.7, minScore: 0, challenge: true, failOn: 'block', onError: 'block' };
const run = ({ decisions = [], ...review }, policy, purpose) =>
  decide(
    { findings: [], filtered: [], opinions: [], complete: true, readers: ['codex'], ...review },
    { ...POLICY, ...policy },
    decisions,
    purpose,
  );
const said = (verdict) => [{ reviewer: 'codex', verdict }];
const rule = (kind, finding) => [{ kind, finding, reason: 'never empty' }];
const challenge = (outcome) => ({ outcome, by: 'gemini', reason: 'Guarded.', quote: 'if (x)' });

it.each([
  [{}, {}, 'BLOCK'],
  [{ severity: 'P0' }, {}, 'BLOCK'],
  [{ severity: 'P2' }, {}, 'CONCERNS'],
  [{ severity: 'P3' }, {}, 'APPROVE'],
  [{ severity: 'P2' }, { blockOn: 'P2' }, 'BLOCK'],
  [{}, { blockOn: 'P0' }, 'CONCERNS'],
  [{ anchored: false }, {}, 'CONCERNS'],
  [{ confidence: 0.69 }, {}, 'CONCERNS'],
  [{ confidence: 0.7 }, {}, 'BLOCK'],
  [{ confidence: null }, {}, 'BLOCK'],
  [{ confidence: 0.2, reviewers: ['codex', 'gemini'] }, {}, 'BLOCK'],
  [{ challenge: challenge('refuted') }, {}, 'CONCERNS'],
  [{ challenge: challenge('refuted'), severity: 'P0' }, {}, 'BLOCK'],
  [{ challenge: challenge('refuted') }, { challenge: false }, 'BLOCK'],
  [{ challenge: challenge('refuted'), reviewers: ['codex', 'claude'] }, {}, 'BLOCK'],
  [{ challenge: challenge('refuted'), reviewers: ['codex', 'claude'] }, { challenge: 'all' }, 'CONCERNS'],
  [{ challenge: challenge('unsure') }, {}, 'BLOCK'],
  [{ challenge: challenge('failed') }, {}, 'BLOCK'],
  [{ state: 'fixed' }, {}, 'APPROVE'],
  [{ source: 'check', anchored: false }, { blockOn: 'P0' }, 'BLOCK'],
  [{ source: 'check', severity: 'P2' }, {}, 'CONCERNS'],
  [{ score: 10 }, { minScore: 50 }, 'BLOCK'],
  [{ score: 10, severity: 'P2' }, { minScore: 50 }, 'APPROVE'],
  [{ score: 10, anchored: false }, { minScore: 50 }, 'CONCERNS'],
])('a reviewer approves with %j under %j: %s', (fields, policy, verdict) => {
  const result = run({ findings: [aFinding(fields)], opinions: said('APPROVE') }, policy);
  expect(result.verdict).toBe(verdict);
  expect(result.findings.some(({ blocking }) => blocking)).toBe(verdict === 'BLOCK');
});

it('gives an incomplete review no verdict but BLOCK', () => {
  const verdicts = [[], [aFinding({ severity: 'P2' })], [aFinding()]].map(
    (findings) => run({ findings, complete: false }).verdict,
  );
  expect(verdicts).toEqual([null, null, 'BLOCK']);
});

const [BLOCKER, CONCERN] = [[aFinding()], [aFinding({ severity: 'P2' })]];
const [WARN, HOOK] = [{ onError: 'warn' }, { hook: true }];
it.each([
  ['a block', { findings: BLOCKER }, {}, {}, 'blocked', false],
  ['concerns', { findings: CONCERN }, {}, {}, 'passed', false],
  ['concerns under failOn', { findings: CONCERN }, { failOn: 'concerns' }, {}, 'blocked', false],
  ['a failure in a hook', { complete: false }, {}, HOOK, 'incomplete', false],
  ['a failure in a hook that warns', { complete: false }, WARN, HOOK, 'passed', true],
  ['a failure by hand, where hooks warn', { complete: false }, WARN, {}, 'incomplete', false],
  [
    'a block from an incomplete review in a hook that warns',
    { complete: false, findings: BLOCKER },
    WARN,
    HOOK,
    'blocked',
    false,
  ],
  ['a pass in a hook that warns', {}, WARN, HOOK, 'passed', false],
  ['advice', { findings: BLOCKER }, {}, { advisory: true }, 'passed', false],
  ['advice that failed', { complete: false }, {}, { advisory: true }, 'incomplete', false],
])('the result of %s', (_, review, policy, purpose, result, bypassed) => {
  expect(run(review, policy, purpose)).toMatchObject({ result, bypassed });
});

it('only a model can approve, and advice has no verdict and no blocking finding', () => {
  expect(run({ readers: [] })).toMatchObject({ verdict: null, result: 'passed' });
  expect(run({ findings: BLOCKER }, {}, { advisory: true })).toMatchObject({
    verdict: null,
    findings: [{ blocking: false }],
  });
});

describe('a concern that no open finding shows', () => {
  const invented = aFinding({ anchored: false, code: [], reason: 'its quote is not in src/cart.js' });
  const refuted = aFinding({ challenge: challenge('refuted') });

  it.each([
    [{ opinions: said('BLOCK') }, /codex said BLOCK/],
    [{ opinions: said('CONCERNS'), findings: [aFinding({ severity: 'P4' })] }, /codex said CONCERNS/],
    [{ filtered: [invented] }, /codex raised a P1, "Total throws on an empty cart", but its quote is not in/],
    [{ findings: [refuted] }, /that gemini refuted/],
  ])('is explained', (review, because) => {
    expect(run(review)).toMatchObject({ verdict: 'CONCERNS', because: expect.stringMatching(because) });
  });

  it.each([{ filtered: [invented] }, { findings: [refuted] }])('goes once the finding is dismissed', (review) => {
    const decisions = rule('dismissed', Object.values(review)[0][0]);
    expect(run({ ...review, opinions: said('BLOCK'), decisions }).verdict).toBe('APPROVE');
  });
});

describe('decisions', () => {
  const finding = aFinding();
  const decisions = rule('dismissed', finding);

  it('a dismissal overrules only the reviewer who raised the finding', () => {
    expect(run({ findings: [finding], opinions: said('BLOCK'), decisions })).toMatchObject({
      verdict: 'APPROVE',
      findings: [{ state: 'dismissed', dismissal: 'never empty', blocking: false }],
    });
    const opinions = [{ reviewer: 'gemini', verdict: 'BLOCK' }];
    expect(run({ findings: [finding], opinions, decisions }).verdict).toBe('CONCERNS');
  });

  it.each([
    ['P1', 'APPROVE'],
    ['P3', 'CONCERNS'],
  ])('a dismissed %s beside an open P3, from a reviewer who objects: %s', (severity, verdict) => {
    const findings = [aFinding({ severity }), aFinding({ id: 'b00000', file: 'b.js', severity: 'P3' })];
    expect(run({ findings, opinions: said('BLOCK'), decisions: rule('dismissed', findings[0]) }).verdict).toBe(verdict);
  });

  it('a dismissal is not used up by a fixed finding while its code is raised on another line', () => {
    const findings = [aFinding({ state: 'fixed' }), aFinding({ id: 'b00000', line: 9, endLine: 9 })];
    expect(run({ findings, decisions }).findings.map(({ state }) => state)).toEqual(['fixed', 'dismissed']);
  });

  it('a deferral never unblocks', () => {
    const minor = aFinding({ severity: 'P2' });
    const review = { findings: [minor], decisions: rule('deferred', minor) };
    expect(run(review)).toMatchObject({ verdict: 'APPROVE', findings: [{ state: 'deferred' }] });
    expect(run(review, { blockOn: 'P2' })).toMatchObject({ verdict: 'BLOCK', findings: [{ state: 'open' }] });
  });

  it("stored findings are judged afresh, under today's decisions and policy", () => {
    const findings = [finding, aFinding({ id: 'b00000', file: 'b.js', severity: 'P2', score: 10 })];
    const stored = run({ findings, decisions }, { minScore: 50 });
    expect(stored.filtered).toMatchObject([{ id: 'b00000', reason: expect.stringContaining('minScore') }]);
    expect(run({ ...stored, decisions }, { minScore: 50 })).toEqual(stored);
    expect(run(stored)).toEqual(run({ findings }));
  });
});
