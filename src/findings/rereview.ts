import type { FileDiff } from '../core/change.js';
import { groupBy } from '../core/collections.js';
import { type Finding, isAtLeast } from '../core/finding.js';
import { type FileView, fileViews, gapBetween, nearest, type Span, spanOf } from './file-view.js';
import { withUniqueIds } from './identity.js';
import { NEVER, wordingAffinity } from './likeness.js';

interface Rereview {
  /** What models found. Local checks are run afresh. */
  previous: readonly Finding[];
  /** This review's findings, anchored on `diffs`. */
  raised: readonly Finding[];
  /** Ids that the reviewer says are fixed. */
  resolved: readonly string[];
  /** The whole change. */
  diffs: readonly FileDiff[];
  /** What changed since `previous` was reviewed. */
  delta: readonly FileDiff[];
  isDismissed(finding: Finding): boolean;
}

interface EarlierFinding {
  finding: Finding;
  /** Its code is as it was, and `finding` is at that code's present place. */
  intact: boolean;
}

/** Only the nearest are compared, so that the work stays bounded. Past them a finding may count as new. */
const MAX_CANDIDATES = 16;

/** The lines that a finding quotes, which may be more than those it points at. */
function quotedSpan(finding: Finding, view: FileView): Span | null {
  return nearest(view.findCode(finding.code), spanOf(finding)) ?? spanOf(finding);
}

/** Where a line of a diff's old side is on its new side, or would be. */
function shifted(line: number, { hunks }: FileDiff): number {
  let shift = 0;
  for (const { oldLine, newLine } of hunks.flatMap((hunk) => hunk.lines)) {
    if (oldLine !== null && oldLine > line) break;
    if (oldLine !== null && newLine !== null) shift = newLine - oldLine;
  }
  return line + shift;
}

/** How many lines the finding's code moved in `edit`; null if the code itself changed. */
function movement(finding: Finding, edit: FileDiff): number | null {
  const views = fileViews(edit);
  const before = quotedSpan(finding, views.old);
  if (!before) return null;
  const start = shifted(before.start, edit);
  // Once the cited lines are rewritten, identical lines that were always elsewhere in the file do not count as a move.
  const rewritten = views.old.isChanged(before);
  const copies = views.new.findCode(finding.code).filter((copy) => !rewritten || views.new.isChanged(copy));
  const after = nearest(copies, { start, end: start });
  return after ? after.start - before.start : null;
}

/**
 * A finding of the last review, at its place in the change as it is now; null if its code has changed.
 * `edit` is what happened to its file since, and `diff` the file's whole change.
 */
function relocate(finding: Finding, edit: FileDiff | undefined, diff: FileDiff | undefined): Finding | null {
  if (!edit) return finding;
  const span = spanOf(finding);
  const renamed = { ...finding, file: edit.path };
  if (finding.side === 'old') {
    // Lines of an earlier revision alone are not in the whole change. They count as removed until an edit adds them.
    if (diff && finding.code.length > 0 && fileViews(diff).old.findCode(finding.code).length === 0)
      return fileViews(edit).new.findCode(finding.code).length > 0 ? null : renamed;
    const stillRemoved = diff && (span ? fileViews(diff).old.isChanged(span) : diff.status === 'deleted');
    return stillRemoved ? renamed : null;
  }
  if (edit.status === 'deleted') return null;
  if (!span || finding.code.length === 0 || edit.hunks.length === 0) return renamed;

  const moved = movement(finding, edit);
  if (moved === null) return null;
  const now = { start: Math.max(1, span.start + moved), end: Math.max(1, span.end + moved) };
  return {
    ...renamed,
    line: now.start,
    endLine: now.end,
    excerpt: fileViews(edit).new.excerpt(now),
    anchored: finding.anchored && diff !== undefined && fileViews(diff).new.isInHunk(now),
  };
}

/** Whether `edit` wrote the lines that a finding cites, or removed them. */
function citesLinesChangedBy(finding: Finding, edit: FileDiff | undefined): boolean {
  if (!edit) return false;
  const view = fileViews(edit)[finding.side];
  const span = spanOf(finding);
  if (!span) return true;
  if (finding.side === 'old') {
    return finding.code.some((hash) => view.findCode([hash]).some((copy) => view.isChanged(copy)));
  }
  if (finding.evidence === null) return view.isInHunk(span);
  return view.isChanged(span) || view.isChanged(quotedSpan(finding, view) ?? span);
}

/** How surely `raised` repeats an earlier finding. Unchanged code must match in place; rewritten code need not. */
function repeatStrength({ finding, intact }: EarlierFinding, raised: Finding, onNewLines: boolean): number {
  const [here, there] = [spanOf(finding), spanOf(raised)];
  if (!here || !there) return wordingAffinity(finding, raised, 'nearby');
  const gap = gapBetween(here, there);
  if (gap === 0 && finding.side === raised.side) return wordingAffinity(finding, raised, 'samePlace');
  if (intact || (finding.state === 'fixed' && !onNewLines)) return NEVER;
  return wordingAffinity(finding, raised, 'nearby') / (1 + gap);
}

/** Pairs each earlier finding with the raised one that repeats it: intact code first, then the strongest pairs. */
function pairUp(
  tracked: readonly EarlierFinding[],
  raised: readonly Finding[],
  fresh: Set<Finding>,
): Map<EarlierFinding, Finding> {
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
  const pairs = new Map<EarlierFinding, Finding>();
  const taken = new Set<Finding>();
  for (const { earlier, again } of links) {
    if (pairs.has(earlier) || taken.has(again)) continue;
    pairs.set(earlier, again);
    taken.add(again);
  }
  return pairs;
}

function raisedAgain({ finding, intact }: EarlierFinding, again: Finding, onNewLines: boolean): Finding {
  const anchored = again.anchored && (finding.anchored || onNewLines);
  if (!intact) {
    const challenge = finding.challenge?.outcome === 'refuted' ? null : finding.challenge;
    return { ...again, id: finding.id, anchored, challenge };
  }
  // Unchanged code keeps its worst severity, or repeating a review could turn a block into a pass.
  if (isAtLeast(finding.severity, again.severity)) return { ...finding, anchored: finding.anchored || anchored };
  return { ...again, id: finding.id, anchored: finding.anchored || anchored };
}

/** The findings after a re-review: the earlier ones, fixed or not, under their own ids, and then the new ones. */
export function carryFindings({ previous, raised, resolved, diffs, delta, isDismissed }: Rereview): Finding[] {
  const diffByPath = new Map(diffs.map((diff) => [diff.path, diff]));
  const editFrom = new Map(delta.map((edit) => [edit.oldPath, edit]));
  const editTo = new Map(delta.map((edit) => [edit.path, edit]));
  const fresh = new Set(raised.filter((finding) => citesLinesChangedBy(finding, editTo.get(finding.file ?? ''))));

  const tracked = previous.map((finding): EarlierFinding => {
    const edit = editFrom.get(finding.file ?? '');
    const followed = finding.state === 'fixed' ? null : relocate(finding, edit, edit && diffByPath.get(edit.path));
    return { finding: followed ?? { ...finding, file: edit?.path ?? finding.file }, intact: followed !== null };
  });
  const pairs = pairUp(tracked, raised, fresh);

  const carried = tracked.map((earlier): Finding => {
    const again = pairs.get(earlier);
    // The two are only alike, so the dismissal must not carry over with the earlier one's words.
    if (again && isDismissed(earlier.finding) && !isDismissed(again))
      return { ...again, anchored: again.anchored && (earlier.finding.anchored || fresh.has(again)) };
    if (again) return raisedAgain(earlier, again, fresh.has(again));
    const { finding, intact } = earlier;
    const cleared = !intact || resolved.includes(finding.id);
    return cleared ? { ...finding, state: 'fixed', blocking: false } : finding;
  });
  const repeats = new Set(pairs.values());
  const added = raised
    .filter((finding) => !repeats.has(finding))
    .map((finding) => (fresh.has(finding) ? finding : { ...finding, anchored: false }));
  return withUniqueIds([...carried, ...added]);
}
