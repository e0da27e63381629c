import { expect, test } from 'vitest';
import { renderReport } from '../../src/report/render.js';
import { aFinding, aReport } from '../support/builders.js';
import { aDiff, FULL, PANEL_DIFFS } from './samples.js';

const page = (fields, diffs) => renderReport(aReport(fields), 'html', { ...FULL, diffs });

test('a finding under its lines does not quote them again', async () => {
  expect(await page({}, PANEL_DIFFS)).not.toContain('class="code excerpt"');
});

test.each([
  ['there is no diff', {}, undefined],
  ['its line is outside the hunks', { line: 90, endLine: 90 }, PANEL_DIFFS],
  ['it was fixed', { state: 'fixed' }, PANEL_DIFFS],
  ['other code is on its line', {}, [aDiff('src/cart.js', ['+one', '+two'])]],
  ['it has no file', { file: null }, PANEL_DIFFS],
])('a finding quotes its own code when %s', async (_, fields, diffs) => {
  const output = await page({ findings: [aFinding(fields)] }, diffs);
  expect(output.match(/<article/g)).toHaveLength(1);
  expect(output).toContain('class="code excerpt"');
});

test('a huge diff is left out, and the page says so', async () => {
  const output = await page({}, [aDiff('data.js', Array(30_000).fill('+row')), ...PANEL_DIFFS]);
  expect(output).toContain('30000 lines of diff left out');
  expect(output).toContain('export const TAX');
  expect(output.length).toBeLessThan(50_000);
});

test('an alternative with no trade-offs has no label for them', async () => {
  const alternatives = [
    { approach: 'Use a map', tradeoffs: '' },
    { approach: 'Use a list', tradeoffs: 'slower' },
  ];
  expect(await page({ alternatives })).toContain('<li>Use a map</li><li>Use a list\nTrade-offs: slower</li>');
});
