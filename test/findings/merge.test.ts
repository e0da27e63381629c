import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { groupFindings, mergeFindings } from '../../src/findings/merge.js';
import { aFinding } from '../support/builders.js';
import { runs } from '../support/runs.mjs';

const by = (reviewer, fields = {}) =>
  aFinding({ reviewers: [reviewer], severities: { [reviewer]: fields.severity ?? 'P1' }, ...fields });
const at = (line) => ({ line, endLine: line });
const reworded = {
  title: 'reduce without an initial value',
  detail: 'total([]) throws a TypeError when the cart is empty.',
};
const rounding = {
  title: 'Floating point drift in prices',
  detail: 'Summing prices with reduce gives 0.30000000000000004.',
};

const sameFinding = (a, b) => mergeFindings([a, b]).length === 1;

describe('two findings', () => {
  it.each([
    ['reworded, on one line', reworded, true],
    ['alike, a line apart', at(3), true],
    ['alike, one with no line', at(null), true],
    ['of different defects, on one line', rounding, false],
    ['that share only a stock explanation', { title: 'Currency is ignored' }, false],
    ['alike, far apart', at(40), false],
    ['alike, in different files', { file: 'src/order.js' }, false],
    ['alike, one from a check', { source: 'check' }, false],
    ['alike, one already fixed', { state: 'fixed' }, false],
  ])('%s', (_, fields, same) => expect(sameFinding(by('codex'), by('gemini', fields))).toBe(same));

  it('from one reviewer are one only on the same lines', () => {
    expect(sameFinding(by('codex'), by('codex', reworded))).toBe(true);
    expect(sameFinding(by('codex'), by('codex', at(3)))).toBe(false);
  });

  it('are compared in a script without spaces', () => {
    const one = by('codex', { title: '空购物车导致异常', detail: '没有初始值，空购物车会抛出异常。' });
    expect(sameFinding(one, by('gemini', { title: '缺少初始值', detail: '购物车为空时抛出异常。' }))).toBe(true);
    expect(sameFinding(one, by('gemini', { title: '浮点精度丢失', detail: '价格相加有误差。' }))).toBe(false);
  });
});

it('keeps the highest severity, a fix that fits the lines, and who said what', () => {
  const [merged, ...rest] = mergeFindings([
    by('gemini', { ...reworded, severity: 'P0', suggestion: null, confidence: 0.5 }),
    by('codex', { severity: 'P2', replacement: 'right', cwe: 'CWE-248' }),
    by('claude', { line: 1, replacement: 'for other lines' }),
  ]);
  expect(rest).toEqual([]);
  expect(merged).toMatchObject({
    title: reworded.title,
    severity: 'P0',
    suggestion: 'Pass 0 as the initial value.',
    replacement: 'right',
    confidence: 0.9,
    cwe: 'CWE-248',
    reviewers: ['claude', 'codex', 'gemini'],
    severities: { claude: 'P1', codex: 'P2', gemini: 'P0' },
  });
});

it('pairs like defects on neighbouring lines by their place', () => {
  const merged = mergeFindings(['codex', 'gemini'].flatMap((name) => [by(name, at(2)), by(name, at(4))]));
  expect(merged.map(({ line, reviewers }) => [line, reviewers.length])).toEqual([
    [2, 2],
    [4, 2],
  ]);
});

it.each([
  ['on their own lines', (i) => at(i + 1)],
  ['with no line', (i) => ({ ...at(null), title: `alpha${i} ${i}`, detail: `${i + 100_000}`, evidence: null })],
])('finds each pair among thousands of findings in one file, %s', (_, fields) => {
  const findings = ['codex', 'gemini'].flatMap((name) => Array.from({ length: 2000 }, (_, i) => by(name, fields(i))));
  const merged = mergeFindings(findings);
  expect(merged.filter(({ reviewers }) => reviewers.length === 2)).toHaveLength(2000);
  expect(new Set(merged.map(({ id }) => id)).size).toBe(2000);
});

describe('for any findings', () => {
  const words = fc.subarray('empty cart total throws reduce price rounding null user leak'.split(' '), {
    minLength: 1,
  });
  const finding = fc
    .record({
      reviewer: fc.constantFrom('codex', 'claude', 'gemini'),
      file: fc.constantFrom('a.js', 'b.js', null),
      line: fc.option(fc.integer({ min: 1, max: 12 })),
      severity: fc.constantFrom('P0', 'P1', 'P2', 'P3'),
      anchored: fc.boolean(),
      title: words.map((some) => some.join(' ')),
      detail: words.map((some) => some.join(' ')),
    })
    .map(({ reviewer, line, ...fields }) => by(reviewer, { ...fields, ...at(line) }));
  const findings = fc.array(finding, { maxLength: 120, size: 'max' });
  const check = (property) => fc.assert(property, { seed: 4, numRuns: runs(25) });

  it('merging loses none', () => {
    check(
      fc.property(findings, (given) => {
        const members = groupFindings(given).flat();
        expect(members).toHaveLength(given.length);
        expect(new Set([...members, ...given]).size).toBe(given.length);
        expect(new Set(members).size).toBe(given.length);

        const merged = mergeFindings(given);
        expect(new Set(merged.map(({ id }) => id)).size).toBe(merged.length);
        for (const { file, severity, anchored, reviewers } of given) {
          const standsFor = (one) =>
            one.file === file &&
            one.severity <= severity &&
            one.severities[reviewers[0]] <= severity &&
            one.anchored >= anchored;
          expect(merged.some(standsFor)).toBe(true);
        }
      }),
    );
  });

  it('order does not matter', () => {
    const twoOrders = findings.chain((given) =>
      fc.tuple(fc.constant(given), fc.shuffledSubarray(given, { minLength: given.length })),
    );
    check(
      fc.property(twoOrders, ([given, shuffled]) => {
        expect(JSON.stringify(mergeFindings(shuffled))).toBe(JSON.stringify(mergeFindings(given)));
      }),
    );
  });
});
