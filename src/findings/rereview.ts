import type { FileDiff } from '../core/change.js';
import { groupBy } from '../core/collections.js';
import { type Finding, isAtLeast } from '../core/finding.js';
import { gapBetween, spanOf } from './file-view.js';
import { withUniqueIds } from './identity.js';
import { NEVER, wordingAffinity } from './likeness.js';
import { follow, isOnLinesOf } from './track.js';

interface Rereview {
  previous: readonly Finding[];
  /** This review's findings, anchored on `diffs`. */
  raised: readonly Finding[];
  /** Ids that the reviewer says are fixed. */
  resolved: readonly string[];
  /** The whole change. */
  diffs: readonly FileDiff[];
  /** What changed since `previous` was reviewed. */
  delta: readonly FileDiff[];
  isDismissed?(finding: Finding): boolean;
}

interface Tracked {
  finding: Finding;
  /** Its code is as it was, and `finding` is at that code's present place. */
  intact: boolean;
}

const MAX_CANDIDATES = 16;

/** Intact code is where it was followed to; rewritten code may be anywhere in the file. */
function repeatStrength({ finding, intact }: Tracked, raised: Finding, onNewLines: boolean): number {
  const [here, there] = [spanOf(finding), spanOf(raised)];
  if (!here || !there) return wordingAffinity(finding, raised, 'nearby');
  const gap = gapBetween(here, there);
  if (gap === 0 && finding.side === raised.side) return wordingAffinity(finding, raised, 'samePlace');
  if (intact || (finding.state === 'fixed' && !onNewLines)) return NEVER;
  return wordingAffinity(finding, raised, 'nearby') / (1 + gap);
}

/** Pairs each earlier finding with the raised one that repeats it: intact code first, then the strongest pairs. */
function pairUp(tracked: readonly Tracked[], raised: readonly Finding[], fresh: Set<Finding>): Map<Tracked, Finding> {
  const raisedByFile = groupBy(raised, (finding) => finding.file);
  const links = tracked.flatMap((earlier) => {
    const distance = ({ line }: Finding): number => Math.abs((line ?? 0) - (earlier.finding.line ?? 0));
    return (raisedByFile.get(earlier.finding.file) ?? [])
      .toSorted((a, b) => distance(a) - distance(b))
      .slice(0, MAX_CANDIDATES)
      .map((again) => ({ earlier, again, strength: repeatStrength(earlier, again, fresh.has(again)) }))
      .filter((link) => link.strength >= 0);
  });
  links.sort((a, b) => Number(b.earlier.intact) - Number(a.earlier.intact) || b.strength - a.strength);
  const pairs = new Map<Tracked, Finding>();
  const taken = new Set<Finding>();
  for (const { earlier, again } of links) {
    if (pairs.has(earlier) || taken.has(again)) continue;
    pairs.set(earlier, again);
    taken.add(again);
  }
  return pairs;
}

function raisedAgain({ finding, intact }: Tracked, again: Finding, onNewLines: boolean): Finding {
  const anchored = again.anchored && (finding.anchored || onNewLines);
  if (!intact) {
    const challenge = finding.challenge?.outcome === 'refuted' ? null : finding.challenge;
    return { ...again, id: finding.id, anchored, challenge };
  }
  // The same code cannot earn a milder ruling by being looked at twice.
  if (isAtLeast(finding.severity, again.severity)) return { ...finding, anchored: finding.anchored || anchored };
  return { ...again, id: finding.id, anchored: finding.anchored || anchored };
}

/** The findings after a re-review: the earlier ones, fixed or not, under their own ids, and then the new ones. */
export function carryFindings({ previous, raised, resolved, diffs, delta, isDismissed }: Rereview): Finding[] {
  const diffByPath = new Map(diffs.map((diff) => [diff.path, diff]));
  const stepFrom = new Map(delta.map((step) => [step.oldPath, step]));
  const stepTo = new Map(delta.map((step) => [step.path, step]));
  const fresh = new Set(raised.filter((finding) => isOnLinesOf(finding, stepTo.get(finding.file ?? ''))));

  const tracked = previous.map((finding): Tracked => {
    const step = stepFrom.get(finding.file ?? '');
    const followed = finding.state === 'fixed' ? null : follow(finding, step, step && diffByPath.get(step.path));
    return { finding: followed ?? { ...finding, file: step?.path ?? finding.file }, intact: followed !== null };
  });
  const pairs = pairUp(tracked, raised, fresh);
  const resolvedIds = new Set(resolved);

  const carried = tracked.map((earlier): Finding => {
    const again = pairs.get(earlier);
    // The two are only alike, so the dismissal must not carry over with the earlier one's words.
    if (again && isDismissed?.(earlier.finding) && !isDismissed(again))
      return { ...again, anchored: again.anchored && (earlier.finding.anchored || fresh.has(again)) };
    if (again) return raisedAgain(earlier, again, fresh.has(again));
    const { finding, intact } = earlier;
    const cleared = !intact || (finding.source === 'model' && resolvedIds.has(finding.id));
    return cleared ? { ...finding, state: 'fixed', blocking: false } : finding;
  });
  const repeats = new Set(pairs.values());
  const added = raised
    .filter((finding) => !repeats.has(finding))
    .map((finding) => (finding.source === 'check' || fresh.has(finding) ? finding : { ...finding, anchored: false }));
  return withUniqueIds([...carried, ...added]);
}
