import { blockingFindings } from '../core/finding.js';
import type { Report } from '../core/report.js';
import { oneLine, plural } from '../core/text.js';
import { duration, headline, isUnresolved, reviewerNames } from './facts.js';
import type { View } from './render.js';
import { columns, OUTCOME_STYLE, paint } from './terminal/layout.js';

function remarks(report: Report): string[] {
  const blocking = blockingFindings(report).length;
  const others = report.findings.filter(isUnresolved).length - blocking;
  return [
    report.bypassed && 'bypassed',
    reviewerNames(report),
    report.quick && 'quick',
    blocking > 0 && `${blocking} blocking`,
    others > 0 && `${others} not blocking`,
    report.verdict === null && oneLine(report.reason ?? '', 60),
    report.verdict !== null && !report.complete && 'incomplete',
    report.fix && report.fix.status !== 'none' && `fix ${report.fix.status}`,
    report.cycles > 1 && plural(report.cycles, 'cycle'),
    report.cached ? 'cached' : report.ms > 0 && duration(report.ms),
  ].filter((remark): remark is string => Boolean(remark));
}

/** One line for each run, in the order given. A run's id starts with its date and time. Ends in a newline. */
export function renderLog(reports: readonly Report[], view: View): string {
  if (reports.length === 0) return 'No runs yet.\n';
  const rows = reports.map((report) => [
    paint(view.color, oneLine(report.id), 'dim'),
    paint(view.color, headline(report), OUTCOME_STYLE[headline(report)], 'bold'),
    report.trigger,
    oneLine(report.target.label, 30),
    remarks(report).join(' · '),
  ]);
  return `${columns(rows).join('\n')}\n`;
}
