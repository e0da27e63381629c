import { expect, test } from 'vitest';
import type { Finding } from '../../src/core/finding.js';
import { proofRows } from '../../src/report/terminal/proof.js';

const output = [
  'TAP version 13',
  '# Subtest: adds',
  'not ok 1 - adds',
  '  ---',
  '  duration_ms: 3.4',
  "  location: 'p.test.js:2:1'",
  "  failureType: 'testCodeFailure'",
  "  error: '-1 == 3'",
  '  ...',
  '1..1',
  '# fail 1',
  '# duration_ms 84.1',
].join('\n');
const proof = { status: 'reproduced', command: 'node --test', output, files: [] };
const finding = { state: 'open', proof } as unknown as Finding;

test("few rows go to the failure, not to the runner's counts", () => {
  expect(proofRows(finding, 80, 3)).toEqual(['    $ node --test', '    │ not ok 1 - adds', "    │   error: '-1 == 3'"]);
});

test('the whole report keeps every line', () => {
  expect(proofRows(finding, 80, Number.POSITIVE_INFINITY)).toHaveLength(13);
});
