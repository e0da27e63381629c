import { groupBy, sum } from '../core/collections.js';
import type { Finding } from '../core/finding.js';
import type { Report, ReviewerResult, Usage } from '../core/report.js';
import { compareText } from '../core/text.js';
import { type Headline, headline } from './facts.js';

export interface ReviewerStats {
  name: string;
  /** Runs that called it; a cached answer is not one. */
  runs: number;
  failures: number;
  ms: number;
  usage: Usage;
  raised: number;
  fixed: number;
  dismissed: number;
  refuted: number;
}

export interface Stats {
  schemaVersion: 1;
  runs: number;
  /** When the oldest run started. */
  since: string | null;
  /** Bypasses are counted apart, so that these and `bypasses` add up to `runs`. */
  verdicts: { APPROVE: number; CONCERNS: number; BLOCK: number; notReviewed: number; noVerdict: number };
  bypasses: number;
  cacheHits: number;
  /** The median is of the runs that called a model. */
  time: { totalMs: number; medianMs: number | null };
  /** Null where no back end reported the figure. */
  usage: Usage;
  /** Most frequent first. A finding counts once, however many runs showed it. */
  categories: { category: string; count: number }[];
  reviewers: ReviewerStats[];
}

function totalUsage(calls: readonly ReviewerResult[]): Usage {
  const total = (key: keyof Usage): number | null => {
    const known = calls.flatMap(({ usage }) => usage?.[key] ?? []);
    return known.length > 0 ? sum(known) : null;
  };
  return { inputTokens: total('inputTokens'), outputTokens: total('outputTokens'), costUsd: total('costUsd') };
}

function median(values: readonly number[]): number | null {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = sorted.slice(Math.ceil(sorted.length / 2) - 1, Math.floor(sorted.length / 2) + 1);
  return middle.length > 0 ? sum(middle) / middle.length : null;
}

/** Each finding as the last run left it, with everyone who ever raised it. */
function distinctFindings(oldestFirst: readonly Report[], dismissedIds: ReadonlySet<string>): Finding[] {
  const latest = new Map<string, Finding>();
  for (const finding of oldestFirst.flatMap((report) => report.findings)) {
    const reviewers = [...new Set([...(latest.get(finding.id)?.reviewers ?? []), ...finding.reviewers])];
    const state = dismissedIds.has(finding.id) ? 'dismissed' : finding.state;
    latest.set(finding.id, { ...finding, reviewers, state });
  }
  return [...latest.values()];
}

function countCategories(findings: readonly Finding[]): Stats['categories'] {
  return [...groupBy(findings, ({ category }) => category.trim().toLowerCase() || 'general')]
    .map(([category, { length }]) => ({ category, count: length }))
    .sort((a, b) => b.count - a.count || compareText(a.category, b.category));
}

function reviewerStats(name: string, allCalls: readonly ReviewerResult[], findings: readonly Finding[]): ReviewerStats {
  const calls = allCalls.filter((call) => call.name === name);
  const raised = findings.filter((finding) => finding.reviewers.includes(name));
  // A refuted P0 stays open, so its state does not tell.
  const fates = raised.map(({ state, challenge }) =>
    state === 'open' && challenge?.outcome === 'refuted' ? 'refuted' : state,
  );
  const count = (fate: Finding['state']): number => fates.filter((each) => each === fate).length;
  return {
    name,
    runs: calls.length,
    failures: calls.filter((call) => call.status === 'failed').length,
    ms: sum(calls.map((call) => call.ms)),
    usage: totalUsage(calls),
    raised: raised.length,
    fixed: count('fixed'),
    dismissed: count('dismissed'),
    refuted: count('refuted'),
  };
}

export function computeStats(reports: readonly Report[], dismissedIds: ReadonlySet<string>): Stats {
  const oldestFirst = reports.toSorted((a, b) => Date.parse(a.startedAt) - Date.parse(b.startedAt));
  const gated = reports.filter((report) => !report.bypassed);
  const ended = (outcome: Headline): number => gated.filter((report) => headline(report) === outcome).length;
  const paid = reports.filter((report) => !report.cached && report.reviewers.length > 0);
  const calls = paid.flatMap((report) => report.reviewers);
  const findings = distinctFindings(oldestFirst, dismissedIds);
  const fromModels = findings.filter((finding) => finding.source === 'model');
  const names = new Set([...calls.map((call) => call.name), ...fromModels.flatMap((finding) => finding.reviewers)]);
  return {
    schemaVersion: 1,
    runs: reports.length,
    since: oldestFirst[0]?.startedAt ?? null,
    verdicts: {
      APPROVE: ended('APPROVE'),
      CONCERNS: ended('CONCERNS'),
      BLOCK: ended('BLOCK'),
      notReviewed: ended('NOT REVIEWED'),
      noVerdict: ended('NO VERDICT'),
    },
    bypasses: reports.length - gated.length,
    cacheHits: reports.filter((report) => report.cached).length,
    time: { totalMs: sum(reports.map((report) => report.ms)), medianMs: median(paid.map((report) => report.ms)) },
    usage: totalUsage(calls),
    categories: countCategories(findings),
    reviewers: [...names].sort().map((name) => reviewerStats(name, calls, fromModels)),
  };
}
