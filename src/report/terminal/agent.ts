import { sum } from '../../core/collections.js';
import type { Finding } from '../../core/finding.js';
import type { Report } from '../../core/report.js';
import { clip, oneLine } from '../../core/text.js';
import { withHints } from '../facts.js';
import { disagreesOnSeverity, isFailedCommand, placeOf, raisedBy, standingOf, statusOf } from '../labels.js';
import { proofLabel } from '../proof.js';
import type { View } from '../render.js';
import { excerptWindow } from './card.js';
import { outputTail, spaced } from './layout.js';
import { proofRows } from './proof.js';
import {
  adviceLines,
  answerLines,
  auditLines,
  fixLines,
  gapLines,
  headingFacts,
  nextLines,
  verdictLines,
  warningLines,
} from './sections.js';
import { moreLine, selectFindings } from './selection.js';

/** Agents cut a tool's output short, and some keep only its start. */
const MAX_CHARACTERS = 7900;
/** Only so that a runaway title cannot take the room of its id and of the other findings. */
const MAX_BLOCKING_TITLE = 1500;
const MAX_ASIDE = 4;
const OUTPUT_ROWS = 20;

const characterCount = (lines: readonly string[]): number => sum(lines.map((line) => line.length + 1));

function within(lines: readonly string[], characters: number): string[] {
  return lines.length > 0 ? clip(lines.join('\n'), characters).split('\n') : [];
}

function instruction(report: Report): string {
  if (!report.complete && report.reviewers.some(({ error }) => error?.code === 'SANDBOX'))
    return 'These findings stand until the change has been reviewed.';
  if (report.verdict !== 'BLOCK')
    return 'These findings do not block. Check each against the code, and fix what holds.';
  if (report.cycles >= report.maxCycles) return 'These findings still block, and no review cycle is left.';
  return 'Fix each blocking finding below with the smallest change, after checking it against the code.';
}

function title(finding: Finding): string {
  const place = clip(placeOf(finding), 300) + (finding.side === 'old' ? ' (removed code)' : '');
  const words = oneLine(finding.title, finding.blocking ? MAX_BLOCKING_TITLE : 160);
  return [`[${finding.severity}]`, place, words, `(id ${oneLine(finding.id, 20)})`].filter(Boolean).join(' ');
}

function details(finding: Finding, report: Report): string[] {
  if (isFailedCommand(finding)) return outputTail(finding.detail, 120, OUTPUT_ROWS);
  const cited = excerptWindow(finding.excerpt, 3).filter((line) => line.cited);
  const fields = {
    Status: statusOf(finding, report.fix),
    Code: cited.map(({ text }) => text).join(' ⏎ ') || finding.evidence,
    Problem: finding.detail,
    Fix: finding.suggestion,
    Proof: proofLabel(finding),
    'Severity disputed': disagreesOnSeverity(finding) ? raisedBy(finding) : null,
  };
  const lines = Object.entries(fields).flatMap(([name, text]) =>
    text ? [`   ${name}: ${oneLine(text, name === 'Problem' ? 900 : 400)}`] : [],
  );
  return [...lines, ...proofRows(finding, 120, 2 * OUTPUT_ROWS)];
}

/** The worst finding in full, titles up to half of the room, then details for the next worst. */
function fitFindings(findings: readonly Finding[], report: Report, characters: number): string[][] {
  const entries: string[][] = [];
  let room = characters;
  for (const [index, finding] of findings.entries()) {
    const heading = `${index + 1}. ${title(finding)}`;
    const entry = index === 0 ? within([heading, ...details(finding, report)], room - 1) : [heading];
    if (index > 0 && room - characterCount(entry) < characters / 2) break;
    room -= characterCount(entry);
    entries.push(entry);
  }
  for (const [index, finding] of findings.slice(1, entries.length).entries()) {
    const more = details(finding, report);
    if (characterCount(more) > room) break;
    room -= characterCount(more);
    entries[index + 1]?.push(...more);
  }
  return entries;
}

/** What mends a reviewer is not the agent's to do, and must not read as an order beside the one that it gets. */
const forPerson = (hint: string): string => `For the person: ${hint}`;

/** The verdict first, the findings as instructions, and what to do last, in under 8,000 characters. */
export function agentLines(report: Report, given: View): string[] {
  const view = { ...given, color: false, width: 120 };
  const { main, aside, minor } = selectFindings(report);
  const head = within(verdictLines(report, view, headingFacts(report, view)), 900);
  const labelled = aside
    .slice(0, MAX_ASIDE)
    .map((finding) => `- ${title(finding)}: ${clip(standingOf(finding) ?? '', 200)}`);
  const tail = [
    ...within(labelled, 1000),
    ...within(answerLines(report, view), 1000),
    ...within([...auditLines(report, view), ...fixLines(report, view), ...adviceLines(report, view)], 1200),
    ...within(gapLines(report, view), 400),
    ...within(warningLines(withHints(report, forPerson), view), 1200),
  ];
  const next = within(nextLines(report), 1500);
  const extra = 250; // For the instruction, the count of the rest and the blank lines.
  const entries = fitFindings(main, report, MAX_CHARACTERS - characterCount([...head, ...tail, ...next]) - extra);
  const more = moreLine([...main.slice(entries.length), ...aside.slice(MAX_ASIDE), ...minor], view);
  if (entries.length === 0) return [...head, ...tail, ...more, ...next];
  return spaced([head, [instruction(report), ...entries.flat()], [...more, ...tail], next]);
}
