import type { Rule } from '../config/types.js';
import type { ChangedFile, FileDiff } from '../core/change.js';
import type { Finding } from '../core/finding.js';
import type { Guidance } from './guidance.js';
import type { Lens, Mode } from './lenses.js';

export interface ContextNote {
  /** The changed file whose packet should carry it. */
  forPath: string;
  text: string;
}

/** Everything that a reviewer is told, apart from the diff. */
export interface PromptContext {
  mode: Mode;
  advisory: boolean;
  /** The reviewer has no tools. */
  quick?: boolean;
  label: string;
  summary: string;
  questions: string[];
  /** A pull request's discussion, for example. */
  background: string[];
  files: { path: string; status: ChangedFile['status']; added: number; removed: number; skipped: string | null }[];
  digests: string[];
  guidance: Guidance[];
  rules: Rule[];
  lenses: Lens[];
  language: string;
  passedChecks: string[];
  /** Notes on the code around the change, most useful first. */
  context: ContextNote[];
  masked: boolean;
  dismissed: { finding: Finding; reason: string }[];
  /** Notes from an earlier round, such as the architecture lens. */
  earlierNotes: string[];
  /** Paths that a fix has edited beyond its remit. */
  toVouchFor?: string[];
  rereview: { open: Finding[]; notes: string } | null;
}

/** A file's change, or as much of it as fits in a packet. */
export interface DiffChunk {
  /** The same for the same lines of the same change. */
  id: string;
  /** With only this chunk's hunks. */
  diff: FileDiff;
}
