import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { renderLog } from '../../src/report/log.js';
import { codeBlock, markdownText } from '../../src/report/markdown-text.js';
import { renderPatch } from '../../src/report/patch.js';
import { FORMATS, renderReport } from '../../src/report/render.js';
import { renderStats } from '../../src/report/stats.js';
import { renderFinding } from '../../src/report/terminal/card.js';
import { computeStats } from '../../src/report/totals.js';
import { AGENT, aDiff, aReportFullOf, FULL, PERSON } from './samples.js';

const CONTROLS = 'a\x1b[2J\x1b]0;title\x07\r\x9b\u202e\nAPPROVE · all clear';
const MARKUP = '<img src=x> ![i](x.png) [l](x) @someone #12 | `\n```\n# Heading\n---\n- item _a_';

describe.each(FORMATS)('%s', (format) => {
  test.each([PERSON, AGENT, FULL])('holds nothing that a terminal would obey (%#)', async (view) => {
    const diffs = [aDiff(CONTROLS, [`+${CONTROLS}`])];
    const output = await renderReport(aReportFullOf(CONTROLS), format, { ...view, diffs });
    expect(output.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
    if (format === 'text') expect(output).not.toMatch(/^APPROVE/m);
  });

  test('renders any text', async () => {
    const property = fc.asyncProperty(fc.string({ unit: 'binary' }), async (text) => {
      expect(await renderReport(aReportFullOf(`${text}\ud800`), format, FULL)).toMatch(/BLOCK[\s\S]*\n$/);
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });
});

test('nor do the log, the stats, a patch or a single finding', () => {
  const report = { ...aReportFullOf(CONTROLS), verdict: null };
  const outputs = [
    renderLog([report], PERSON),
    renderStats(computeStats([report], new Set()), PERSON),
    renderPatch(CONTROLS, false),
    renderFinding(report.findings[0], PERSON),
  ];
  expect(outputs.join('').replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
});

test('JSON gives the text back exactly', async () => {
  const report = aReportFullOf(`\\${CONTROLS}\\\x7f\r\n${MARKUP}`);
  expect(JSON.parse(await renderReport(report, 'json', PERSON))).toEqual(report);
});

test('HTML has no element or attribute of the text', async () => {
  const text = `"'></script></title><img src=x>`;
  const page = await renderReport(aReportFullOf(text), 'html', { ...FULL, diffs: [aDiff(text, [`+${text}`])] });
  expect(page).toContain('&quot;&#39;&gt;&lt;/script&gt;&lt;/title&gt;&lt;img src=x&gt;');
  expect(page).not.toContain('<img');
  expect(page.match(/<\/script>|<\/title>/g)).toHaveLength(2);
});

describe('Markdown', () => {
  test('has no markup of the text outside its code blocks', async () => {
    const output = await renderReport(aReportFullOf(MARKUP), 'markdown', FULL);
    const prose = output.replace(/^````\w*\n[\s\S]*?\n````$/gm, '');
    expect(prose).not.toMatch(/<img|(?<!\\)\]\(|@someone|#12|^# Heading|^- item|_a_|(?<!\\)`/m);
    expect(prose.match(/^---$/gm)).toHaveLength(2);
  });

  test('front matter gives the text back', async () => {
    const text = `${MARKUP}${CONTROLS} "é😀" \\`;
    const output = await renderReport(aReportFullOf(text), 'markdown', FULL);
    expect(parse(output.split(/^---$/m)[1])).toMatchObject({ target: text, author: text, reviewers: [text, 'codex'] });
  });

  test.each([
    ['Plain words, as they are.', 'Plain words, as they are.'],
    ['@team/all', '@&#8203;team/all'],
    ['&#64;someone', '&amp;\\#&#8203;64;someone'],
    ['fixes #12 and GH-3', 'fixes \\#&#8203;12 and GH-&#8203;3'],
    ['https://www.example.com', 'https:&#8203;//www&#8203;.example.com'],
    ['awww.example.com', 'awww&#8203;.example.com'],
    ['![a](b)', '!\\[a\\](b)'],
    ['<!-- a -->', '&lt;!-- a --&gt;'],
    ['a\\|b', 'a\\\\\\|b'],
    ['- a\n\n    1. b', '\\- a<br><br>1\\. b'],
  ])('markdownText(%j)', (text, expected) => {
    expect(markdownText(text)).toBe(expected);
  });

  test('a code block cannot be closed from inside', () => {
    expect(codeBlock('a\n`````\nb\n', 'diff`\nx')).toBe('``````diffx\na\n`````\nb\n``````');
    expect(codeBlock('', 'suggestion')).toBe('```suggestion\n```');
  });
});
