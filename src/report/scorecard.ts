import { sum } from '../core/collections.js';
import type { Finding, Severity } from '../core/finding.js';
import type { Report } from '../core/report.js';
import { isUnresolved, severityCounts } from './facts.js';

const AREAS = ['Security', 'Quality', 'Compatibility', 'Completeness'] as const;
type Area = (typeof AREAS)[number];

/** Models name categories freely, so these match parts of words. What matches none is a matter of quality. */
const CATEGORIES: [Area, RegExp][] = [
  ['Security', /secur|privacy|secret|auth|inject|crypto|vulnerab/i],
  ['Compatibility', /compat|environment|dependenc|config|portab|breaking|migration|accessib|\b(api|ui)\b/i],
  ['Completeness', /complete|\btest|coverage|\bdoc(s|umentation)?\b|\bgaps?\b|requirement/i],
];

const PENALTY: Record<Severity, number> = { P0: 8, P1: 4, P2: 2, P3: 1, P4: 0 };

export const SCORECARD_RULE =
  'Each area starts at 10 and loses 8 for an open P0, 4 for a P1, 2 for a P2 and 1 for a P3.';

export interface AreaScore {
  area: Area;
  /** Out of 10. */
  score: number;
  /** "1 P1, 2 P3", or "none". */
  counts: string;
}

export function scorecardArea({ category, cwe }: Finding): Area {
  return CATEGORIES.find(([, pattern]) => pattern.test(category))?.[0] ?? (cwe ? 'Security' : 'Quality');
}

/** Empty unless a model read the whole change: otherwise a lack of findings would wrongly score 10. */
export function scoreAreas(report: Report): AreaScore[] {
  if (!report.complete || !report.reviewers.some((reviewer) => reviewer.status === 'ok')) return [];
  const open = report.findings.filter(isUnresolved);
  return AREAS.map((area) => {
    const findings = open.filter((finding) => scorecardArea(finding) === area);
    const lost = sum(findings.map((finding) => PENALTY[finding.severity]));
    const counts = severityCounts(findings).map(([severity, count]) => `${count} ${severity}`);
    return { area, score: Math.max(0, 10 - lost), counts: counts.join(', ') || 'none' };
  });
}
