import type { ExcerptLine, Finding } from '../../core/finding.js';
import type { FixResult } from '../../core/report.js';
import { clip, oneLine, printable, splitLines } from '../../core/text.js';
import {
  challengeNote,
  disagreesOnSeverity,
  findingFacts,
  fixHistoryNote,
  isFailedCommand,
  placeOf,
  raisedBy,
  scoreReasons,
  standingOf,
} from '../labels.js';
import { proofLabel, proofNote } from '../proof.js';
import type { View } from '../render.js';
import { ALL, outputTail, paint, paragraph, SEVERITY_STYLE, usableWidth } from './layout.js';
import { proofRows } from './proof.js';

/** The most rows that each part of a finding may take. A blocking finding's title is never cut. */
export const SIZES = {
  line: { title: 0, code: 0, detail: 0, output: 0, fix: 0, notes: 0 },
  labelled: { title: 0, code: 0, detail: 0, output: 0, fix: 0, notes: 2 },
  short: { title: ALL, code: 0, detail: 2, output: 4, fix: 1, notes: 2 },
  card: { title: ALL, code: 3, detail: 4, output: 10, fix: 2, notes: 2 },
  whole: { title: ALL, code: ALL, detail: ALL, output: ALL, fix: ALL, notes: ALL },
} as const;
type CardSize = keyof typeof SIZES;
export type CardRows = Record<keyof typeof SIZES.whole, number>;

function headline(finding: Finding, view: View, titleRows: number): string[] {
  const room = usableWidth(view) - `${finding.severity}    ${finding.id}`.length;
  const place = placeOf(finding);
  const title = oneLine(finding.title);
  const below = titleRows > 0 && (place ? place.length + 2 : 0) + title.length > room;
  const prefix = place && !below ? `${place}  ` : place;
  // A path is never cut, since people click on it.
  const beside = below ? '' : clip(title, Math.max(24, room - prefix.length));
  const first = [
    `${paint(view.color, finding.severity, SEVERITY_STYLE[finding.severity], 'bold')}  `,
    paint(view.color, prefix, 'cyan'),
    paint(view.color, beside, 'bold'),
    ' '.repeat(Math.max(0, room - prefix.length - beside.length) + 2),
    paint(view.color, oneLine(finding.id), 'dim'),
  ];
  const rest = below ? paragraph(title, usableWidth(view), 4, titleRows) : [];
  return [first.join(''), ...rest.map((row) => paint(view.color, row, 'bold'))];
}

/** The cited lines come first when not all fit. */
export function excerptWindow(excerpt: readonly ExcerptLine[], rows: number): ExcerptLine[] {
  const first = excerpt.findIndex((line) => line.cited);
  const extra = rows - excerpt.filter((line) => line.cited).length;
  const start = Math.max(0, first - Math.max(0, Math.ceil(extra / 2)));
  return excerpt.slice(start, start + rows);
}

function code(finding: Finding, view: View, rows: number): string[] {
  const shown = excerptWindow(finding.excerpt, rows);
  if (shown.length === 0) {
    const quote = rows > 0 ? paragraph(finding.evidence ?? '', usableWidth(view) - 6, 0, rows) : [];
    return quote.map((row) => `    ${paint(view.color, '│', 'dim')} ${row}`);
  }
  const digits = String(shown.at(-1)?.line).length;
  const texts = shown.map(({ text }) => printable(text.replace(/[\t\n]/g, '  ')).trimEnd());
  const indent = texts.reduce((least, text) => (text ? Math.min(least, text.search(/\S/)) : least), ALL);
  return shown.map(({ line, cited }, index) => {
    const text = clip(texts[index]?.slice(indent) ?? '', rows === ALL ? 1000 : usableWidth(view) - digits - 8);
    const gutter = `${String(line).padStart(digits)} │`;
    if (!cited) return paint(view.color, `     ${gutter} ${text}`.trimEnd(), 'dim');
    const marker = paint(view.color, finding.side === 'old' ? '−' : '▸', SEVERITY_STYLE[finding.severity]);
    return `   ${marker} ${paint(view.color, gutter, 'dim')} ${text}`;
  });
}

function explanation(finding: Finding, width: number): string[] {
  const facts = [...findingFacts(finding), ...(finding.blocking ? ['blocking'] : [])];
  const quote = finding.challenge?.quote;
  return [
    ...paragraph(facts.join(' · '), width),
    ...paragraph(challengeNote(finding) ?? '', width),
    ...paragraph(quote ? `The challenge quotes: ${quote}` : '', width),
    `    Score ${finding.score} of 100`,
    ...scoreReasons(finding).flatMap((reason) => paragraph(reason, width, 6)),
  ];
}

export function findingCard(
  finding: Finding,
  view: View,
  size: CardSize | CardRows,
  fix: FixResult | null = null,
): string[] {
  const rows = typeof size === 'string' ? SIZES[size] : size;
  const width = usableWidth(view);
  const prose = (text: string | null, max: number): string[] => (text && max ? paragraph(text, width, 4, max) : []);
  const explained = size === 'whole' && view.full;
  const agreed = disagreesOnSeverity(finding) ? 'severity disputed:' : 'raised by';
  const notes = [
    standingOf(finding),
    size === 'whole' ? proofNote(finding) : proofLabel(finding),
    fixHistoryNote(finding, fix),
    finding.reviewers.length > 1 && !explained && `${agreed} ${raisedBy(finding)}`,
  ];
  const replacement = explained && finding.replacement ? splitLines(printable(finding.replacement)) : [];
  return [
    ...headline(finding, view, finding.blocking ? ALL : rows.title),
    ...prose(notes.filter(Boolean).join(' · '), rows.notes).map((row) => paint(view.color, row, 'yellow')),
    ...code(finding, view, rows.code),
    ...(isFailedCommand(finding) ? outputTail(finding.detail, width, rows.output) : prose(finding.detail, rows.detail)),
    ...prose(finding.suggestion && `Fix: ${finding.suggestion}`, rows.fix),
    ...proofRows(finding, width, rows.output),
    ...replacement.map((line) => paint(view.color, `    + ${line}`, 'green')),
    ...(explained ? explanation(finding, width).map((row) => paint(view.color, row, 'dim')) : []),
  ];
}

/** One finding in full, for a person to decide on. Ends in a newline. */
export function renderFinding(finding: Finding, view: View): string {
  return `${findingCard(finding, view, 'whole').join('\n')}\n`;
}
