import type { Finding } from '../../core/finding.js';
import type { Answers, Place } from './pull.js';

/** A binary or very large file has no `patch`, and takes no line comments. */
export type PullFile = Answers['diff-entry'];

export interface Placed {
  finding: Finding;
  place: Place;
  /** The place is exactly the finding's lines, so its replacement can be applied there. */
  whole: boolean;
}

const HUNK_HEADER = /(?:^|\n)@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/g;

function hunksOf(patch: string, side: Finding['side']): { first: number; last: number }[] {
  return [...patch.matchAll(HUNK_HEADER)].map((header) => {
    const [start, count = 1] = side === 'old' ? header.slice(1, 3) : header.slice(3, 5);
    return { first: Number(start), last: Number(start) + Number(count) - 1 };
  });
}

/** The finding's lines within one hunk of GitHub's own diff; a line outside it would fail the whole review. */
export function placeInDiff(finding: Finding, files: readonly PullFile[]): Placed | null {
  const { file, line, side } = finding;
  const changed =
    files.find(({ filename }) => filename === file) ??
    files.find(({ previous_filename }) => side === 'old' && previous_filename === file);
  if (!changed?.patch || line === null) return null;
  const end = Math.max(line, finding.endLine ?? line);
  for (const hunk of hunksOf(changed.patch, side)) {
    const [first, last] = [Math.max(line, hunk.first), Math.min(end, hunk.last)];
    if (first > last) continue;
    const place: Place = { path: changed.filename, side: side === 'old' ? 'LEFT' : 'RIGHT', line: last };
    return {
      finding,
      place: first < last ? { ...place, start_line: first } : place,
      whole: first === line && last === end,
    };
  }
  return null;
}

export function isSamePlace(a: Place, b: Place): boolean {
  return (
    a.path === b.path && a.side === b.side && a.line === b.line && (a.start_line ?? null) === (b.start_line ?? null)
  );
}
