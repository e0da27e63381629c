import type { Report } from './report-schema.js';

type ReportedTarget = Report['target'];
export type TargetKind = ReportedTarget['kind'];

/** What is under review, as two tree ids. */
export interface Snapshot extends ReportedTarget {
  /** Messages of the commits covered, oldest first, trailers included. */
  messages: string[];
  /** Pathspecs relative to the repository's root that narrow the change; empty for all of it. */
  paths: string[];
}

export interface ChangedFile {
  path: string;
  /** Differs from `path` only for a rename. */
  oldPath: string;
  status: 'added' | 'modified' | 'deleted' | 'renamed';
  /** Modes and ids are null on the side where the file does not exist. */
  oldMode: string | null;
  newMode: string | null;
  oldBlob: string | null;
  newBlob: string | null;
}

export interface DiffLine {
  kind: '+' | '-' | ' ';
  /** Without the marker or the line ending. */
  text: string;
  oldLine: number | null;
  newLine: number | null;
}

export interface Hunk {
  oldStart: number;
  newStart: number;
  lines: DiffLine[];
}

export type Side = 'new' | 'old';

/** Bytes on each side; 0 where the file does not exist. */
export interface SizedFile extends ChangedFile {
  size: number;
  oldSize: number;
}

/** What is kept of a real diff when `hunks` hold a shorter view of it. */
export interface ViewFacts {
  /** The first and last line of each run of changed lines. */
  changed: Record<Side, [number, number][]>;
  /** Names that the change takes away, which other files may still use. */
  removedNames?: string[];
}

export interface FileDiff extends SizedFile {
  /** Judged by the bytes, never by attributes. Only `text` and `link` have hunks. */
  content: 'text' | 'link' | 'binary' | 'submodule' | 'lfs' | 'too-large';
  /** Line numbers are always those of the real file, even in a view. */
  hunks: Hunk[];
  added: number;
  removed: number;
  /** The whole decoded file on each side; null where it is absent, not text, or too much to hold in memory. */
  oldText: string | null;
  newText: string | null;
  /** What the reviewer is told that the lines do not show. */
  notes?: string[];
  view?: ViewFacts;
  /** Set where the encoding could only be guessed. */
  guessedEncoding?: string;
}

export function changedLines({ hunks }: Pick<FileDiff, 'hunks'>): DiffLine[] {
  return hunks.flatMap(({ lines }) => lines.filter(({ kind }) => kind !== ' '));
}

/** One side of a file as far as its hunks show it. Blank lines keep the numbers right. */
export function textOfHunks(hunks: readonly Hunk[], side: Side): string {
  const lines = new Map<number, string>();
  for (const hunk of hunks) {
    for (const line of hunk.lines) {
      const number = side === 'old' ? line.oldLine : line.newLine;
      // A view may show one line of the file as several.
      if (number !== null) lines.set(number, lines.has(number) ? `${lines.get(number)} ${line.text}` : line.text);
    }
  }
  const numbers = [...lines.keys()].sort((a, b) => a - b);
  return numbers.map((number, at) => '\n'.repeat(number - (numbers[at - 1] ?? 1)) + lines.get(number)).join('');
}

/** As much of the new file as is known; null if it is gone or is not text. */
export function knownText({ newText, newBlob, content, hunks }: FileDiff): string | null {
  return newText ?? (newBlob && content === 'text' ? textOfHunks(hunks, 'new') : null);
}

/** One file's move between two states, each `<mode> <blob>`, or null where the file does not exist. */
export interface Step {
  path: string;
  from: string | null;
  to: string | null;
}

/** A rename is a deletion and an addition, so that steps compare equal however git paired the files. */
export function stepsOf(changes: readonly ChangedFile[]): Step[] {
  return changes.flatMap((change) => {
    const from = change.oldBlob && `${change.oldMode} ${change.oldBlob}`;
    const to = change.newBlob && `${change.newMode} ${change.newBlob}`;
    if (change.oldPath === change.path) return [{ path: change.path, from, to }];
    return [
      { path: change.oldPath, from, to: null },
      { path: change.path, from: null, to },
    ];
  });
}

/** The text of each added or removed line. A loop, since `flatMap` takes several times as long for each line. */
export function changedTexts(diffs: readonly Pick<FileDiff, 'hunks'>[]): string[] {
  const texts: string[] = [];
  for (const { hunks } of diffs) {
    for (const { lines } of hunks) for (const line of lines) if (line.kind !== ' ') texts.push(line.text);
  }
  return texts;
}
