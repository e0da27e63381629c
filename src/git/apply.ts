import { existsSync } from 'node:fs';
import { UsageError } from '../core/errors.js';
import { whyNotAmendable } from './amend.js';
import { unpackObjects } from './objects.js';
import type { Repo } from './repo.js';
import { reversed } from './writing/entries.js';
import { Journal } from './writing/journal.js';
import { recover } from './writing/recover.js';
import { currentRef } from './writing/refs.js';
import { type ApplyResult, transact } from './writing/transaction.js';
import { type Fix, planFix, planSteps, stepsOfFix, type WritePlan } from './writing/write-plan.js';

export type { ApplyResult, Fix };
export type UndoResult = { undone: true; paths: string[] } | { undone: false; clashes: string[] };

/** Merges a fix into the work tree, and with `stage` into the index too. On a clash nothing changes. */
export async function applyFix(repo: Repo, fix: Fix & { stage: boolean }, signal?: AbortSignal): Promise<ApplyResult> {
  const steps = await stepsOfFix(repo, fix);
  return transact(repo, 'fix', ({ pending }) => planFix(repo, steps, fix.stage, pending), signal);
}

async function planUndo(repo: Repo, journal: Journal): Promise<WritePlan> {
  const fix = journal.read(journal.lastFix);
  if (fix === null) throw new UsageError('there is no applied fix to undo in this worktree');
  if (fix === 'damaged') {
    throw new UsageError(`the record of the last fix is damaged: ${journal.lastFix}`, 'Take the fix back by hand.');
  }
  const refusal = fix.head && (await whyNotAmendable(repo, fix.head.to));
  if (refusal) {
    throw new UsageError(
      `the fix went into a commit that cannot be rewritten: ${refusal}`,
      'Revert it in a new commit.',
    );
  }
  await unpackObjects(repo, fix.objects);
  const wanted = { files: fix.files.map(reversed), index: fix.index.map(reversed) };
  const head = fix.head && { ...reversed(fix.head), ref: await currentRef(repo) };
  return { ...(await planSteps(repo, wanted, journal.pending)), head, keepFolders: fix.folders };
}

/** Takes the last applied fix back, and keeps what was edited or staged since. On a clash nothing changes. */
export async function undoFix(repo: Repo, signal?: AbortSignal): Promise<UndoResult> {
  const outcome = await transact(repo, 'undo', (journal) => planUndo(repo, journal), signal);
  return outcome.applied ? { undone: true, paths: outcome.paths } : { undone: false, clashes: outcome.clashes };
}

/** Finishes or rolls back what a killed run left half done, and returns a line that says so. */
export async function recoverApply(repo: Repo): Promise<string | null> {
  const journal = new Journal(repo);
  return existsSync(journal.pending) ? journal.locked(() => recover(repo, journal)) : null;
}
