import { type Finding, isAtLeast } from '../../core/finding.js';
import type { Report } from '../../core/report.js';
import { plural } from '../../core/text.js';
import type { View } from '../render.js';
import { findingCard } from './card.js';
import { type Fitted, fitFindings } from './fit.js';
import { countRows, paint, paragraph, spaced, usableHeight, usableWidth } from './layout.js';
import {
  adviceLines,
  answerLines,
  auditLines,
  fixLines,
  gapLines,
  headingFacts,
  matrixLines,
  nextLines,
  verdictLines,
  warningLines,
} from './sections.js';
import { moreLine, selectFindings, showCommand } from './selection.js';

/** However much else there is to say, the findings get this many rows. */
const MIN_FINDING_ROWS = 8;
// An audit is read by scrolling, so it gets more than one screen. The rest of its findings are counted.
const AUDIT_FINDINGS = 25;
const AUDIT_FINDING_ROWS = 100;
const AUDIT_MATRIX_ROWS = 15;
const MAX_ASIDE = 3;
const NOTHING: Fitted = { lines: [], named: 0, isWhole: true };

export function headingLine(report: Report, view: View): string {
  return paint(view.color, headingFacts(report, view).join(' · '), 'dim');
}

/** Findings that do not block but should be fixed, if `rows` are enough to explain the first. */
function fitMinor(minor: readonly Finding[], report: Report, view: View, rows: number): Fitted {
  const worthRoom = minor.filter(({ severity }) => isAtLeast(severity, 'P2'));
  const fitted = fitFindings(worthRoom, report.fix, view, rows - 1);
  const lines = [paint(view.color, 'Not blocking:', 'dim'), ...fitted.lines];
  return fitted.named > 0 && countRows(lines, view) <= rows ? { ...fitted, lines } : NOTHING;
}

/** The report that a person gets after a run: two lines for a clean pass, one screen for a block. */
export function screenLines(report: Report, view: View): string[] {
  const { main, aside, minor } = selectFindings(report);
  const answer = answerLines(report, view);
  const advice = spaced([answer, adviceLines(report, view)]);
  const warnings = warningLines(report, view);
  if (main.length + aside.length + advice.length === 0 && !report.fix && !report.audit) {
    return [
      ...verdictLines(report, view, headingFacts(report, view)),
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
  const around = (first: Fitted, asideShown: number, second = NOTHING): string[] => {
    const more = moreLine([...main.slice(first.named), ...aside.slice(asideShown), ...minor.slice(second.named)], view);
    if (more.length === 0 && !(first.isWhole && second.isWhole)) more.push(`In full: ${showCommand(view)}`);
    return spaced([
      [headingLine(report, view), ...summary],
      first.lines,
      aside.slice(0, asideShown).flatMap((finding) => findingCard(finding, view, 'labelled')),
      second.lines,
      advice,
      report.audit ? matrixLines(report, view, AUDIT_MATRIX_ROWS) : [],
      [...auditLines(report, view), ...fixLines(report, view), ...more, ...gapLines(report, view), ...warnings],
      [...verdictLines(report, view), ...nextLines(report)],
    ]);
  };
  if (isAdvice) {
    const lines = spaced(main.map((finding) => findingCard(finding, view, 'whole')));
    return around({ lines, named: main.length, isWhole: true }, aside.length);
  }
  if (report.audit)
    return around(fitFindings(main.slice(0, AUDIT_FINDINGS), report.fix, view, AUDIT_FINDING_ROWS), MAX_ASIDE);

  /** What is left for one more block of findings, with a blank line above it. */
  const freeRows = (lines: readonly string[]): number => usableHeight(view) - countRows(lines, view) - 1;
  // When the screen is full, refuted and filtered findings are reduced to a count to make room for blocking ones.
  const fewestAside = report.verdict === 'BLOCK' ? 0 : 1;
  for (let asideShown = Math.min(aside.length, MAX_ASIDE); ; asideShown--) {
    const free = freeRows(around(NOTHING, asideShown));
    const first = fitFindings(main, report.fix, view, Math.max(free, MIN_FINDING_ROWS));
    const fits = first.named === main.length && countRows(first.lines, view) <= free;
    if (!fits && asideShown > fewestAside) continue;
    const lines = around(first, asideShown);
    const hasRoom = report.verdict === 'BLOCK' && first.isWhole;
    return hasRoom ? around(first, asideShown, fitMinor(minor, report, view, freeRows(lines))) : lines;
  }
}
