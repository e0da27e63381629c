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

export interface FileDiff extends ChangedFile {
  /** Judged by the bytes, never by attributes. Only `text` and `link` have hunks. */
  content: 'text' | 'link' | 'binary' | 'submodule' | 'lfs' | 'too-large';
  /** Bytes on the new side; 0 when deleted. */
  size: number;
  hunks: Hunk[];
  added: number;
  removed: number;
  /** The whole decoded file on each side; null where it is absent or not text. */
  oldText: string | null;
  newText: string | null;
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
