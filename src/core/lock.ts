import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemCode } from './errors.js';
import { isAlive, processName } from './liveness.js';
import { removeIfEmpty } from './paths.js';

export interface Lock {
  /** The last holder died without releasing it, so what it guarded may be half done. */
  wasStale: boolean;
  release(): void;
}

function listHolders(path: string): string[] {
  try {
    return readdirSync(path);
  } catch (error) {
    if (systemCode(error) === 'ENOTDIR') rmSync(path, { force: true });
    return [];
  }
}

export const isLocked = (path: string): boolean => listHolders(path).some(isAlive);

/**
 * Takes the lock at `path`, or returns null while a live process holds it.
 * A lock is a folder with one file, named for its holder. Renaming a folder onto a full one fails, and removing a
 * dead holder's file cannot remove anyone else's, so two processes never both win a stale lock.
 */
export function tryLock(path: string): Lock | null {
  const holders = listHolders(path);
  if (holders.some(isAlive)) return null;
  for (const dead of holders) rmSync(join(path, dead), { recursive: true, force: true });
  removeIfEmpty(path);

  const me = `${processName(process.pid)}-${randomBytes(4).toString('hex')}`;
  const claim = `${path}.${me}.tmp`;
  try {
    mkdirSync(claim, { recursive: true });
    writeFileSync(join(claim, me), '');
    renameSync(claim, path);
  } catch (error) {
    rmSync(claim, { recursive: true, force: true });
    if (['ENOTEMPTY', 'EEXIST', 'EPERM'].includes(systemCode(error) ?? '')) return null;
    throw error;
  }
  return {
    wasStale: holders.length > 0,
    release() {
      rmSync(join(path, me), { force: true });
      removeIfEmpty(path);
    },
  };
}

export async function waitForLock(path: string, signal?: AbortSignal): Promise<Lock> {
  for (;;) {
    const lock = tryLock(path);
    if (lock) return lock;
    await sleep(50, undefined, { signal });
  }
}
