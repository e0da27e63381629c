// What is kept on disk. Users' stored records must open in every later release: add optional fields only.
import type { FileDiff, Step } from '../core/change.js';
import type { Finding, Proof, ProofTest, Reply, Severity } from '../core/finding.js';
import type { FixAttempt, RawReply, Report, ReviewerResult } from '../core/report.js';
import type { Facts, Thresholds } from '../findings/decide.js';
import type { PackedFix } from '../git/keep.js';

/** A model under the settings that it had, so that changing them does not reuse its answers. */
export interface Fingerprint {
  name: string;
  family: string;
  settings: string;
  /** It read with no tools, which does not do where a thorough review is asked for. */
  quick?: true;
}

export type Excuse = NonNullable<Report['excused']>[number] & {
  /** A digest of what is excused, for the push to know it by. Null for a marked line that the base has. */
  key: string | null;
};

/** All that was found about a change, before dismissals and thresholds make a verdict of it. */
export interface Review
  extends Facts,
    Pick<
      Report,
      'reason' | 'stat' | 'summary' | 'lenses' | 'files' | 'checked' | 'notChecked' | 'strengths' | 'alternatives'
    > {
  reviewers: ReviewerResult[];
  readers: Fingerprint[];
  /** How many reviewed side by side. */
  seats: number;
  /** Findings before merging. */
  claims: number;
  questions: string[];
  excused?: Excuse[];
  /** The paths whose kind of file keeps them from the models. */
  exempt?: string[];
  /** The edits of a fix that its re-reviews have vouched for. */
  vouched?: Step[];
  /** Its dependencies: files outside the change that were shown or cited, with their blobs. */
  watched: [path: string, blob: string | null][];
}

/** The instructions that a change is reviewed under, as digests. */
export interface PolicyIds {
  /** Of all that shapes the prompt and does not depend on which files changed. */
  rules: string;
  /** Of what the config asks of a review. Flags such as `--deep`, and reviewgate's version, play no part. */
  demands: string;
  /** Of each guidance and attributes file, by path. */
  files: Record<string, string>;
}

/** A model's reading of a change. `decide` says whether it is a pass or a block, each time that it is asked. */
export interface Entry<Found extends Facts = Pick<Review, keyof Facts | 'seats'>> {
  /** What the models read. */
  steps: Step[];
  /** What they were not given, and would not be under the same policy. */
  exempt?: Step[];
  /** Its dismissed findings are those that a pass leaned on. */
  review: Found;
  author: { name: string; families: string[] };
  policy: PolicyIds;
  /** What the hook judged it by; null for a review by hand. */
  hook: Thresholds | null;
}

/** An entry that blocks, or would but for a dismissal, with all that a later review needs to go on from it. */
export interface Block extends Entry<Review> {
  head: string;
  /** The rest of the change: files that were skipped, or that failed. */
  unread: Step[];
  at?: number;
  /** It was made in the background, and holds for the push as a hook's pass does: on the terms of its commit. */
  keepsTerms?: boolean;
}

/** One model's reply about some chunks of an unfinished review. */
export interface SavedReply {
  /** The round. */
  pass: string;
  reader: Fingerprint;
  pieces: { id: string; path: string }[];
  reply: Reply;
}

/** A finished proof, or a test that has been written and not yet run. */
export interface SavedProof {
  test?: ProofTest;
  proof?: Proof;
}

export interface StoredRun {
  report: Report;
  replies: RawReply[];
  /** A document has no tree to read it back from. */
  document: FileDiff | null;
}

export interface Dismissal {
  finding: Finding;
  reason: string;
  /** "person", or the agent whose rebuttal a reviewer accepted. */
  by: string;
  at: string;
}

export interface BacklogItem {
  id: string;
  finding: Finding;
  priority: Severity;
  plan: string;
  acceptance: string[];
  labels: string[];
  run: string;
  at: string;
  fixedAt: string | null;
  /** The blob that its file had before the fix. With that back in place, the item is open again. */
  unfixedBlob?: string;
  /** Set once it has been published. */
  issueUrl: string | null;
}

export interface SavedFix {
  id: string;
  fix: PackedFix;
  stage: boolean;
  /** Why only a person may apply it; empty if anyone may. Fixes saved by version 0.1.0 lack it. */
  needsYes?: string[];
  /** The worktree that it was made in. */
  gitDir: string;
}

/** A fix loop that ran to its end for some change, so that a retry does not pay for it again. */
export interface FinishedLoop {
  cycles: number;
  maxCycles: number;
  attempts: FixAttempt[];
  /** Why it ended. */
  reason: string;
  fixer: { name: string; family: string } | null;
  /** Every finding that the fixer was given. */
  given: Finding[];
  /** The tree that it started from. */
  head: string;
  /** The key of its saved fix. */
  saved: string | null;
  passed: boolean;
  verifyWarnings: string[];
}

/** The last blocked try at committing in a worktree. */
export interface Attempt {
  base: string;
  head: string;
  steps: Step[];
  /** Tries by a coding agent so far. */
  count: number;
  /** The rules that it was judged under. */
  rules: string;
  review: Review;
  at: number;
}
