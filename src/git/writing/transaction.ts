import { existsSync, writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import { sortedOnce } from '../../core/collections.js';
import { ExpectedError, IncompleteError, messageOf, systemCode } from '../../core/errors.js';
import { isOpenElsewhere } from '../../core/platform/files.js';
import { copyIndex } from '../index-copy.js';
import { ancestorFolders } from '../names.js';
import { packObjects } from '../objects.js';
import type { Repo } from '../repo.js';
import { spelledFolders } from './case-folding.js';
import { existingFolders, MovedError, placeFile, pruneFolders, readContent, removeFile, stageContent } from './disk.js';
import { blobId } from './entries.js';
import { type FileStep, removedBy } from './file-steps.js';
import { isTemporaryIndex, replaceIndex } from './index-file.js';
import { Journal, type JournalEntry } from './journal.js';
import { sameContent } from './merge-file.js';
import { recover, rollBack } from './recover.js';
import { moveRef } from './refs.js';
import type { WritePlan } from './write-plan.js';

/** An editor's `git status` rewrites the index at any time, so a stale plan is normal and is retried. */
const ATTEMPTS = 5;

export type ApplyResult = { applied: true; paths: string[] } | { applied: false; clashes: string[] };

/** Writes out everything that applying or rolling back will need, so that a full disk fails before anything changes. */
async function prepare(repo: Repo, journal: Journal, plan: WritePlan): Promise<Omit<JournalEntry, 'kind'>> {
  const { files, index, head } = plan;
  files.forEach((step, at) => {
    if (step.from) stageContent(journal.staged(at, 'from'), step.from);
    if (step.to) stageContent(journal.staged(at, 'to'), step.to);
  });
  for (const { file, copy } of plan.drafts) copyIndex(file, `${copy}.before`);
  const blobs = index.flatMap(({ from, to }) => [from, to].flatMap((state) => (state ? blobId(state) : [])));
  const objects = await packObjects(repo, [...blobs, ...(head ? [head.from, `^${head.to}`] : [])]);
  const paths = files.map(({ path }) => path);
  const folders = spelledFolders(repo, existingFolders(repo.root, paths));
  const drafts = plan.drafts.map(({ copy }) => relative(journal.pending, copy));
  return { files, index, head, folders, temporary: isTemporaryIndex(repo), drafts, objects };
}

function writeFiles(repo: Repo, journal: Journal, { files, keepFolders }: WritePlan): void {
  const requireUnchanged = ({ path, from }: FileStep): void => {
    if (!sameContent(readContent(repo.root, path), from)) throw new MovedError(`${path} keeps changing`);
  };
  for (const step of files.filter(({ to }) => to === null)) {
    requireUnchanged(step);
    removeFile(repo.root, step.path);
  }
  // The user's shell may be standing in a folder that empties.
  pruneFolders(repo.root, removedBy(files), [...keepFolders, ...ancestorFolders([repo.prefix])]);
  files.forEach((step, at) => {
    if (step.to === null) return;
    requireUnchanged(step);
    placeFile(repo.root, step.path, journal.staged(at, 'to'));
  });
}

/** Nothing is awaited from the first file to the last index, so no signal handler can run in between. */
async function write(repo: Repo, journal: Journal, change: JournalEntry, plan: WritePlan): Promise<void> {
  const replaced: { file: string; copy: string; stamp: string }[] = [];
  try {
    writeFiles(repo, journal, plan);
    writeFileSync(journal.filesDone, '');
    for (const draft of plan.drafts) {
      replaced.push({ file: draft.file, copy: `${draft.copy}.before`, stamp: replaceIndex(repo, draft) });
    }
    if (plan.head) await moveRef(repo, plan.head, change.kind === 'fix' ? 'amend with a fix' : 'undo a fix');
  } catch (error) {
    try {
      for (const backup of replaced) replaceIndex(repo, backup);
    } catch {
      // The index has moved on, so the rollback restores it entry by entry.
    }
    throw error;
  }
}

async function attempt(
  repo: Repo,
  journal: Journal,
  kind: JournalEntry['kind'],
  plan: WritePlan,
  signal?: AbortSignal,
): Promise<ApplyResult> {
  if (plan.clashes.length > 0) return { applied: false, clashes: sortedOnce(plan.clashes) };
  const paths = sortedOnce([...plan.files, ...plan.index].map(({ path }) => path));
  // A fix that is there already must not take the place of the one that `undo` would take back.
  if (kind === 'fix' && paths.length === 0 && plan.drafts.length === 0 && !plan.head) return { applied: true, paths };
  const change = { kind, ...(await prepare(repo, journal, plan)) };
  signal?.throwIfAborted();
  journal.begin(change);
  try {
    await write(repo, journal, change, plan);
  } catch (error) {
    await rollBack(repo, journal, change);
    throw error;
  }
  journal.finish(change);
  return { applied: true, paths };
}

function explained(error: unknown, journal: Journal): unknown {
  if (existsSync(journal.pendingChange)) {
    return new IncompleteError(
      `the change could not be finished: ${messageOf(error)}`,
      'Nothing is lost: the next reviewgate command finishes it or rolls it back.',
    );
  }
  if (error instanceof ExpectedError || systemCode(error) === undefined) return error;
  return new IncompleteError(
    `nothing was changed: ${messageOf(error)}`,
    isOpenElsewhere(error)
      ? 'Close the program that has that file open, then try again.'
      : 'Check the free space and the permissions there, then try again.',
  );
}

/**
 * Makes the change that `makePlan` describes, all or nothing. `makePlan` may keep files in the journal's `pending`
 * folder, and is called again if the work tree or the index moves under it. `signal` stops it until the first write.
 */
export async function transact(
  repo: Repo,
  kind: JournalEntry['kind'],
  makePlan: (journal: Journal) => Promise<WritePlan>,
  signal?: AbortSignal,
): Promise<ApplyResult> {
  const journal = new Journal(repo);
  const run = async (): Promise<ApplyResult> => {
    await recover(repo, journal);
    for (let tries = 1; ; tries++) {
      try {
        journal.open();
        return await attempt(repo, journal, kind, await makePlan(journal), signal);
      } catch (error) {
        if (!(error instanceof MovedError) || tries === ATTEMPTS || existsSync(journal.pendingChange)) throw error;
      } finally {
        if (!existsSync(journal.pendingChange)) journal.close();
      }
    }
  };
  return journal.locked(run, signal).catch((error: unknown) => {
    throw explained(error, journal);
  });
}
