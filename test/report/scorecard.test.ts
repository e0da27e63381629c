import { expect, test } from 'vitest';
import { renderReport } from '../../src/report/render.js';
import { scoreAreas } from '../../src/report/scorecard.js';
import { aFinding, aReport } from '../support/builders.js';
import { manyFindings, PERSON } from './samples.js';

const scores = (fields) =>
  Object.fromEntries(
    scoreAreas(aReport({ findings: [], notChecked: [], ...fields })).map(({ area, score }) => [area, score]),
  );

test.each([
  ...['correctness', 'bug', 'regression', 'logic', 'error-handling', 'general'].map((name) => [
    name,
    'P2',
    'Correctness',
  ]),
  ['bug', 'P3', 'Correctness'],
  ['quality', 'P1', 'Correctness'],
  ['breaking-change', 'P1', 'Compatibility'],
  ['api', 'P1', 'Compatibility'],
  ['tests', 'P2', 'Completeness'],
  ['maintainability', 'P2', 'Quality'],
  ['general', 'P3', 'Quality'],
])('"%s" at %s counts under %s', (category, severity, area) => {
  const charged = scoreAreas(aReport({ findings: [aFinding({ category, severity })] }));
  expect(charged.filter(({ counts }) => counts !== 'none').map((each) => each.area)).toEqual([area]);
});

test('a crash with a weakness id is wrong behaviour, and still a security alert for code scanning', async () => {
  const findings = [aFinding({ cwe: 'CWE-476' })];
  expect(scores({ findings })).toMatchObject({ Correctness: 6, Security: 'not checked' });
  expect(await renderReport(aReport({ findings }), 'sarif', PERSON)).toContain('security-severity');
});

test('option values that no longer work cost Correctness and Compatibility, not Quality', () => {
  const findings = manyFindings(6, { title: 'The value "auto" is no longer accepted' });
  const lenses = ['correctness', 'environment', 'quality'];
  expect(scores({ findings, lenses })).toMatchObject({ Correctness: 0, Compatibility: 0, Quality: 10 });
});

test('a 10 needs a lens, and nothing of the area listed as not checked', () => {
  const findings = [aFinding({ category: 'security', severity: 'P4', blocking: false })];
  const lenses = ['correctness', 'environment', 'tests'];
  expect(scores({ findings, lenses, notChecked: ['callers outside this repository'] })).toEqual({
    Correctness: 10,
    Security: 'not checked',
    Compatibility: 'partly checked',
    Completeness: 10,
    Quality: 'not checked',
  });
});

test.each(['markdown', 'html'])('%s says which areas nobody looked at', async (format) => {
  const output = await renderReport(aReport({ findings: [] }), format, PERSON);
  expect(output.match(/\| not checked \||<p>not checked</g)).toHaveLength(4);
  expect(output.match(/10(<\/b>)?\/10/g)).toHaveLength(1);
});
