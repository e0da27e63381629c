import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { unlink } from '../../core/platform/files.js';
import type { Repo } from '../repo.js';
import { git } from '../run.js';
import { goesAway } from './index-file.js';
import type { RefStep } from './write-plan.js';

/** Empty when there is no such ref. */
export function readRef(repo: Repo, ref: string): Promise<string> {
  return git(repo, ['rev-parse', '--quiet', '--verify', ref], { okCodes: [1] });
}

/** The checked-out branch's full name, or HEAD when detached. */
export async function currentRef(repo: Repo): Promise<string> {
  return (await git(repo, ['symbolic-ref', '--quiet', 'HEAD'], { okCodes: [1] })) || 'HEAD';
}

/** Fails, and changes nothing, if the ref is no longer at `from`. */
export async function moveRef(repo: Repo, { ref, from, to }: RefStep, reason: string): Promise<void> {
  try {
    await git(repo, ['update-ref', '-m', `reviewgate: ${reason}`, ref, to, from]);
  } catch (error) {
    // A signal can end git just after it has done the work.
    if ((await readRef(repo, ref)) !== to) throw error;
  }
}

/** Removes what a `moveRef` that began at `startedAt` left behind when it was killed, and no other lock. */
export async function removeOwnRefLocks(repo: Repo, { ref, to }: RefStep, startedAt: number): Promise<void> {
  const ofRefs = [join(repo.gitDir, 'HEAD.lock'), ...(ref === 'HEAD' ? [] : [join(repo.commonDir, `${ref}.lock`)])];
  // With reftable one lock covers all shared refs, and another a linked worktree's HEAD. Neither names a commit.
  const ofTables = [...new Set([repo.gitDir, repo.commonDir])].map((dir) => join(dir, 'reftable/tables.list.lock'));
  const removeIfOurs = async (lock: string): Promise<void> => {
    if (await goesAway(lock)) return;
    const delay = statSync(lock).mtimeMs - startedAt;
    const mayBeOurs = ofTables.includes(lock) || to.startsWith(readFileSync(lock, 'utf8').trim());
    if (delay >= 0 && delay < 10_000 && mayBeOurs) unlink(lock);
  };
  await Promise.all([...ofRefs, ...ofTables].map(removeIfOurs));
}
