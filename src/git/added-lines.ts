// What a version adds, worked out without git: a process for each file would cost more than the search of a history.
import type { DiffLine, FileDiff } from '../core/change.js';
import { decodeText } from '../core/encoding.js';
import { splitLines } from '../core/text.js';
import type { Version } from './history.js';

/** The greatest length up to `most` for which `isShared(from, to)` holds all the way. */
function sharedLength(most: number, isShared: (from: number, to: number) => boolean): number {
  let [low, high] = [0, most];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (isShared(low, middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The whole lines of `after` from its first difference from `before` to its last, as byte offsets. */
export function changedRange(after: Buffer, before?: Buffer): { start: number; end: number } {
  if (!before) return { start: 0, end: after.length };
  const [a, b] = [after.length, before.length];
  const most = Math.min(a, b);
  const head = sharedLength(most, (from, to) => after.compare(before, from, to, from, to) === 0);
  const tail = sharedLength(most - head, (from, to) => after.compare(before, b - to, b - from, a - to, a - from) === 0);
  const lineEnd = after.indexOf(0x0a, a - tail);
  return { start: head === 0 ? 0 : after.lastIndexOf(0x0a, head - 1) + 1, end: lineEnd < 0 ? a : lineEnd };
}

/** The indexes of the lines that `oldText` lacks, or has fewer times. */
function linesNotIn(all: readonly string[], oldText: string): Set<number> {
  const old = splitLines(oldText);
  const most = Math.min(all.length, old.length);
  let [head, tail] = [0, 0];
  while (head < most && all[head] === old[head]) head++;
  while (tail < most - head && all.at(-1 - tail) === old.at(-1 - tail)) tail++;
  const spare = new Map<string, number>();
  for (const text of old.slice(head, old.length - tail)) spare.set(text, (spare.get(text) ?? 0) + 1);
  const added = new Set<number>();
  for (let at = head; at < all.length - tail; at++) {
    const text = all[at] ?? '';
    const count = spare.get(text) ?? 0;
    if (count > 0) spare.set(text, count - 1);
    else added.add(at);
  }
  return added;
}

/** A diff whose one hunk has only the lines that no parent had. Null if there are none, or the file is binary. */
export function addedLinesDiff({ change, after, before }: Version): FileDiff | null {
  const newText = after && decodeText(after);
  if (!after || !newText) return null;
  const oldTexts = before.flatMap((bytes) => decodeText(bytes) ?? []);
  const all = splitLines(newText);
  const [first = all.keys(), ...others] = oldTexts.map((oldText) => linesNotIn(all, oldText));
  const lines = [...first]
    .filter((at) => others.every((added) => added.has(at)))
    .map((at): DiffLine => ({ kind: '+', text: all[at] ?? '', oldLine: null, newLine: at + 1 }));
  if (lines.length === 0) return null;
  const hunks = [{ oldStart: 0, newStart: lines[0]?.newLine ?? 1, lines }];
  const counts = { size: after.length, oldSize: before[0]?.length ?? 0, added: lines.length, removed: 0 };
  return { ...change, ...counts, content: 'text', hunks, oldText: oldTexts[0] ?? null, newText };
}
