import { join } from 'node:path';
import type { Env } from '../core/env.js';
import { userCacheDir } from '../core/paths.js';
import { Records } from '../store/records.js';

/** Records in the user's cache. They only save time, so a full or read-only disk gives null and stops nothing. */
export function userCache<T>(env: Env, folder: string): Pick<Records<T>, 'get' | 'put' | 'remove'> {
  function attempt<R>(use: (records: Records<T>) => R): R | null {
    try {
      return use(new Records<T>(join(userCacheDir(env), folder)));
    } catch {
      return null;
    }
  }
  return {
    get: (key) => attempt((records) => records.get(key)),
    put: (key, data, limit) => attempt((records) => records.put(key, data, limit)),
    remove: (key) => attempt((records) => records.remove(key)),
  };
}
