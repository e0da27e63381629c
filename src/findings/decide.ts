import { type FilteredFinding, type Finding, isAtLeast, type Severity, type Verdict } from '../core/finding.js';
import { oneLine } from '../core/text.js';
import { type Ruling, rulingsFor } from './rulings.js';

/** What a review found, before anyone's dismissals and thresholds are applied to it. */
export interface Facts {
  findings: Finding[];
  filtered: FilteredFinding[];
  /** What each reviewer itself said. */
  opinions: { reviewer: string; verdict: Verdict | null }[];
  complete: boolean;
  /** The models that read the change; empty when none did. */
  readers: readonly unknown[];
}

/** The part of the config that turns findings into a verdict. */
export interface Thresholds {
  blockOn: Severity;
  minConfidence: number;
  minScore: number;
  challenge: boolean | 'auto' | 'all';
  failOn: 'block' | 'concerns';
  onError: 'block' | 'warn';
}

/** What the decision is for. */
interface Purpose {
  /** A hook is asking. `onError` holds only there. */
  hook?: boolean;
  /** Suggestions only: nothing blocks, and there is no verdict. */
  advisory?: boolean;
}

export interface Decision {
  verdict: Verdict | null;
  result: 'passed' | 'blocked' | 'incomplete';
  /** The review failed, and `onError` lets the change through. */
  bypassed: boolean;
  /** Those that block first, then those that are open. */
  findings: Finding[];
  filtered: FilteredFinding[];
  /** Explains a CONCERNS that no open finding explains. */
  because: string | null;
}

/** Under `challenge: "auto"`, a finding with this confidence blocks unchallenged. */
const SURE = 0.9;
const LOW_SCORE = 'its evidence score is under minScore';

/** Whether a finding blocks unless it is dismissed or refuted. */
function isBlocker(finding: Finding, { blockOn, minConfidence }: Thresholds): boolean {
  const { severity, source, anchored, confidence, reviewers } = finding;
  if (source === 'check') return isAtLeast(severity, 'P1') || isAtLeast(severity, blockOn);
  const trusted = reviewers.length > 1 || (confidence ?? 1) >= minConfidence;
  return anchored && isAtLeast(severity, blockOn) && trusted;
}

/** Whether the config has a second call try to disprove this finding. */
export function isChallenged(finding: Finding, thresholds: Thresholds): boolean {
  if (finding.proof?.status === 'reproduced') return false;
  const { challenge } = thresholds;
  if (!challenge) return false;
  if (challenge === 'all') return true;
  const isSure = challenge === 'auto' && (finding.confidence ?? 0) >= SURE;
  return !isSure && finding.reviewers.length === 1 && isBlocker(finding, thresholds);
}

function withState<T extends Finding>(
  given: T,
  ruling: Ruling | undefined,
  thresholds: Thresholds,
  mayBlock: boolean,
): T {
  // A stored refutation counts only where a fresh review would have asked for one.
  const isStale = given.challenge?.outcome === 'refuted' && !isChallenged(given, thresholds);
  const open: T = { ...given, ...(isStale && { challenge: null }), state: 'open', dismissal: null, blocking: false };
  const refuted = open.challenge?.outcome === 'refuted';
  if (given.state === 'fixed') return { ...open, state: 'fixed' };
  if (ruling?.kind === 'dismissed') return { ...open, state: 'dismissed', dismissal: ruling.reason };
  if (mayBlock && isBlocker(open, thresholds) && (!refuted || open.severity === 'P0'))
    return { ...open, blocking: true };
  if (refuted) return { ...open, state: 'refuted' };
  return ruling ? { ...open, state: 'deferred' } : open;
}

/** Gives every finding its state. States from an earlier decision are worked out again. */
function classify(
  facts: Facts,
  thresholds: Thresholds,
  rulings: readonly Ruling[],
): Pick<Decision, 'findings' | 'filtered'> {
  const lowScored = facts.filtered.filter(({ reason }) => reason === LOW_SCORE).map(({ reason, ...rest }) => rest);
  const candidates = [...facts.findings, ...lowScored];
  const impossible = facts.filtered.filter(({ reason }) => reason !== LOW_SCORE);
  const unfixed = [...candidates, ...impossible].filter(({ state }) => state !== 'fixed');
  const ruled = rulingsFor(unfixed, rulings);

  const stated = candidates.map((finding) => withState(finding, ruled.get(finding), thresholds, true));
  const isWeak = ({ source, state, blocking, score }: Finding): boolean =>
    source === 'model' && state === 'open' && !blocking && score < thresholds.minScore;
  const rank = ({ blocking, state }: Finding): number => (blocking ? 0 : state === 'open' ? 1 : 2);
  return {
    findings: stated.filter((finding) => !isWeak(finding)).sort((a, b) => rank(a) - rank(b)),
    filtered: [
      ...impossible.map((finding) => withState(finding, ruled.get(finding), thresholds, false)),
      ...stated.filter(isWeak).map((finding) => ({ ...finding, reason: LOW_SCORE })),
    ],
  };
}

/** Something that the reviewer raised was dismissed, and what is left could not have been its objection. */
function isOverruled(reviewer: string, findings: readonly Finding[]): boolean {
  const raised = findings.filter((finding) => finding.state !== 'fixed' && finding.reviewers.includes(reviewer));
  const [worstDismissed] = raised.flatMap(({ state, severity }) => (state === 'dismissed' ? [severity] : [])).sort();
  if (!worstDismissed) return false;
  return raised.every(
    ({ state, severity }) =>
      state === 'dismissed' || !(isAtLeast(severity, 'P2') || isAtLeast(severity, worstDismissed)),
  );
}

/** A reason for CONCERNS that is not an open finding. */
function hiddenConcern({ findings, filtered, opinions }: Facts, blockOn: Severity): string | null {
  const serious = ({ severity, state }: Finding): boolean => state !== 'dismissed' && isAtLeast(severity, blockOn);
  const raised = ({ reviewers, severity, title }: Finding): string =>
    `${reviewers.join(' and ')} raised a ${severity}, "${oneLine(title, 120)}",`;

  const refuted = findings.find((finding) => finding.state === 'refuted' && serious(finding));
  if (refuted) return `${raised(refuted)} that ${refuted.challenge?.by} refuted`;
  const dropped = filtered.find(serious);
  if (dropped) return `${raised(dropped)} but ${oneLine(dropped.reason, 200)}`;
  const all = [...findings, ...filtered];
  const objection = opinions.find(
    ({ reviewer, verdict }) => (verdict === 'BLOCK' || verdict === 'CONCERNS') && !isOverruled(reviewer, all),
  );
  return objection ? `${objection.reviewer} said ${objection.verdict}, but raised nothing that blocks` : null;
}

/** Reads a reviewer's objection back from a report's `reason`, which is the only place where a report has it. */
export function objectionIn(reason: string | null): Facts['opinions'] {
  const [, reviewer, verdict] = /^(.+) said (BLOCK|CONCERNS), but raised nothing that blocks$/.exec(reason ?? '') ?? [];
  return reviewer ? [{ reviewer, verdict: verdict as Verdict }] : [];
}

function verdictFor(facts: Facts, blockOn: Severity): Pick<Decision, 'verdict' | 'because'> {
  const { findings, complete, readers } = facts;
  if (findings.some(({ blocking }) => blocking)) return { verdict: 'BLOCK', because: null };
  if (!complete) return { verdict: null, because: null };
  if (findings.some(({ state, severity }) => state === 'open' && isAtLeast(severity, 'P2')))
    return { verdict: 'CONCERNS', because: null };
  const because = hiddenConcern(facts, blockOn);
  if (because) return { verdict: 'CONCERNS', because };
  // Only a model's reading can approve.
  return { verdict: readers.length > 0 ? 'APPROVE' : null, because: null };
}

/** The one place where findings, dismissals, thresholds and `onError` become a verdict and a result. */
export function decide(
  facts: Facts,
  thresholds: Thresholds,
  rulings: readonly Ruling[],
  purpose: Purpose = {},
): Decision {
  const classified = classify(facts, thresholds, rulings);
  if (purpose.advisory) {
    const findings = classified.findings.map((finding) => ({ ...finding, blocking: false }));
    const result = facts.complete ? 'passed' : 'incomplete';
    return { ...classified, findings, verdict: null, because: null, result, bypassed: false };
  }
  const { verdict, because } = verdictFor({ ...facts, ...classified }, thresholds.blockOn);
  const stops = verdict === 'BLOCK' || (verdict === 'CONCERNS' && thresholds.failOn === 'concerns');
  const bypassed = !stops && !facts.complete && !!purpose.hook && thresholds.onError === 'warn';
  const result = stops ? 'blocked' : facts.complete || bypassed ? 'passed' : 'incomplete';
  return { ...classified, verdict, because, result, bypassed };
}
