import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { renderReport } from '../../src/report/render.js';
import { aFinding, aReport } from '../support/builders.js';
import { AUDIT, aPanelReport, FULL } from './samples.js';

const markdown = (report) => renderReport(report, 'markdown', FULL);

test('starts with front matter', async () => {
  const [before, matter] = (await markdown(aPanelReport())).split(/^---$/m);
  expect(before).toBe('');
  expect(parse(matter)).toMatchObject({ verdict: 'BLOCK', reviewers: ['codex', 'gemini'], findings: 3, blocking: 2 });
});

test('groups open findings by file, worst first, with who raised what', async () => {
  const output = await markdown(aPanelReport());
  expect(output.match(/^#{3,4} .*/gm)).toEqual([
    '### src/orders.js',
    '#### P0 · The user name goes into the query unescaped',
    '### src/cart.js',
    '#### P1 · Total throws on an empty cart',
    '#### P3 · No test covers the tax rate',
  ]);
  expect(output).toContain('Raised by codex (P0), gemini (P1) · severity disputed · security · CWE-89');
  expect(output).toContain('| codex | refuted by gemini: The router checks the owner. |');
  expect(output).toContain('| gemini | filtered: its quote is not in the file |');
  expect(output).toContain('## Not checked\n\n- behaviour under load');
});

test('the scorecard counts open findings only', async () => {
  const findings = [
    ...aPanelReport().findings,
    aFinding({ category: 'environment', severity: 'P2', blocking: false }),
    aFinding({ category: 'docs', state: 'dismissed', blocking: false }),
  ];
  expect((await markdown(aReport({ findings }))).match(/^\| \w+ \| \d+\/10 .*/gm)).toEqual([
    '| Correctness | 6/10 | 1 P1 |',
    '| Security | 2/10 | 1 P0 |',
    '| Compatibility | 8/10 | 1 P2 |',
    '| Completeness | 9/10 | 1 P3 |',
  ]);
});

test.each([
  [{ complete: false, reason: 'timed out' }, '# reviewgate: NOT REVIEWED'],
  [{ reviewers: [], reason: 'offline' }, '# reviewgate: NO VERDICT'],
])('a change that no model read gets no marks (%#)', async (fields, heading) => {
  const output = await markdown(aReport({ verdict: null, findings: [], ...fields }));
  expect(output).toContain(heading);
  expect(output).toContain(`**Reason:** ${fields.reason}`);
  expect(output).not.toContain('/10');
});

test('an audit has its counts and the matrix', async () => {
  const output = await markdown(aPanelReport({ audit: AUDIT }));
  expect(output).toContain('7 raw findings, 4 unique');
  expect(output).toContain('| src/cart.js:5 No test covers the tax rate | · | P3 |\n| Found | 3 | 2 |');
});
