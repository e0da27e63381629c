import { sum } from '../core/collections.js';
import { type Finding, isAtLeast, type Severity } from '../core/finding.js';
import type { Report } from '../core/report.js';
import { isUnresolved, severityCounts } from './facts.js';

const AREAS = ['Correctness', 'Security', 'Compatibility', 'Completeness', 'Quality'] as const;
type Area = (typeof AREAS)[number];

/** Models name categories freely, so these match parts of words. The first match counts. */
const CATEGORIES: [Area, RegExp][] = [
  ['Security', /secur|privacy|secret|auth|inject|crypto|vulnerab/i],
  ['Compatibility', /compat|environment|dependenc|config|portab|breaking|migration|accessib|\b(api|ui)\b/i],
  ['Completeness', /complete|\btest|coverage|\bdoc(s|umentation)?\b|\bgaps?\b|requirement/i],
  ['Correctness', /correct|bug|regress|logic|behavio|crash|error|concurren|\brace|leak|edge|loss|reliab/i],
  ['Quality', /quality|style|maintain|readab|naming|duplicat|dead|complex|perf|architect|design|practice|\brule/i],
];

/** Reviewers file a change that breaks its users under the lens that found it, which is mostly correctness. */
const BREAKS_USERS =
  /no longer (work|accept|support|recogni[sz]|pars|valid|honou?r)|backwards?.(in)?compat|breaking change|breaks? existing/i;

/** The lenses that send a reviewer through an area, and the words with which one says that part of it was left out. */
const COVERAGE: Record<Area, { lenses: string[]; gap: RegExp }> = {
  Correctness: {
    lenses: ['correctness'],
    gap: /correctness|\blogic|edge case|error (handling|path)|concurren|\brace|run-?time behavio/i,
  },
  Security: {
    lenses: ['security'],
    gap: /secur|privacy|\bauth([nz]?\b|entic|ori[sz])|permission|injection|crypto|vulnerab|saniti[sz]/i,
  },
  Compatibility: {
    lenses: ['environment', 'architecture'],
    gap: /compat|caller|consumer|downstream|platform|windows|macos|browser|(older|other) \w* ?versions|migration|deploy/i,
  },
  Completeness: {
    lenses: ['tests', 'docs', 'document'],
    gap: /\btest(s|ing| suite)\b|coverage|\bdoc(s|umentation)\b|requirement/i,
  },
  Quality: { lenses: ['quality', 'best-practice'], gap: /quality|maintainab|performance|under load/i },
};

const PENALTY: Record<Severity, number> = { P0: 8, P1: 4, P2: 2, P3: 1, P4: 0 };

export const SCORECARD_RULE =
  'Each area starts at 10 and loses 8 for an open P0, 4 for a P1, 2 for a P2 and 1 for a P3. ' +
  'It gets no 10 unless a lens covered it and the reviewer listed none of it as not checked.';

interface AreaScore {
  area: Area;
  /** Out of 10, or why it has none. */
  score: number | 'not checked' | 'partly checked';
  /** "1 P1, 2 P3", or "none". */
  counts: string;
}

const namedArea = ({ category }: Finding): Area | undefined =>
  CATEGORIES.find(([, pattern]) => pattern.test(category))?.[0];

/** For code scanning, to which a bug with a weakness id is a security alert too. */
export function isSecurityAlert(finding: Finding): boolean {
  const area = namedArea(finding);
  return area === 'Security' || (Boolean(finding.cwe) && area !== 'Compatibility' && area !== 'Completeness');
}

function mainArea(finding: Finding): Area {
  const { cwe, severity, source } = finding;
  const area = namedArea(finding);
  if (!area) return cwe ? 'Security' : isAtLeast(severity, 'P2') ? 'Correctness' : 'Quality';
  // Reviewers are told that P1 means wrong behaviour, whatever they file it under.
  return area === 'Quality' && source === 'model' && isAtLeast(severity, 'P1') ? 'Correctness' : area;
}

function countsIn(area: Area, finding: Finding): boolean {
  return mainArea(finding) === area || (area === 'Compatibility' && BREAKS_USERS.test(finding.title));
}

function scoreWithoutLoss(area: Area, report: Report): AreaScore['score'] {
  const { lenses, gap } = COVERAGE[area];
  if (!lenses.some((lens) => report.lenses.includes(lens))) return 'not checked';
  return report.notChecked.some((item) => gap.test(item)) ? 'partly checked' : 10;
}

/** Empty unless a model read the whole change: otherwise a lack of findings would wrongly score 10. */
export function scoreAreas(report: Report): AreaScore[] {
  if (!report.complete || !report.reviewers.some((reviewer) => reviewer.status === 'ok')) return [];
  const open = report.findings.filter(isUnresolved);
  return AREAS.map((area) => {
    const findings = open.filter((finding) => countsIn(area, finding));
    const lost = sum(findings.map((finding) => PENALTY[finding.severity]));
    const counts = severityCounts(findings).map(([severity, count]) => `${count} ${severity}`);
    const score = lost > 0 ? Math.max(0, 10 - lost) : scoreWithoutLoss(area, report);
    return { area, score, counts: counts.join(', ') || 'none' };
  });
}
