import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemCode } from './errors.js';
import { removeIfEmpty } from './paths.js';
import { lifeOf, processName } from './platform/liveness.js';

// Where the system cannot tell a holder from a later process with its id, the holder keeps touching its file.
const HEARTBEAT_MS = 1000;
const SILENCE_MS = 15_000;
/** After the machine has slept, a live holder gets this long to touch its file again. */
const WAKING_MS = 3000;

const foundSilentAt = new Map<string, number>();

export interface Lock {
  /** The last holder died without releasing it, so what it guarded may be half done. */
  wasStale: boolean;
  release(): void;
}

function listHolders(path: string): string[] {
  try {
    return existsSync(path) ? readdirSync(path) : [];
  } catch (error) {
    if (systemCode(error) === 'ENOTDIR') rmSync(path, { force: true });
    return [];
  }
}

/** Silence counts only once this process has watched it, so one who asks once and moves on never takes such a lock. */
function holds(path: string, holder: string): boolean {
  const life = lifeOf(holder);
  if (life !== 'unsure') return life === 'alive';
  const beat = statSync(join(path, holder), { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
  if (Math.abs(Date.now() - beat) < SILENCE_MS) return true;
  const silence = `${holder} ${beat}`;
  const since = foundSilentAt.get(silence) ?? Date.now();
  foundSilentAt.set(silence, since);
  return Date.now() - since < WAKING_MS;
}

function touch(file: string): void {
  try {
    utimesSync(file, new Date(), new Date());
  } catch {
    // Its folder was removed, and the lock with it.
  }
}

export const isLocked = (path: string): boolean => listHolders(path).some((holder) => holds(path, holder));

/**
 * Takes the lock at `path`, or returns null while a live process holds it.
 * A lock is a folder with one file, named for its holder. Renaming a folder onto a full one fails, and removing a
 * dead holder's file cannot remove anyone else's, so two processes never both win a stale lock.
 */
export function tryLock(path: string): Lock | null {
  const holders = listHolders(path);
  if (holders.some((holder) => holds(path, holder))) return null;
  for (const dead of holders) rmSync(join(path, dead), { recursive: true, force: true });
  if (existsSync(path)) removeIfEmpty(path);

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
  const heartbeat = setInterval(touch, HEARTBEAT_MS, join(path, me)).unref();
  return {
    wasStale: holders.length > 0,
    release() {
      clearInterval(heartbeat);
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
