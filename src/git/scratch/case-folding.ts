// A scratch checkout on a disk that ignores case. git alone would mix up files whose names differ only by it.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { groupBy } from '../../core/collections.js';
import { foldName } from '../../core/paths.js';
import { listChanges, SUBMODULE_MODE } from '../changes.js';
import { ancestorFolders, encodeName, joinFields } from '../names.js';
import type { Repo } from '../repo.js';
import { type GitPlace, git } from '../run.js';
import { namesOnDisk } from '../spelling.js';
import { type TreeEntry, treeEntries } from '../tree.js';
import { readEntries, updateIndex, writeEntries } from '../writing/entries.js';
import type { Sparse } from './sparse.js';

/** With `core.ignoreCase`, git would record a file under the name of its twin. */
export const EXACT_CASE = 'core.ignoreCase=false';

/**
 * The files that have no room on such a disk. Of several with one name, the first of `preferred` gets it, else one that
 * differs from HEAD. A folder comes before any file, and a file that a sparse checkout leaves out never gets it.
 */
export async function crowdedOut(
  { repo, tree, entries, sparse }: { repo: Repo; tree: string; entries: readonly TreeEntry[]; sparse: Sparse | null },
  preferred: readonly string[],
): Promise<Set<string>> {
  const wanted = new Set(entries.map(({ path }) => path));
  const all = (sparse ? await treeEntries(repo, tree) : entries).map(({ path }) => path);
  const folders = new Set([...ancestorFolders(wanted)].map(foldName));
  const twins = [...groupBy(all, foldName)].filter(([name, group]) => group.length > 1 || folders.has(name));
  const changed = twins.length > 0 && repo.head ? await listChanges(repo, repo.head.tree, tree) : [];
  const order = [...preferred, ...changed.map(({ path }) => path)];
  return new Set(
    twins.flatMap(([name, group]) => {
      const rivals = folders.has(name) ? [] : group.filter((path) => wanted.has(path));
      const shown = order.find((path) => rivals.includes(path)) ?? rivals[0];
      return group.filter((path) => path !== shown);
    }),
  );
}

/** git has written the twins over each other. Puts the one that is shown in their place. */
export async function settleTwins(index: GitPlace, entries: readonly TreeEntry[], hidden: ReadonlySet<string>) {
  const names = new Set([...hidden].map(foldName));
  const isInTheirPlace = ({ path }: TreeEntry): boolean =>
    [path, ...ancestorFolders([path])].some((part) => names.has(foldName(part)));
  for (const path of hidden) rmSync(encodeName(join(index.root, path)), { recursive: true, force: true });
  const theirs = entries.filter(isInTheirPlace);
  // Entered anew, they have no time stamp, so the next checkout writes them again after it has removed a twin.
  await updateIndex(
    index,
    ['--index-info'],
    theirs.map(({ mode, blob, path }) => `${mode} ${blob}\t${path}`),
  );
  const input = joinFields(theirs.flatMap(({ path }) => (hidden.has(path) ? [] : path)));
  await git(index, ['checkout-index', '--force', '-z', '--stdin'], { input });
}

/** Not for the index that the next checkout starts from, where the mark would outlast the twin. */
export function overlookHidden(index: GitPlace, hidden: ReadonlySet<string> = new Set()): Promise<void> {
  return updateIndex(index, ['--assume-unchanged', '--stdin'], [...hidden]);
}

/** Records the files and folders that were renamed by case alone, which git takes for untouched. */
export async function followRenames(repo: Repo, index: GitPlace, tree: string): Promise<void> {
  const paths = (await treeEntries(repo, tree)).map(({ path }) => path);
  const names = new Set([...paths, ...ancestorFolders(paths)]);
  const shared = new Set([...groupBy([...names], foldName)].flatMap(([name, all]) => (all.length > 1 ? name : [])));
  const onDisk = namesOnDisk(index.root);
  const spelt = (path: string): string => {
    const parts = path.split('/');
    const now = parts.map((part, at) => {
      const way = parts.slice(0, at + 1).join('/');
      // Where several names share a place, the disk's spelling says nothing.
      const name = (shared.has(foldName(way)) ? null : onDisk(way)) ?? part;
      // Some disks list every name decomposed.
      return name.normalize() === part.normalize() ? part : name;
    });
    return now.join('/');
  };
  const steps = [...(await readEntries(index))].flatMap(([path, { state, tag }]) => {
    const to = state.startsWith(SUBMODULE_MODE) ? path : spelt(path);
    if (to === path) return [];
    return [
      { path, from: state, to: null },
      { path: to, from: null, to: state, tag },
    ];
  });
  await writeEntries(repo, index, steps);
}
