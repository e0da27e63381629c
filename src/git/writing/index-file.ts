import { existsSync, linkSync, mkdtempSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { IncompleteError, systemCode } from '../../core/errors.js';
import { unlink } from '../../core/platform/files.js';
import { copyIndex } from '../index-copy.js';
import type { Repo } from '../repo.js';
import type { GitPlace } from '../run.js';
import { MovedError, moveInto } from './disk.js';

const LOCK_TEXT = 'reviewgate is replacing the index. If it is not running, delete this file.\n';

/** A private copy of an index, edited without holding git's lock and then put in the original's place in one step. */
export interface IndexDraft {
  file: string;
  copy: string;
  /** git on the copy. */
  place: GitPlace;
  /** What `file` was when it was copied. */
  stamp: string;
}

/** Under `git commit -a` and `git commit <path>`, git holds the index's lock and hands its hook a temporary index. */
export function isTemporaryIndex(repo: Repo): boolean {
  return repo.indexFile.endsWith('.lock');
}

/** The index that is in force outside a commit, and again if the commit is given up. */
export function restingIndex(repo: Repo): string {
  if (basename(repo.indexFile).startsWith('next-index-')) return join(repo.gitDir, 'index');
  return repo.indexFile.replace(/\.lock$/, '');
}

/** The indexes to update: the one that outlasts the commit, then under `git commit <path>` the one being committed. */
export function indexesInForce(repo: Repo): string[] {
  return isTemporaryIndex(repo) ? [...new Set([`${restingIndex(repo)}.lock`, repo.indexFile])] : [repo.indexFile];
}

export function gitOnIndex(repo: Repo, file: string): GitPlace {
  return { root: repo.root, env: { ...repo.env, GIT_INDEX_FILE: file } };
}

export function fileStamp(file: string): string {
  const stat = statSync(file, { bigint: true, throwIfNoEntry: false });
  return `${stat?.ino} ${stat?.size} ${stat?.mtimeNs} ${stat?.ctimeNs}`;
}

/** Its name is new each time, so a git process left over from a killed run cannot write to it. */
export function draftIndex(repo: Repo, file: string, folder: string): IndexDraft {
  const copy = join(mkdtempSync(join(folder, 'index-')), 'index');
  const stamp = fileStamp(file);
  copyIndex(file, copy);
  return { file, copy, place: gitOnIndex(repo, copy), stamp };
}

/** A hard link creates the lock and its text in one step, so that after a crash it can be told from a lock of git's. */
function takeLock(lock: string, source: string): void {
  writeFileSync(source, LOCK_TEXT);
  try {
    linkSync(source, lock);
  } catch (error) {
    if (systemCode(error) === 'EEXIST' || existsSync(lock)) throw new MovedError('git is using the index');
    writeFileSync(lock, LOCK_TEXT, { flag: 'wx' });
  }
}

/**
 * Returns the new stamp. git's lock is held for three system calls and no child process: left behind by a kill, it
 * would stop the next commit before any hook could clear it.
 */
export function replaceIndex(repo: Repo, { file, copy, stamp }: Omit<IndexDraft, 'place'>): string {
  const lock = isTemporaryIndex(repo) ? null : `${file}.lock`;
  // A temporary index is also git's lock file. Recreating it after git removed it would stop every git command.
  if (!lock && !existsSync(file)) throw new IncompleteError('git gave up the commit', 'Commit again.');
  if (lock) takeLock(lock, `${copy}.owner`);
  try {
    if (fileStamp(file) !== stamp) throw new MovedError('the index keeps changing');
    moveInto(copy, file);
    return fileStamp(file);
  } finally {
    if (lock && existsSync(lock)) unlink(lock);
  }
}

export async function editIndex(repo: Repo, file: string, folder: string, edit: (draft: GitPlace) => Promise<void>) {
  const draft = draftIndex(repo, file, folder);
  await edit(draft.place);
  replaceIndex(repo, draft);
}

export function removeOwnIndexLock(repo: Repo): void {
  const lock = `${restingIndex(repo)}.lock`;
  const size = statSync(lock, { throwIfNoEntry: false })?.size;
  if (size === LOCK_TEXT.length && readFileSync(lock, 'utf8') === LOCK_TEXT) unlink(lock);
}

/** Whether `file` goes away within a couple of seconds, as the lock of a running git command does. */
export async function goesAway(file: string): Promise<boolean> {
  for (let tries = 0; tries < 40 && existsSync(file); tries++) await sleep(50);
  return !existsSync(file);
}

export async function waitForIndex(repo: Repo): Promise<void> {
  const lock = `${repo.indexFile}.lock`;
  if (isTemporaryIndex(repo) || (await goesAway(lock))) return;
  throw new IncompleteError(
    `the index is locked by ${lock}`,
    'Let the other git command finish; if none is running, delete that file. Then try again.',
  );
}
