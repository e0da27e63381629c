// What a report says about excused hits, and about how to excuse one.
import { unwantedPart } from '../checks/unwanted-files.js';
import { ALLOWABLE_CHECKS } from '../config/types.js';
import { sortedOnce } from '../core/collections.js';
import { blockingFindings } from '../core/finding.js';
import type { Report } from '../core/report.js';
import { oneLine, plural } from '../core/text.js';
import { placeOf } from './labels.js';

const LEAD = 'If it belongs here, add this to "allow" in the config and commit that first:';
const MOST_PATHS = 12;

/** "3 local findings (2 by allow, 1 by a marker)"; empty if there are none. */
export function excusedCount({ excused = [] }: Report): string {
  const byAllow = excused.filter(({ by }) => by === 'allow').length;
  const byMarker = excused.length - byAllow;
  const ways = [byAllow > 0 && `${byAllow} by allow`, byMarker > 0 && `${byMarker} by a marker`].filter(Boolean);
  return excused.length > 0 ? `${plural(excused.length, 'local finding')} (${ways.join(', ')})` : '';
}

export function excusedList({ excused = [] }: Report): string[] {
  return excused.map(
    ({ check, file, line, by, reason }) =>
      `${placeOf({ file, line })} (${oneLine(check, 40)}), by ${by}: ${oneLine(reason, 200)}`,
  );
}

/** A glob that matches this path and no other. */
function exactGlob(path: string): string {
  const escaped = path.replace(/[\\*?[\]{}()!+@|"]/g, '\\$&');
  return path.includes('/') ? escaped : `/${escaped}`;
}

/** The `allow` entry that would cover what blocks. It is for a person only. */
export function allowSteps(report: Report): string[] {
  const covered = blockingFindings(report).flatMap(({ source, file, reviewers }) => {
    const check = ALLOWABLE_CHECKS.find((name) => name === reviewers[0]);
    if (source !== 'check' || !file || !check) return [];
    return { check, path: (check === 'accidental-files' && unwantedPart(file)) || file };
  });
  if (covered.length === 0) return [];
  const list = (items: string[]): string => `[${items.map((item) => JSON.stringify(item)).join(', ')}]`;
  const paths = sortedOnce(covered.map(({ path }) => exactGlob(path)));
  const checks = list(sortedOnce(covered.map(({ check }) => check)));
  const more = paths.length > MOST_PATHS ? ` (and ${plural(paths.length - MOST_PATHS, 'more path')})` : '';
  return [`${LEAD}\n  { "paths": ${list(paths.slice(0, MOST_PATHS))}, "checks": ${checks}, "reason": "…" }${more}`];
}

/** A person's run, as an agent that looks it up may see it. */
export function withoutAllowSteps(report: Report): Report {
  return { ...report, next: report.next.filter((step) => !step.startsWith(LEAD)) };
}
