import { blockingFindings, type Finding, SEVERITIES, type Severity, type Verdict } from '../core/finding.js';
import type { FixResult, Report, ReviewerResult, Usage } from '../core/report.js';
import { oneLine, plural } from '../core/text.js';

export type Headline = Verdict | 'NOT REVIEWED' | 'NO VERDICT';

export function headline(report: Report): Headline {
  return report.verdict ?? (report.complete && !report.bypassed ? 'NO VERDICT' : 'NOT REVIEWED');
}

/** Still in the code, and not dismissed. A refuted finding counts only while it blocks. */
export function isUnresolved(finding: Finding): boolean {
  return finding.blocking || finding.state === 'open' || finding.state === 'deferred';
}

/** The severities that occur, worst first. */
export function severityCounts(findings: readonly Finding[]): [Severity, number][] {
  const countOf = (severity: Severity): number => findings.filter((finding) => finding.severity === severity).length;
  return SEVERITIES.map((severity): [Severity, number] => [severity, countOf(severity)]).filter(([, n]) => n > 0);
}

export function duration(ms: number): string {
  if (ms < 9950) return `${(ms / 1000).toFixed(1)} s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 120) return `${seconds} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

function reviewerName(reviewer: ReviewerResult): string {
  const labels = [reviewer.selfReview && 'self-review', reviewer.status === 'failed' && 'failed'].filter(Boolean);
  return oneLine(reviewer.name, 60) + (labels.length > 0 ? ` (${labels.join(', ')})` : '');
}

/** Commits and pull requests are not among these, since they may be anyone's. */
const OWN_WORK: readonly Report['target']['kind'][] = ['staged', 'unstaged', 'uncommitted', 'push'];

/** An agent, or whoever reads a pull request, would take "you" to mean themselves. */
type Audience = 'person' | 'agent' | 'public';

/** "claude → codex", "you → codex", or "reviewer: codex" where there is no telling who wrote it. */
function pairing(report: Report, audience: Audience): string {
  const { author, target, trigger } = report;
  const reviewers = reviewerNames(report);
  if (!reviewers) return '';
  const isOwnWork = OWN_WORK.includes(target.kind) && trigger !== 'mcp' && trigger !== 'agent-hook';
  if (audience === 'person' && isOwnWork && ['unknown', 'human'].includes(author)) return `you → ${reviewers}`;
  if (author !== 'unknown') return `${oneLine(author, 60)} → ${reviewers}`;
  return `${report.reviewers.length > 1 ? 'reviewers' : 'reviewer'}: ${reviewers}`;
}

/** What was reviewed and by whom: "staged", "3 files +42 −7", "claude → codex". */
export function changeFacts(report: Report, audience: Audience): string[] {
  const { files, added, removed } = report.stat;
  // None may also mean that they were never counted.
  const lines = report.target.kind === 'audit' || added + removed === 0 ? '' : ` +${added} −${removed}`;
  return [
    oneLine(report.target.label, 80),
    files > 0 ? plural(files, 'file') + lines : '',
    pairing(report, audience),
  ].filter(Boolean);
}

/** What follows the verdict: "1 blocking", "cycle 1 of 3", "38 s". */
export function headlineFacts(report: Report): string[] {
  const blocking = blockingFindings(report).length;
  const inLoop = report.cycles > 1 || (report.verdict === 'BLOCK' && report.cycles > 0 && report.maxCycles > 1);
  return [
    blocking > 0 ? `${blocking} blocking` : '',
    report.quick ? 'quick review' : '',
    report.verdict && !report.complete ? 'review incomplete' : '',
    report.bypassed ? 'gate bypassed' : '',
    inLoop ? `cycle ${report.cycles} of ${Math.max(report.cycles, report.maxCycles)}` : '',
    report.cached ? 'cached' : duration(report.ms),
  ].filter(Boolean);
}

/** Why there is no verdict, or the reason for a verdict that no finding explains. */
export function reasonOf(report: Report): string | null {
  return report.reason ?? (headline(report) === 'NOT REVIEWED' ? 'no reviewer gave an answer' : null);
}

const FIX_STATUS = { applied: 'Fix applied', saved: 'Fix saved, not applied', none: 'No fix' } as const;

export function fixHeadline(fix: FixResult): string {
  const by = fix.fixer ? ` (by ${oneLine(fix.fixer, 60)})` : '';
  return `${FIX_STATUS[fix.status]}${by}${fix.reason ? `: ${oneLine(fix.reason, 1500)}` : ''}`;
}

export const OWN_FAMILY_NOTE = "The fix was checked by its own family: the fixer is of the reviewer's family.";

export function alternativeTexts({ alternatives }: Report): string[] {
  return alternatives.map(({ approach, tradeoffs }) =>
    tradeoffs ? `${approach}\nTrade-offs: ${tradeoffs}` : approach,
  );
}

export function auditFacts(report: Report): string[] {
  const { audit } = report;
  if (!audit) return [];
  return [
    `${plural(audit.raw, 'raw finding')}, ${audit.unique} unique`,
    audit.fixed ? `open findings: ${audit.fixed.before} before the fix, ${audit.fixed.after} after` : '',
    audit.shard ? `shard ${audit.shard.index} of ${audit.shard.of}` : '',
    oneLine([...audit.languages, ...audit.tooling].join(', ')),
  ].filter(Boolean);
}

/** Only the figures that the back end gave. */
export function usageFacts(usage: Usage | null): string[] {
  const count = (tokens: number | null | undefined, way: string): string =>
    typeof tokens === 'number' ? `${tokens.toLocaleString('en-US')} tokens ${way}` : '';
  const cost = typeof usage?.costUsd === 'number' ? dollars(usage.costUsd) : '';
  return [count(usage?.inputTokens, 'in'), count(usage?.outputTokens, 'out'), cost].filter(Boolean);
}

export function describeReviewer(reviewer: ReviewerResult): string {
  const { family, model, effort, ms, usage } = reviewer;
  const settings = [family, model, effort && `${effort} effort`].flatMap((fact) => (fact ? oneLine(fact) : []));
  return [reviewerName(reviewer), ...settings, duration(ms), ...usageFacts(usage)].join(' · ');
}

export function dollars(amount: number): string {
  return `$${amount.toFixed(amount > 0 && amount < 0.01 ? 4 : 2)}`;
}

/** Each failed reviewer with its code and its own reason, and on a second line the way to mend it. */
export function reviewerFailures(report: Report): string[] {
  return report.reviewers.flatMap(({ name, error }) =>
    error ? [`${name} failed: ${error.code}: ${error.message}${error.hint ? `\n${error.hint}` : ''}`] : [],
  );
}

/** The report with each failed reviewer's hint reworded. */
export function withHints(report: Report, reword: (hint: string) => string): Report {
  const reviewers = report.reviewers.map(({ error, ...reviewer }) => ({
    ...reviewer,
    error: error?.hint ? { ...error, hint: reword(error.hint) } : error,
  }));
  return { ...report, reviewers };
}

export function reviewerNames(report: Report): string {
  return [...new Set(report.reviewers.map(reviewerName))].join(', ');
}

/** Which model found what. */
interface Agreement {
  models: string[];
  /** For each finding, the severity that each of `models` gave it, or null where one did not raise it. */
  rows: { finding: Finding; severities: (Severity | null)[] }[];
  /** For each of `models`: all that it raised, and what nobody else did. */
  totals: { found: number; alone: number }[];
}

/** Null when no model raised anything. A reviewer that found nothing still has its column. */
export function agreementTable(report: Report): Agreement | null {
  const findings = report.findings.filter((finding) => finding.source === 'model');
  if (findings.length === 0) return null;
  const answered = report.reviewers.filter((reviewer) => reviewer.status === 'ok').map((reviewer) => reviewer.name);
  const models = [...new Set([...answered, ...findings.flatMap((finding) => finding.reviewers)])];
  const rows = findings.map((finding) => {
    const given = new Map(Object.entries(finding.severities));
    const severities = models.map((model) =>
      finding.reviewers.includes(model) ? (given.get(model) ?? finding.severity) : null,
    );
    return { finding, severities };
  });
  const totals = models.map((model) => {
    const found = findings.filter((finding) => finding.reviewers.includes(model));
    return { found: found.length, alone: found.filter((finding) => finding.reviewers.length === 1).length };
  });
  return { models, rows, totals };
}
