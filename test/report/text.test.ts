import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { renderLog } from '../../src/report/log.js';
import { renderPatch } from '../../src/report/patch.js';
import { renderReport } from '../../src/report/render.js';
import { renderFinding } from '../../src/report/terminal/card.js';
import { aFinding, aReport } from '../support/builders.js';
import { AUDIT, aPanelReport, aReviewer, FULL, manyFindings, PERSON } from './samples.js';

const text = (fields, view = PERSON) => renderReport(aReport(fields), 'text', view);
const linesOf = (output) => output.trimEnd().split('\n');
const countRows = (output, width = 80) =>
  linesOf(output).reduce((n, line) => n + (Math.ceil(line.length / width) || 1), 0);
const PASS = { verdict: 'APPROVE', findings: [] };
const NEXT = ['Fix it: reviewgate run --fix', 'Disagree? reviewgate dismiss a3f9c1 --reason "…"'];
const REFUTED = { outcome: 'refuted', by: 'gemini', reason: 'The caller checks first.', quote: 'if (n)' };

describe('a pass', () => {
  test('is the verdict and what was not checked', async () => {
    const files = [{ path: 'package-lock.json', status: 'skipped', reason: 'lock file' }];
    expect(linesOf(await text({ ...PASS, files }))).toEqual([
      'APPROVE · reviewgate · staged · 1 file +3 −0 · claude → codex · 38 s',
      'Not checked: behaviour under load · Skipped: package-lock.json (lock file)',
    ]);
  });

  test.each([0, 200])('stays two lines with %i gaps and skipped files', async (count) => {
    const names = Array.from({ length: count }, (_, index) => `item-${index}`);
    const files = names.map((path) => ({ path, status: 'skipped', reason: 'binary' }));
    const lines = linesOf(await text({ ...PASS, files, notChecked: names }));
    expect(lines).toHaveLength(2);
    expect(lines[1].length).toBeLessThan(120);
  });

  test('counts minor findings', async () => {
    const findings = manyFindings(2, { severity: 'P3', blocking: false });
    expect(await text({ ...PASS, findings })).toContain('2 minor findings, not blocking: reviewgate show');
  });

  test('labels a cached result and a self-review', async () => {
    const output = await text({ ...PASS, cached: true, reviewers: [aReviewer({ name: 'claude', selfReview: true })] });
    expect(output).toContain('claude → claude (self-review) · cached');
  });

  test('says what was fixed, and when its own family checked the fix', async () => {
    const fix = { ...aPanelReport().fix, status: 'applied', reason: 'it passed', checkedByOwnFamily: true };
    const output = await text({ ...PASS, fix, findings: [aFinding({ state: 'fixed', blocking: false })] });
    expect(output).toMatch(/Total throws.*\n {4}fixed\n/);
    expect(output).toContain('Fix applied (by claude): it passed');
    expect(output).toContain('checked by its own family');
  });
});

describe('a block', () => {
  test('shows the code, the cause and the fix, and ends with what to do', async () => {
    const findings = [aFinding(), ...manyFindings(2, { severity: 'P3', blocking: false })];
    expect(linesOf(await text({ findings, next: NEXT }))).toEqual([
      'reviewgate · staged · 1 file +3 −0 · claude → codex',
      '',
      'P1  src/cart.js:2  Total throws on an empty cart                          a3f9c1',
      '     1 │ export function total(prices) {',
      '   ▸ 2 │   return prices.reduce((a, b) => a + b);',
      '    reduce has no initial value, so an empty cart raises a TypeError.',
      '    Fix: Pass 0 as the initial value.',
      '',
      '2 more, not blocking: reviewgate show',
      'Not checked: behaviour under load',
      '',
      'BLOCK · 1 blocking · cycle 1 of 3 · 38 s',
      ...NEXT,
    ]);
  });

  test('fits one screen, worst first, and counts what it leaves out', async () => {
    const words = (most) => fc.nat(most).map((count) => 'word '.repeat(count));
    const counts = fc.integer({ min: 1, max: 60 });
    const property = fc.asyncProperty(counts, words(300), words(60), async (count, detail, title) => {
      const findings = manyFindings(count, { detail, title, suggestion: detail });
      const output = await text({ findings, filtered: aPanelReport().filtered, next: NEXT });
      const shown = output.match(/\b1000\d\d$/gm);
      expect(countRows(output)).toBeLessThanOrEqual(24);
      expect(shown).toEqual(findings.slice(0, shown.length).map(({ id }) => id));
      expect(shown.length + Number(output.match(/(\d+) more blocking/)?.[1] ?? 0)).toBe(count);
      expect(output).toContain('filtered');
    });
    await fc.assert(property, { seed: 1, numRuns: 80 });
  });

  test('at the cap, shows what each cycle tried and what remains', async () => {
    const output = await renderReport(aPanelReport(), 'text', PERSON);
    expect(countRows(output)).toBeLessThanOrEqual(24);
    expect(output).toContain('Cycle 1: changed src/cart.js → 2 still block\n    Guarded against a missing list.');
    expect(output).toContain('Fix saved, not applied (by claude): the cap of 3 cycles was reached');
    expect(output).toContain('still open after 2 fix attempts · severity disputed: codex (P0), gemini (P1)');
    expect(output).toMatch(/b71e02[\s\S]*a3f9c1[\s\S]*refuted[\s\S]*filtered[\s\S]*cycle 3 of 3/);
  });

  test('says that a finding is fixed in a saved patch that passed', async () => {
    const { fix, findings } = aPanelReport();
    const attempts = fix.attempts.with(-1, { ...fix.attempts.at(-1), result: 'passed re-review' });
    const output = await text({ findings, fix: { ...fix, attempts } });
    expect(output).toContain('fixed in the saved patch');
    expect(output).not.toContain('still open after 2');
  });

  test("shows the end of a failed command's output", async () => {
    const detail = `${'passed\n'.repeat(200)}FAIL cart\n  expected 0`;
    const failed = aFinding({ source: 'check', file: null, line: null, excerpt: [], evidence: null, detail });
    expect(await text({ findings: [failed] })).toContain('    passed\n    FAIL cart\n      expected 0\n');
  });

  test('says that a refuted P0 still blocks', async () => {
    const output = await text({ findings: [aFinding({ severity: 'P0', challenge: REFUTED })] });
    expect(output).toContain('refuted by gemini, but blocks until a person dismisses it');
  });

  test('says so when the review was incomplete too', async () => {
    const output = await text({ complete: false, files: [{ path: 'b.js', status: 'failed', reason: 'TIMEOUT' }] });
    expect(output).toContain('Not reviewed: b.js (TIMEOUT)');
    expect(output).toContain('BLOCK · 1 blocking · review incomplete');
  });
});

describe('concerns', () => {
  const passive = (fields) => aFinding({ blocking: false, ...fields });
  test.each([
    [{ findings: [passive({ state: 'refuted', challenge: REFUTED })] }, 'refuted by gemini: The caller checks first.'],
    [{ filtered: [passive({ reason: 'no such file' })] }, 'filtered: no such file'],
    [{ filtered: [passive({ severity: 'P2', reason: 'no such file' })] }, 'filtered: no such file'],
    [{ findings: [passive({ anchored: false })] }, 'not blocking: outside the changed lines'],
    [{ findings: [passive({ confidence: 0.4 })] }, 'not blocking (confidence 0.4)'],
    [{ reason: 'codex said BLOCK' }, 'Reason: codex said BLOCK'],
  ])('are explained (%#)', async (fields, label) => {
    expect(await text({ verdict: 'CONCERNS', findings: [], ...fields })).toContain(label);
  });
});

describe('no verdict', () => {
  test('a failed review says NOT REVIEWED, why, and how to go on', async () => {
    const error = { code: 'AUTH_ERROR', message: 'Not logged in', hint: 'Run: codex login' };
    const reviewers = [aReviewer({ status: 'failed', error })];
    const failed = { verdict: null, complete: false, reason: 'no reviewer answered', findings: [], notChecked: [] };
    expect(linesOf(await text({ ...failed, reviewers, notices: ['config ignored'], next: ['Retry.'] }))).toEqual([
      expect.stringMatching(/^NOT REVIEWED · .* codex \(failed\)/),
      'Reason: no reviewer answered',
      'codex failed: AUTH_ERROR: Not logged in',
      '  Run: codex login',
      'Note: config ignored',
      'Retry.',
    ]);
  });

  test('advice is shown whole', async () => {
    const findings = manyFindings(12, { severity: 'P3', blocking: false });
    const alternatives = [{ approach: 'Keep a running total', tradeoffs: 'More state' }];
    const output = await text({ verdict: null, reason: 'advisory', findings, strengths: ['Small'], alternatives });
    expect(output.match(/Fix: Pass 0/g)).toHaveLength(12);
    expect(output).toMatch(/Strengths\n {2}- Small[\s\S]*Trade-offs: More state[\s\S]*NO VERDICT/);
  });
});

test('an audit has its counts and the matrix', async () => {
  const audit = { ...AUDIT, fixed: { before: 4, after: 1, commitMessage: 'Fix three findings' } };
  const output = await renderReport(aPanelReport({ audit }), 'text', PERSON);
  expect(output).toContain('7 raw findings, 4 unique · open findings: 4 before the fix, 1 after');
  expect(output).toMatch(/codex +gemini\n +b71e02 src\/orders.js:2 +P0 +P1\n +a3f9c1 src\/cart.js:2 +P1 +·/);
  expect(output).toMatch(/found +3 +2\n +found alone +2 +1/);
  expect(output).toContain('Fix three findings');
});

test('the full view leaves nothing out, and explains each score', async () => {
  const output = await renderReport(aPanelReport(), 'text', FULL);
  for (const id of ['b71e02', 'a3f9c1', 'c40d17', 'd92a55', 'e55b90']) expect(output).toContain(id);
  expect(output).toContain('Score 95 of 100\n      +60 its quote is in the change\n      +35 two reviewers agree');
  expect(output).toContain('Challenged by gemini, confirmed');
  expect(output).toContain('+  return sum(prices);');
});

test('the view alone decides colour, which changes nothing else', async () => {
  for (const view of [PERSON, FULL]) {
    const coloured = await renderReport(aPanelReport(), 'text', { ...view, color: true });
    expect(coloured).toContain('\x1b[31mBLOCK');
    expect(stripVTControlCharacters(coloured)).toBe(await renderReport(aPanelReport(), 'text', view));
  }
});

test.each([0, 1, Number.NaN, 500])('a terminal %d columns wide gets a readable report', async (width) => {
  expect(await text({}, { ...PERSON, width })).toContain('Total throws on an empty cart');
});

test('a single finding is shown uncut', () => {
  const output = renderFinding(aFinding({ detail: `${'long '.repeat(300)}end` }), PERSON);
  expect(output).toContain('end\n    Fix: Pass 0');
});

test('a patch tells removed dashes from a header', () => {
  const lines = linesOf(renderPatch('diff --git a/q b/q\n--- a/q\n+++ b/q\n@@ -1 +1 @@\n--- note\n+new\n', true));
  const codes = lines.map((line) => line.slice(2, line.indexOf('m')));
  expect(codes).toEqual(['1', '1', '1', '36', '31', '32']);
});

test('the log has a line for each run, bypasses included', () => {
  const skip = { verdict: null, bypassed: true, reason: 'REVIEWGATE=0', findings: [], reviewers: [], ms: 0 };
  expect(linesOf(renderLog([aPanelReport(), aReport({ ...PASS, cached: true }), aReport(skip)], PERSON))).toEqual([
    expect.stringMatching(/ab12 +BLOCK +pre-commit +staged +codex, gemini · 2 blocking .* fix saved .* 2 min 34 s$/),
    expect.stringMatching(/APPROVE .* cached$/),
    expect.stringMatching(/NOT REVIEWED .* bypassed · REVIEWGATE=0$/),
  ]);
  expect(renderLog([], PERSON)).toBe('No runs yet.\n');
});

test('lines that were never counted are not shown as none', async () => {
  const output = await text({ stat: { files: 1, added: 0, removed: 0 } });
  expect(output).toContain('1 file');
  expect(output).not.toContain('+0');
});
