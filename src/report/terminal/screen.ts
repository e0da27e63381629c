import type { Finding } from '../../core/finding.js';
import type { Report } from '../../core/report.js';
import { plural } from '../../core/text.js';
import { changeFacts } from '../facts.js';
import type { View } from '../render.js';
import { type CardSize, findingCard } from './card.js';
import { countRows, paint, paragraph, spaced, usableWidth } from './layout.js';
import {
  adviceLines,
  answerLines,
  auditLines,
  fixLines,
  gapLines,
  matrixLines,
  nextLines,
  verdictLines,
  warningLines,
} from './sections.js';
import { moreLine, selectFindings, showCommand } from './selection.js';

const SCREEN_ROWS = 24;
/** However much else there is to say, this many findings are named. */
const MIN_FINDINGS = 3;
const AUDIT_FINDINGS = 25;
const AUDIT_FINDING_ROWS = 100;
const AUDIT_MATRIX_ROWS = 15;
const MAX_ASIDE = 3;

export function headingLine(report: Report, view: View): string {
  return paint(view.color, ['reviewgate', ...changeFacts(report)].join(' · '), 'dim');
}

/** One-line findings stand together; longer ones have a blank line on each side. */
function stack(cards: readonly string[][]): string[] {
  return cards.flatMap((card, index) => {
    const above = cards[index - 1];
    return above && (above.length > 1 || card.length > 1) ? ['', ...card] : card;
  });
}

/** The worst finding in full and a line for each that fits; then the rows left over go to the next worst. */
function fitCards(findings: readonly Finding[], report: Report, view: View, rows: number): string[][] {
  const draw = (finding: Finding, size: CardSize): string[] => findingCard(finding, view, size, report.fix);
  const cards = findings.slice(0, MIN_FINDINGS).map((finding, index) => draw(finding, index === 0 ? 'short' : 'line'));
  const place = (index: number, size: CardSize): boolean => {
    const finding = findings[index];
    if (!finding) return false;
    const card = draw(finding, size);
    const fits = countRows(stack(cards.toSpliced(index, 1, card)), usableWidth(view)) <= rows;
    if (fits) cards[index] = card;
    return fits;
  };
  place(0, 'card');
  const mostFindings = report.audit ? AUDIT_FINDINGS : rows;
  while (cards.length < mostFindings && place(cards.length, 'line'));
  for (const size of ['labelled', 'short', 'card'] as const) {
    for (let index = 1; index < cards.length && place(index, size); index++);
  }
  return cards;
}

/** The report that a person gets after a run: two lines for a clean pass, one screen for a block. */
export function screenLines(report: Report, view: View): string[] {
  const { main, aside, minor } = selectFindings(report);
  const answer = answerLines(report, view);
  const advice = spaced([answer, adviceLines(report, view)]);
  const warnings = warningLines(report, view);
  if (main.length + aside.length + advice.length === 0 && !report.fix && !report.audit) {
    return [
      ...verdictLines(report, view, ['reviewgate', ...changeFacts(report)]),
      ...gapLines(report, view),
      ...(minor.length > 0 ? [`${plural(minor.length, 'minor finding')}, not blocking: ${showCommand(view)}`] : []),
      ...warnings,
      ...nextLines(report),
    ];
  }

  const width = usableWidth(view);
  // An advisory review has no verdict, and its findings are the answer, so they are shown uncut.
  const isAdvice = report.verdict === null && report.complete && !report.audit;
  const wantsSummary = answer.length === 0 && (isAdvice || report.reason !== null);
  const summary = wantsSummary ? paragraph(report.summary, width, 2, isAdvice ? undefined : 2) : [];
  const around = (cards: readonly string[][], asideShown: number): string[] => {
    const more = moreLine([...main.slice(cards.length), ...aside.slice(asideShown), ...minor], view);
    return spaced([
      [headingLine(report, view), ...summary],
      stack(cards),
      aside.slice(0, asideShown).flatMap((finding) => findingCard(finding, view, 'labelled')),
      advice,
      report.audit ? matrixLines(report, view, AUDIT_MATRIX_ROWS) : [],
      [...auditLines(report, view), ...fixLines(report, view), ...more, ...gapLines(report, view), ...warnings],
      [...verdictLines(report, view), ...nextLines(report)],
    ]);
  };
  if (isAdvice) {
    const whole = main.map((finding) => findingCard(finding, view, 'whole'));
    return around(whole, aside.length);
  }
  if (report.audit) return around(fitCards(main, report, view, AUDIT_FINDING_ROWS), MAX_ASIDE);

  // When the screen is full, refuted and filtered findings are reduced to a count to make room for blocking ones.
  const fewestAside = report.verdict === 'BLOCK' ? 0 : 1;
  for (let asideShown = Math.min(aside.length, MAX_ASIDE); ; asideShown--) {
    const free = SCREEN_ROWS - countRows(around([], asideShown), width) - 1;
    const lines = around(fitCards(main, report, view, free), asideShown);
    if (asideShown <= fewestAside || countRows(lines, width) <= SCREEN_ROWS) return lines;
  }
}
