import { lstatSync, mkdirSync, mkdtempSync, promises, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Env } from '../core/env.js';
import { userCacheDir } from '../core/paths.js';

/** A folder in the user's cache that nobody else can read. */
export function privateFolder(env: Env, ...names: string[]): string {
  let dir = userCacheDir(env);
  for (const name of names) {
    dir = join(dir, name);
    // The cache is disposable, so a stray file in the folder's place is simply removed.
    const found = lstatSync(dir, { throwIfNoEntry: false });
    if (found?.isFile()) rmSync(dir, { force: true });
    if (!found?.isDirectory()) mkdirSync(dir, { recursive: true, mode: 0o700 });
  }
  return realpathSync.native(dir);
}

async function makeWritable(dir: string): Promise<void> {
  await promises.chmod(dir, 0o700);
  for (const entry of await promises.readdir(dir, { withFileTypes: true })) {
    if (entry.isDirectory()) await makeWritable(join(dir, entry.name));
  }
}

/** Some tools leave read-only folders behind, which a plain removal cannot empty. */
export async function removeFolder(dir: string): Promise<void> {
  try {
    await promises.rm(dir, { recursive: true, force: true });
  } catch {
    await makeWritable(dir);
    await promises.rm(dir, { recursive: true, force: true, maxRetries: 2 });
  }
}

function discard(dir: string): void {
  try {
    rmSync(dir, { recursive: true, force: true });
  } catch {
    // A failed clean-up must not lose the result. The daily pruning in scratch/pool.ts removes the folder.
  }
}

export async function withEmptyFolder<T>(env: Env, use: (dir: string) => Promise<T>, remove = discard): Promise<T> {
  const dir = mkdtempSync(join(privateFolder(env, 'tmp'), 'run-'));
  try {
    return await use(dir);
  } finally {
    remove(dir);
  }
}

/** For the steps of every commit: the folder goes once the caller has started its next git, and is only waiting. */
export function discardSoon(dir: string): void {
  setImmediate(discard, dir);
}
