// The disks of macOS and Windows take `README.md` and `readme.md` for one name, and git does not.
import { existsSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { groupBy } from '../core/collections.js';
import { foldName } from '../core/paths.js';
import { decodeName, encodeName, parentFolder } from './names.js';
import type { GitPlace } from './run.js';
import { switchedOn } from './settings.js';

/** Gives the same for all spellings of one name. */
export type Fold = (name: string) => string;

/** Whether the disk of a work tree ignores case. */
export function ignoresCase({ root, gitDir }: { root: string; gitDir?: string }): boolean {
  return existsSync(gitDir && !existsSync(join(root, '.git')) ? join(gitDir, 'head') : join(root, '.GIT'));
}

/** Returns a look-up of how the disk spells a path's last part; null if nothing is there. Each folder is read once. */
export function namesOnDisk(root: string): (path: string) => string | null {
  const folders = new Map<string, Map<string, string[]>>();
  const list = (folder: string): string[] => {
    try {
      return readdirSync(encodeName(join(root, folder)), 'buffer').map(decodeName);
    } catch {
      return [];
    }
  };
  return (path) => {
    const [folder, name] = [parentFolder(path), posix.basename(path)];
    const listing = folders.get(folder) ?? groupBy(list(folder), foldName);
    folders.set(folder, listing);
    const alike = listing.get(foldName(name)) ?? [];
    return alike.includes(name) ? name : (alike[0] ?? null);
  };
}

/** What git overlooks in this repository's names, going by `core.ignoreCase` and `core.precomposeUnicode`. */
export async function readFold(place: GitPlace): Promise<Fold> {
  const on = await switchedOn(place, '^core\\.(ignorecase|precomposeunicode)$');
  if (on.has('core.ignorecase')) return foldName;
  return on.has('core.precomposeunicode') ? (name) => name.normalize() : (name) => name;
}
