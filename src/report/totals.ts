import { sum, tally } from '../core/collections.js';
import type { Finding } from '../core/finding.js';
import { type Report, type ReviewerResult, totalUsage } from '../core/report.js';
import { compareText } from '../core/text.js';
import { type Headline, headline } from './facts.js';

export type Stats = ReturnType<typeof computeStats>;

function median(values: readonly number[]): number | null {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = sorted.slice(Math.ceil(sorted.length / 2) - 1, Math.floor(sorted.length / 2) + 1);
  return middle.length > 0 ? sum(middle) / middle.length : null;
}

/** Each finding once, as the last run left it, with everyone who ever raised it. */
function distinctFindings(oldestFirst: readonly Report[], dismissedIds: ReadonlySet<string>): Finding[] {
  const latest = new Map<string, Finding>();
  for (const finding of oldestFirst.flatMap((report) => report.findings)) {
    const reviewers = [...new Set([...(latest.get(finding.id)?.reviewers ?? []), ...finding.reviewers])];
    const state = dismissedIds.has(finding.id) ? 'dismissed' : finding.state;
    latest.set(finding.id, { ...finding, reviewers, state });
  }
  return [...latest.values()];
}

/** Most frequent first. */
function countCategories(findings: readonly Finding[]) {
  return [...tally(findings.map(({ category }) => category.trim().toLowerCase() || 'general'))]
    .map(([category, count]) => ({ category, count }))
    .sort((a, b) => b.count - a.count || compareText(a.category, b.category));
}

function reviewerStats(name: string, allCalls: readonly ReviewerResult[], findings: readonly Finding[]) {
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
    usage: totalUsage(calls.map((call) => call.usage)),
    raised: raised.length,
    fixed: count('fixed'),
    dismissed: count('dismissed'),
    refuted: count('refuted'),
  };
}

export function computeStats(reports: readonly Report[], dismissedIds: ReadonlySet<string>) {
  const oldestFirst = reports.toSorted((a, b) => Date.parse(a.startedAt) - Date.parse(b.startedAt));
  const gated = reports.filter((report) => !report.bypassed);
  const ended = (outcome: Headline): number => gated.filter((report) => headline(report) === outcome).length;
  // A cached answer is not a call, and would pull the median down.
  const paid = reports.filter((report) => !report.cached && report.reviewers.length > 0);
  const calls = paid.flatMap((report) => report.reviewers);
  const findings = distinctFindings(oldestFirst, dismissedIds);
  const fromModels = findings.filter((finding) => finding.source === 'model');
  const names = new Set([...calls.map((call) => call.name), ...fromModels.flatMap((finding) => finding.reviewers)]);
  return {
    schemaVersion: 1,
    runs: reports.length,
    since: oldestFirst[0]?.startedAt ?? null,
    // Bypasses are counted apart, so that these and `bypasses` add up to `runs`.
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
    usage: totalUsage(calls.map((call) => call.usage)),
    categories: countCategories(findings),
    reviewers: [...names].sort().map((name) => reviewerStats(name, calls, fromModels)),
  };
}
