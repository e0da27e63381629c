import type { DiffLine, Hunk } from '../core/change.js';
import { splitBySize } from '../core/collections.js';
import { HUNK_MARK, hunkText, lineText } from './diff-text.js';
import { byteLength, shorten, startWithin } from './fit.js';

const CONTINUES = ' [… line continues]';
const CONTINUED = '[line continued …] ';
const HUNK_BYTES = HUNK_MARK.length + 1;
/** With less room than this, a long line's marks would leave none for its text. */
export const LEAST_HUNK_BYTES = 120;

function lineBytes(line: DiffLine): number {
  return byteLength(lineText(line)) + 1;
}

/** Splitting and packing each ask more than once. */
const measured = new WeakMap<Hunk, number>();

export function hunkBytes(hunk: Hunk): number {
  const bytes = measured.get(hunk) ?? byteLength(hunkText(hunk)) + 1;
  measured.set(hunk, bytes);
  return bytes;
}

/** A changed line that is too long becomes several with the same number. An unchanged one is only shortened. */
function splitLine(line: DiffLine, room: number): DiffLine[] {
  if (lineBytes(line) <= room) return [line];
  const textRoom = room - lineBytes({ ...line, text: '' });
  if (line.kind === ' ') return [{ ...line, text: shorten(line.text, Math.min(textRoom, 200)) }];
  const parts: DiffLine[] = [];
  for (let at = 0; at < line.text.length; ) {
    const text = startWithin(line.text.slice(at), textRoom - byteLength(CONTINUED + CONTINUES));
    const before = at > 0 ? CONTINUED : '';
    at += text.length;
    parts.push({ ...line, text: before + text + (at < line.text.length ? CONTINUES : '') });
  }
  return parts;
}

function splitHunk(hunk: Hunk, room: number): Hunk[] {
  if (hunkBytes(hunk) <= room) return [hunk];
  const lines = hunk.lines.flatMap((line) => splitLine(line, room - HUNK_BYTES));
  let { oldStart, newStart } = hunk;
  return splitBySize(lines, lineBytes, room - HUNK_BYTES)
    .map((run) => {
      oldStart = run.find(({ oldLine }) => oldLine !== null)?.oldLine ?? oldStart;
      newStart = run.find(({ newLine }) => newLine !== null)?.newLine ?? newStart;
      return { oldStart, newStart, lines: run };
    })
    .filter((part) => part.lines.some(({ kind }) => kind !== ' '));
}

/** Groups of at most `room` bytes, cut between hunks where that is enough, else between lines, else within one. */
export function splitHunks(hunks: readonly Hunk[], room: number): Hunk[][] {
  const groups = splitBySize(
    hunks.flatMap((hunk) => splitHunk(hunk, room)),
    hunkBytes,
    room,
  );
  return groups.length > 0 ? groups : [[]];
}
