// Writing a fix to a disk that ignores case, where several of git's names can lead to one file.
import { posix } from 'node:path';
import { groupBy } from '../../core/collections.js';
import { foldName } from '../../core/paths.js';
import { ancestorFolders } from '../names.js';
import type { Repo } from '../repo.js';
import { ignoresCase, namesOnDisk } from '../spelling.js';
import { readContent } from './disk.js';
import { readEntries } from './entries.js';
import type { FileStep } from './file-steps.js';
import { sameData } from './merge-file.js';

const isSpelt = (name: string | null, path: string): boolean => name?.normalize() === posix.basename(path).normalize();

/** A rename by case alone has two names and one file. These are the names that only seem to have it. */
export function vacantNames(repo: Repo, steps: readonly FileStep[]): Set<string> {
  if (!ignoresCase(repo)) return new Set();
  const onDisk = namesOnDisk(repo.root);
  const vacant = [...groupBy(steps, ({ path }) => foldName(path)).values()].flatMap((group) => {
    const [old, added] = [group.find(({ to }) => to === null), group.find(({ from }) => from === null)];
    if (!old || !added) return [];
    const hasNewName = [added.path, ...ancestorFolders([added.path])].every((way) => !way || isSpelt(onDisk(way), way));
    // A folder with other files in it keeps its spelling through a rename, so there the content has to tell.
    const isRenamed = !isSpelt(onDisk(old.path), old.path) || sameData(readContent(repo.root, added.path), added.to);
    return hasNewName && isRenamed ? old.path : added.path;
  });
  return new Set(vacant);
}

/**
 * The paths of `steps` that share their place with another file that git tracks. One is left out of that if it is only
 * edited, and the file there has its name and exactly its text: a merge could put the fix into the other's content.
 */
export async function contestedPaths(repo: Repo, steps: readonly FileStep[]): Promise<string[]> {
  if (steps.length === 0 || !ignoresCase(repo)) return [];
  const own = new Set(steps.map(({ path }) => path));
  const others = new Set([...(await readEntries(repo)).keys()].filter((path) => !own.has(path)).map(foldName));
  const onDisk = namesOnDisk(repo.root);
  const isPlainEdit = ({ path, from, to }: FileStep): boolean =>
    !!from &&
    !!to &&
    isSpelt(onDisk(path), path) &&
    [from, to].some((side) => sameData(readContent(repo.root, path), side));
  return [...groupBy(steps, ({ path }) => foldName(path))].flatMap(([name, group]) => {
    const isRename = group.length === 2 && group.some(({ to }) => !to) && group.some(({ from }) => !from);
    const isSafe = others.has(name) ? group.length === 1 && group.every(isPlainEdit) : group.length === 1 || isRename;
    return isSafe ? [] : group.map(({ path }) => path);
  });
}

/** Those of `folders` that the disk has in that very spelling. */
export function spelledFolders(repo: Repo, folders: string[]): string[] {
  if (!ignoresCase(repo)) return folders;
  const onDisk = namesOnDisk(repo.root);
  return folders.filter((folder) => folder === '' || isSpelt(onDisk(folder), folder));
}
