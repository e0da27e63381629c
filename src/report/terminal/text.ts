import type { Report } from '../../core/report.js';
import { oneLine } from '../../core/text.js';
import { excusedCount, excusedList } from '../excuses.js';
import { describeReviewer, withHints } from '../facts.js';
import { filesWith } from '../labels.js';
import { renderPatch } from '../patch.js';
import type { View } from '../render.js';
import { agentLines } from './agent.js';
import { findingCard } from './card.js';
import { ALL, paint, paragraph, spaced, usableWidth } from './layout.js';
import { headingLine, screenLines } from './screen.js';
import {
  adviceLines,
  auditLines,
  bulletLines,
  fixLines,
  matrixLines,
  nextLines,
  verdictLines,
  warningLines,
} from './sections.js';

/** Everything that a run recorded. */
function fullLines(report: Report, view: View): string[] {
  const run = oneLine(`run ${report.id} · ${report.trigger} · ${report.startedAt}`);
  const patch = report.fix?.patch ? renderPatch(report.fix.patch, view.color).split('\n').slice(0, -1) : [];
  return spaced([
    view.audience === 'agent' ? verdictLines(report, view) : [],
    [headingLine(report, view), paint(view.color, run, 'dim')],
    paragraph(report.summary, usableWidth(view), 2),
    ...[...report.findings, ...report.filtered].map((finding) => findingCard(finding, view, 'whole', report.fix)),
    adviceLines(report, view),
    matrixLines(report, view, ALL),
    auditLines(report, view),
    fixLines(report, view),
    patch.map((line) => `  ${line}`),
    [
      ...bulletLines('Reviewers', report.reviewers.map(describeReviewer), view),
      ...bulletLines('Lenses', report.lenses.length > 0 ? [report.lenses.join(', ')] : [], view),
      ...bulletLines('Checked', report.checked, view),
      ...bulletLines('Not checked', report.notChecked, view),
      ...bulletLines('Reviewed', filesWith(report, 'reviewed'), view),
      ...bulletLines('Skipped', filesWith(report, 'skipped'), view),
      ...bulletLines(`Excused: ${excusedCount(report)}`, excusedList(report), view),
      ...bulletLines('Not reviewed', filesWith(report, 'failed'), view),
    ],
    warningLines(report, view),
    [...verdictLines(report, view), ...nextLines(report)],
  ]);
}

function withTypedCommands(report: Report, { asTyped = String }: View): Report {
  const [next, notices] = [report.next.map((step) => asTyped(step)), report.notices.map((note) => asTyped(note))];
  return { ...withHints(report, asTyped), next, notices, reason: report.reason && asTyped(report.reason) };
}

export function renderText(report: Report, view: View): string {
  const short = view.audience === 'agent' ? agentLines : screenLines;
  return `${(view.full ? fullLines : short)(withTypedCommands(report, view), view).join('\n')}\n`;
}
