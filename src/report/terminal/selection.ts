import { tally } from '../../core/collections.js';
import { blockingFindings, type Finding, isAtLeast, isFiltered } from '../../core/finding.js';
import type { Report } from '../../core/report.js';
import { printable } from '../../core/text.js';
import type { View } from '../render.js';

/** What a short report has to say about each finding. */
interface Selection {
  /** What the verdict rests on, worst first. */
  main: Finding[];
  /** Raised as serious, then refuted, filtered or found outside the change; and what was fixed. Worth a label. */
  aside: Finding[];
  /** The others that are still open. */
  minor: Finding[];
}

export function selectFindings(report: Report): Selection {
  const blocking = blockingFindings(report);
  const rest = report.findings.filter((finding) => !finding.blocking);
  const open = rest.filter((finding) => finding.state === 'open');
  const serious = (finding: Finding): boolean => isAtLeast(finding.severity, 'P1');
  let main = open;
  if (blocking.length > 0) main = report.audit ? [...blocking, ...open] : blocking;
  else if (report.verdict === 'APPROVE' && !report.audit) main = [];

  const setAside = [
    ...rest.filter((finding) => finding.state === 'refuted'),
    ...report.filtered.filter((finding) => finding.state !== 'dismissed'),
  ];
  // With a lower `blockOn`, a milder one may be all that explains the verdict.
  const unexplained = report.verdict === 'CONCERNS' && !open.some(({ severity }) => isAtLeast(severity, 'P2'));
  const shown = new Set(main);
  const others = open.filter((finding) => !shown.has(finding));
  return {
    main,
    aside: [
      ...setAside.filter((finding) => unexplained || serious(finding)),
      ...others.filter(serious),
      ...rest.filter((finding) => finding.state === 'deferred' && report.verdict === 'CONCERNS'),
      ...rest.filter((finding) => finding.state === 'fixed' && blocking.length === 0),
    ],
    minor: others.filter((finding) => !serious(finding)),
  };
}

function leftOutLabel(finding: Finding): string {
  if (isFiltered(finding)) return 'filtered';
  if (finding.blocking) return 'more blocking';
  return finding.state === 'open' ? 'more, not blocking' : finding.state;
}

export const showCommand = ({ asTyped = String }: View): string => printable(asTyped('reviewgate show'));

/** "3 more blocking; 1 refuted: reviewgate show", for what had no room. */
export function moreLine(leftOut: readonly Finding[], view: View): string[] {
  const counts = [...tally(leftOut.map(leftOutLabel))].map(([kind, count]) => `${count} ${kind}`);
  return counts.length > 0 ? [`${counts.join('; ')}: ${showCommand(view)}`] : [];
}
