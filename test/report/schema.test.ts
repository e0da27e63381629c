import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { DEFAULT_CONFIG } from '../../src/config/defaults.js';
import { configJsonSchema } from '../../src/config/schema.js';
import { UsageError } from '../../src/core/errors.js';
import { parseReport, reportJsonSchema } from '../../src/core/report-schema.js';
import { aFinding, aReport } from '../support/builders.js';
import { aPanelReport, aReportFullOf } from './samples.js';

const shipped = (name) =>
  JSON.parse(readFileSync(new URL(`../../schemas/${name}.schema.json`, import.meta.url), 'utf8'));
const validator = (name) => new Ajv({ strict: false }).compile(shipped(name));

test.each([
  ['config', configJsonSchema],
  ['report', reportJsonSchema],
])('schemas/%s.schema.json is current', (name, generate) => {
  expect(shipped(name), 'run: node scripts/schemas.mjs').toEqual(generate());
});

test('the config schema takes the defaults and refuses a wrong type', () => {
  const validate = validator('config');
  expect([DEFAULT_CONFIG, {}, { maxCycles: [] }].map((config) => validate(config))).toEqual([true, true, false]);
});

test('the report schema allows new fields and refuses a wrong verdict', () => {
  const validate = validator('report');
  const reports = [aPanelReport(), aReport({ added: 1 }), aReport({ verdict: 'FINE' })];
  expect(reports.map((report) => validate(report))).toEqual([true, true, false]);
});

test('a report is read back with nothing lost', () => {
  for (const report of [aPanelReport(), aReportFullOf('text')]) expect(parseReport(report)).toEqual(report);
});

test.each([
  [null, 'the document should be an object'],
  [aReport({ schemaVersion: 2 }), 'schemaVersion should be 1'],
  [aReport({ findings: [aFinding({ severity: 'bad' })] }), 'findings[0].severity should be P0 or P1'],
  [aReport({ files: undefined }), 'files should be an array'],
])('a bad report is refused with the place (%#)', (value, message) => {
  expect(() => parseReport(value)).toThrow(UsageError);
  expect(() => parseReport(value)).toThrow(message);
});
