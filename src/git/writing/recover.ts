import { existsSync, lstatSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { unpackObjects } from '../objects.js';
import type { Repo } from '../repo.js';
import type { GitPlace } from '../run.js';
import { existingFolders, LANDING, placeFile, pruneFolders, removeFile, stageContent } from './disk.js';
import { readEntries, reversed, stateIn, updateIndex, writeEntries } from './entries.js';
import { planFiles, removedBy } from './file-steps.js';
import {
  editIndex,
  gitOnIndex,
  indexesInForce,
  isTemporaryIndex,
  removeOwnIndexLock,
  restingIndex,
  waitForIndex,
} from './index-file.js';
import type { Journal, JournalEntry } from './journal.js';
import { sameContent } from './merge-file.js';
import { readRef, removeOwnRefLocks } from './refs.js';

function isStaged(file: string): boolean {
  return lstatSync(file, { throwIfNoEntry: false }) !== undefined;
}

/** Edits made since are merged; a file whose edits clash is left as it is. Safe to repeat after another kill. */
async function rollBackFiles(repo: Repo, journal: Journal, { files, folders }: JournalEntry) {
  const paths = files.map(({ path }) => path);
  for (const folder of existingFolders(repo.root, paths)) rmSync(join(repo.root, folder, LANDING), { force: true });
  const positions = new Map(paths.map((path, at) => [path, at]));
  const touched = files.filter((step, at) => step.to === null || !isStaged(journal.staged(at, 'to')));
  const { steps, clashes } = await planFiles(repo, touched.map(reversed));

  for (const path of removedBy(steps)) removeFile(repo.root, path);
  pruneFolders(repo.root, paths, folders);
  for (const { path, to } of steps) {
    if (to === null) continue;
    const at = positions.get(path) ?? 0;
    // The copy made beforehand needs no new space, and a full disk may be why this is happening.
    const isReady = sameContent(to, files[at]?.from ?? null) && isStaged(journal.staged(at, 'from'));
    const staged = isReady ? journal.staged(at, 'from') : join(journal.pending, 'merged');
    if (!isReady) stageContent(staged, to);
    placeFile(repo.root, path, staged);
  }
  return { restored: steps.map(({ path }) => path), clashes };
}

/** Restores only the entries that still hold the fix. The user has staged the others since, so they stay. */
async function rollBackEntries(repo: Repo, journal: Journal, change: JournalEntry, file: string): Promise<void> {
  const entries = await readEntries(gitOnIndex(repo, file));
  const steps = change.index.filter(({ path, to }) => stateIn(entries, path) === to).map(reversed);
  if (steps.length === 0) return;
  await waitForIndex(repo);
  await unpackObjects(repo, change.objects);
  await editIndex(repo, file, journal.pending, (draft) => writeEntries(repo, draft, steps));
}

/** `git commit -a` or `git commit <path>` staged half-fixed files before the hook ran, so they are staged again. */
async function retakeFiles(repo: Repo, journal: Journal, restored: readonly string[]): Promise<void> {
  const lock = `${restingIndex(repo)}.lock`;
  const resting = await readEntries(gitOnIndex(repo, restingIndex(repo)));
  const taken = await readEntries(gitOnIndex(repo, lock));
  const paths = restored.filter((path) => stateIn(taken, path) !== stateIn(resting, path));
  if (paths.length === 0) return;
  const restage = (draft: GitPlace) => updateIndex(draft, ['--add', '--remove', '--replace', '--stdin'], paths);
  for (const file of indexesInForce(repo)) await editIndex(repo, file, journal.pending, restage);
}

/** Takes back as much of `change` as was made, and closes the journal. Returns a note on any clashes. */
export async function rollBack(repo: Repo, journal: Journal, change: JournalEntry): Promise<string> {
  const { restored, clashes } = await rollBackFiles(repo, journal, change);
  if (!change.temporary && change.index.length > 0) {
    for (const file of new Set([restingIndex(repo), ...indexesInForce(repo)])) {
      await rollBackEntries(repo, journal, change, file);
    }
  }
  if (isTemporaryIndex(repo)) await retakeFiles(repo, journal, restored);
  if (clashes.length === 0) {
    journal.close();
    return '';
  }
  return ` Edited since, and left as found: ${clashes.join(', ')}. Earlier copies are in ${journal.setAside()}.`;
}

/** Files are written first, then the index, then the ref: a change is complete if its last part is there. */
async function isComplete(repo: Repo, journal: Journal, { temporary, drafts, head }: JournalEntry): Promise<boolean> {
  if (temporary || !existsSync(journal.filesDone)) return false;
  if (drafts.some((draft) => existsSync(join(journal.pending, draft)))) return false;
  if (!head) return true;
  await removeOwnRefLocks(repo, head, statSync(journal.filesDone).mtimeMs);
  return (await readRef(repo, head.ref)) !== head.from;
}

/** Deals with what a dead run left in the journal. The caller holds its lock. */
export async function recover(repo: Repo, journal: Journal): Promise<string | null> {
  if (!existsSync(journal.pending)) return null;
  removeOwnIndexLock(repo);
  const change = journal.read(journal.pendingChange);
  if (change === null) {
    journal.close();
    return null;
  }
  if (change === 'damaged') {
    const kept = journal.setAside();
    return `A fix was interrupted and its record is damaged. Check git status; copies of the files are in ${kept}.`;
  }
  if (await isComplete(repo, journal, change)) {
    journal.finish(change);
    return `An interrupted ${change.kind} was finished.`;
  }
  return `An interrupted ${change.kind} was rolled back.${await rollBack(repo, journal, change)}`;
}
