// The wording around reviews that nobody waits for.
import { blockingFindings, type Finding, isAtLeast, type Verdict } from '../core/finding.js';
import type { Report } from '../core/report.js';
import { oneLine, plural } from '../core/text.js';
import type { Decision } from '../findings/decide.js';
import { excusedCount } from './excuses.js';
import { placeOf } from './labels.js';

const MOST_FINDINGS = 5;

export const NOT_PUSH_GATED =
  'this commit waits for its review, although "background" is set, because no pre-push hook of reviewgate is active to gate the push. `reviewgate doctor` says why.';
export const BACKGROUND_HINT =
  'To commit without waiting, and have the push wait instead: reviewgate install --background';

/** What came of one background review. */
export interface News {
  label: string;
  run: string;
  verdict: Verdict | null;
  result: Decision['result'];
  findings: Finding[];
  failure: string | null;
}

export function queuedSteps(report: Report): string[] {
  const excused = report.excused?.length ? ` (excused: ${excusedCount(report)})` : '';
  return [
    ...report.notices,
    `reviewgate: local checks passed${excused}. The review runs in the background; see: reviewgate status`,
  ];
}

const findingLine = (finding: Finding): string =>
  [finding.severity, placeOf(finding), oneLine(finding.title), `(${finding.id})`].filter(Boolean).join(' ');

function worthTelling(news: News): Finding[] {
  const blocking = blockingFindings(news);
  return blocking.length > 0
    ? blocking
    : news.findings.filter(({ state, severity }) => state === 'open' && isAtLeast(severity, 'P2'));
}

export function newsHeadline({ label, verdict, result }: News): string {
  const outcome = result === 'incomplete' ? 'NOT REVIEWED' : (verdict ?? 'passed');
  return `${outcome} for ${oneLine(label, 80)}, reviewed in the background`;
}

/** For a desktop notification; null where there is nothing to act on. */
export function newsSummary(news: News): string | null {
  const [first, ...more] = worthTelling(news);
  if (first) return findingLine(first) + (more.length > 0 ? `, and ${more.length} more` : '');
  return news.result === 'passed' ? null : (news.failure ?? 'See: reviewgate status');
}

export function newsText(news: News, byAgent: boolean): string {
  const findings = worthTelling(news);
  const more = findings.length - MOST_FINDINGS;
  const mend = byAgent ? 'Fix this in a new commit.' : 'The push will stop on this.';
  const step = {
    blocked: `${mend} For the details and the command that fixes: reviewgate status`,
    incomplete: `${oneLine(news.failure ?? '', 300)}. The push will try again; to do so now: reviewgate status --wait`,
    passed: findings.length > 0 && `For the details: reviewgate show ${news.run}`,
  }[news.result];
  const lines = [
    ...findings.slice(0, MOST_FINDINGS).map(findingLine),
    more > 0 && `and ${plural(more, 'more finding')}`,
    step,
  ];
  return [newsHeadline(news), ...lines.filter(Boolean).map((line) => `  ${line}`)].join('\n');
}
