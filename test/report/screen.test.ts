// Findings as long as real models write them, on terminals of several sizes.
import { describe, expect, test } from 'vitest';
import { summaryBody } from '../../src/integrations/github/bodies.js';
import { newsText } from '../../src/report/background.js';
import { renderReport } from '../../src/report/render.js';
import { renderStatus } from '../../src/report/status.js';
import { aFinding, aReport } from '../support/builders.js';
import { AGENT, aPanelReport, PERSON } from './samples.js';

const NEXT = ['Fix it: reviewgate run --fix', 'Disagree? reviewgate dismiss 100000 --reason "…"'];
const prose = (name, characters) => `${name} ${'some more words '.repeat(characters / 16)}${name}-end`;
const longFinding = (index, fields = {}) =>
  aFinding({
    id: String(100000 + index),
    file: `packages/features/bookings/lib/handlers/request-${index}.ts`,
    title: prose(`title${index}`, 64 + 16 * index),
    detail: prose(`detail${index}`, 300 + 150 * index),
    suggestion: prose(`fix${index}`, 150),
    ...fields,
  });
const FIVE = [0, 1, 2, 3, 4].map((index) => longFinding(index));

const flowed = (output) => output.replace(/\s+/g, ' ');
const onScreen = (findings, width, height) =>
  renderReport(aReport({ findings, next: NEXT }), 'text', { ...PERSON, width, height });

describe('five blocking findings', () => {
  test.each([
    { width: 80, height: 24, named: 3, explained: 1 },
    { width: 140, height: 24, named: 4, explained: 1 },
    { width: 80, height: 40, named: 5, explained: 4 },
    { width: 140, height: 40, named: 5, explained: 5 },
    { width: 80, height: 60, named: 5, explained: 5 },
    { width: 140, height: 60, named: 5, explained: 5 },
  ])('fill $width by $height, less the rows of the prompt', async ({ width, height, named, explained }) => {
    const output = await onScreen(FIVE, width, height);
    const lines = output.trimEnd().split('\n');
    expect(lines).toHaveLength(height - 2);
    expect(lines.filter((line) => line.length > width)).toEqual([]);
    expect(lines.slice(-3)).toEqual([expect.stringMatching(/^BLOCK · 5 blocking/), ...NEXT]);
    expect(output.match(/^P1 /gm)).toHaveLength(named);
    expect(output.match(/^ {4}detail\d /gm)).toHaveLength(explained);
    for (const { title } of FIVE.slice(0, named)) expect(flowed(output)).toContain(title);
    expect(output).toContain(`${named < 5 ? `${5 - named} more blocking` : 'In full'}: reviewgate show`);
  });

  test('are whole on a screen that has room', async () => {
    const output = flowed(await onScreen(FIVE, 120, 100));
    for (const { detail, suggestion } of FIVE) expect(output).toContain(`${detail} Fix: ${suggestion}`);
    expect(output).not.toContain('reviewgate show');
  });

  test('leave the worst explained on a screen that has none', async () => {
    expect(await onScreen(FIVE, 40, 5)).toMatch(/title0-end\n {4}detail0 [\s\S]*4 more blocking/);
  });
});

test('findings that do not block get only the rows that blocking ones leave', async () => {
  const minor = (index, severity) => longFinding(index, { severity, blocking: false });
  const findings = [FIVE[4], minor(1, 'P2'), minor(2, 'P3')];
  expect(await onScreen(findings, 80, 24)).toContain('2 more, not blocking');
  const tall = await onScreen(findings, 80, 60);
  expect(tall).toMatch(/fix4-end\n\nNot blocking:\nP2 [\s\S]*detail1-end[\s\S]*1 more, not blocking/);
});

describe('a blocking title is whole', () => {
  const findings = [0, 1].map((index) => longFinding(index, { title: prose(`title${index}`, 400) }));
  const report = aReport({ findings });
  const commits = [{ commit: 'c'.repeat(40), subject: 'Sum', state: 'blocked', detail: null, findings }];
  const fix = { ...aPanelReport().fix, remaining: findings };

  test.each(
    Object.entries({
      'for an agent': () => renderReport(report, 'text', AGENT),
      'in status': () => renderStatus({ commits, otherReviews: [], notices: [], next: [] }, PERSON),
      'in news': () => newsText({ label: 'a commit', verdict: 'BLOCK', result: 'blocked', findings }, false),
      'in what a patch leaves open': () => renderReport(aReport({ fix }), 'text', PERSON),
      'on GitHub': () => summaryBody(report, [], []),
    }),
  )('%s', async (_where, render) => {
    const output = flowed(await render()).replaceAll('\\', '');
    for (const { title } of findings) expect(output).toContain(title);
  });
});

describe('the author', () => {
  const by = (author, kind, trigger = 'run') => aReport({ author, trigger, target: { ...aReport().target, kind } });

  test.each([
    ['unknown', 'staged', 'you → codex'],
    ['human', 'push', 'you → codex'],
    ['claude', 'staged', 'claude → codex'],
    ['unknown', 'commit', 'reviewer: codex'],
    ['unknown', 'pr', 'reviewer: codex'],
    ['human', 'pr', 'human → codex'],
  ])('%s of a %s target reads "%s", and stays as it is for programs', async (author, kind, pairing) => {
    for (const format of ['text', 'markdown', 'html'])
      expect(await renderReport(by(author, kind), format, PERSON)).toContain(pairing);
    expect(JSON.parse(await renderReport(by(author, kind), 'json', PERSON)).author).toBe(author);
  });

  test('is not "you" to an agent, on GitHub, or when a tool asked for the review', async () => {
    expect(await renderReport(by('unknown', 'staged'), 'text', AGENT)).toContain('reviewer: codex');
    expect(summaryBody(by('unknown', 'staged'), [], [])).toContain('reviewer: codex');
    expect(await renderReport(by('unknown', 'staged', 'mcp'), 'text', PERSON)).toContain('reviewer: codex');
  });
});
