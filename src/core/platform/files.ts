import { chmodSync, cpSync, lstatSync, type PathLike, renameSync, statSync, symlinkSync, unlinkSync } from 'node:fs';
import { systemCode } from '../errors.js';
import { isWindows } from './system.js';

/** Long enough for a virus scanner, an indexer or an editor that is reading. */
const BUSY_MS = 3000;

/** Windows neither replaces nor removes a file that another program has open. */
export function isOpenElsewhere(error: unknown): boolean {
  return isWindows && ['EPERM', 'EACCES', 'EBUSY'].includes(systemCode(error) ?? '');
}

/** Blocks while it waits, since its callers must not be interleaved with other work. */
function whenFree(change: () => void): void {
  const deadline = Date.now() + BUSY_MS;
  for (let pause = 5; ; pause = Math.min(2 * pause, 200)) {
    try {
      change();
      return;
    } catch (error) {
      if (!isOpenElsewhere(error) || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
}

export function rename(from: PathLike, to: PathLike): void {
  // Nor does it replace a read-only file, and Git LFS makes lockable files so.
  const old = isWindows ? lstatSync(to, { throwIfNoEntry: false }) : undefined;
  if (old?.isFile() && !(old.mode & 0o200)) chmodSync(to, old.mode | 0o200);
  whenFree(() => renameSync(from, to));
}

export const unlink = (path: PathLike): void => whenFree(() => unlinkSync(path));

/**
 * Makes the content of `target` readable at `path`. Windows links a folder for anyone, but a file only for those with
 * a privilege, and some file systems have no links at all.
 */
export function linkOrCopy(target: string, path: string): void {
  try {
    symlinkSync(target, path, statSync(target).isDirectory() ? 'junction' : 'file');
  } catch (error) {
    if (!['EPERM', 'ENOTSUP', 'ENOSYS', 'EINVAL', 'EISDIR'].includes(systemCode(error) ?? '')) throw error;
  }
  if (!lstatSync(path, { throwIfNoEntry: false })) cpSync(target, path, { recursive: true, dereference: true });
}
