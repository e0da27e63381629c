import { mkdirSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Env } from '../core/env.js';
import { IncompleteError } from '../core/errors.js';
import { tryLock } from '../core/lock.js';
import { userCacheDir } from '../core/paths.js';

/** One user's calls at once, over all runs. It ends the search for a free slot where none can be taken. */
const MAX_SLOTS = 500;

/**
 * An empty folder for the files of one call, outside the checkout, which other reviewers may be reading.
 * The same few paths are reused: a CLI may keep a history for each folder that it has run in, and what a killed run
 * left behind goes with the next one.
 */
export async function withPrivateFolder<T>(env: Env, use: (dir: string) => Promise<T>): Promise<T> {
  const pool = join(userCacheDir(env), 'calls');
  for (let slot = 0; slot < MAX_SLOTS; slot++) {
    const dir = join(pool, `reviewgate-${slot}`);
    const lock = tryLock(`${dir}.lock`);
    if (!lock) continue;
    try {
      rmSync(dir, { recursive: true, force: true });
      mkdirSync(dir, { mode: 0o700 });
      return await use(realpathSync(dir));
    } finally {
      rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
      lock.release();
    }
  }
  throw new IncompleteError(`cannot take a folder in ${pool}`, 'Check that it is writable, or set XDG_CACHE_HOME.');
}
