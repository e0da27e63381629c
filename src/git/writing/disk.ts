import {
  chmodSync,
  cpSync,
  lchownSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  type Stats,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { IncompleteError, systemCode } from '../../core/errors.js';
import { removeIfEmpty } from '../../core/paths.js';
import { rename, unlink } from '../../core/platform/files.js';
import { ancestorFolders, decodeName, encodeName, parentFolder } from '../names.js';
import type { FileState } from './merge-file.js';

/** Someone else changed a file or the index after the plan was made. A new plan may succeed. */
export class MovedError extends IncompleteError {}

/** Where a file waits when it has to cross to another file system first. */
export const LANDING = '.reviewgate-landing';

function statPath(root: string, path: string): Stats | undefined {
  return lstatSync(encodeName(join(root, path)), { throwIfNoEntry: false });
}

/** The outermost thing on the way to `path` that exists and is not a real folder. Links are never followed. */
function findBlocker(root: string, path: string): string | undefined {
  const outermostFirst = [...ancestorFolders([path])].slice(1).reverse();
  return outermostFirst.find((folder) => statPath(root, folder)?.isDirectory() === false);
}

function statInTree(root: string, path: string): Stats | undefined {
  return findBlocker(root, path) === undefined ? statPath(root, path) : undefined;
}

/** Null where there is no file or link, even if something else is there: see `isObstructed`. */
export function readContent(root: string, path: string): FileState | null {
  const stat = statInTree(root, path);
  const name = encodeName(join(root, path));
  if (stat?.isSymbolicLink()) return { link: true, mode: 0, data: readlinkSync(name, 'latin1') };
  return stat?.isFile() ? { link: false, mode: stat.mode & 0o7777, data: readFileSync(name, 'latin1') } : null;
}

function vanishesWith(root: string, path: string, removed: ReadonlySet<string>): boolean {
  if (!statPath(root, path)?.isDirectory()) return removed.has(path);
  const names = readdirSync(encodeName(join(root, path)), 'buffer');
  return names.length > 0 && names.every((name) => vanishesWith(root, `${path}/${decodeName(name)}`, removed));
}

/** Whether something would still be in the way of a new file at `path`, once the files in `removed` are gone. */
export function isObstructed(root: string, path: string, removed: ReadonlySet<string>): boolean {
  const blocker = findBlocker(root, path);
  if (blocker !== undefined) return !removed.has(blocker);
  return statPath(root, path) !== undefined && !vanishesWith(root, path, removed);
}

export function existingFolders(root: string, paths: readonly string[]): string[] {
  return [...ancestorFolders(paths)].filter((folder) => statInTree(root, folder)?.isDirectory());
}

/** Writes `content` whole and to the disk itself, ready to be renamed into place. */
export function stageContent(staged: string, content: FileState): void {
  rmSync(staged, { force: true });
  if (content.link) {
    symlinkSync(Buffer.from(content.data, 'latin1'), staged);
  } else {
    writeFileSync(staged, content.data, { encoding: 'latin1', flush: true });
    chmodSync(staged, content.mode);
  }
}

/** `target` is replaced in one step, from another file system too. */
export function moveInto(staged: string, target: string): void {
  try {
    rename(staged, encodeName(target));
  } catch (error) {
    if (systemCode(error) !== 'EXDEV') throw error;
    const landing = join(dirname(target), LANDING);
    try {
      cpSync(staged, landing, { verbatimSymlinks: true, preserveTimestamps: true });
      rename(landing, encodeName(target));
    } finally {
      rmSync(landing, { force: true });
    }
    unlink(staged);
  }
}

export function placeFile(root: string, path: string, staged: string): void {
  mkdirSync(encodeName(join(root, parentFolder(path))), { recursive: true });
  // Run as root, as in a container, the file would otherwise be taken from its owner.
  const owner = process.getuid?.() === 0 ? (statPath(root, path) ?? statPath(root, parentFolder(path))) : undefined;
  if (owner && owner.uid !== 0) lchownSync(staged, owner.uid, owner.gid);
  moveInto(staged, join(root, path));
}

export function removeFile(root: string, path: string): void {
  unlink(encodeName(join(root, path)));
}

/** Removes the folders on the way to `paths` that are empty, as git does, except those to `keep`. */
export function pruneFolders(root: string, paths: readonly string[], keep: readonly string[]): void {
  const kept = new Set(['', ...keep]);
  const innermostFirst = existingFolders(root, paths).sort((a, b) => b.length - a.length);
  for (const folder of innermostFirst) if (!kept.has(folder)) removeIfEmpty(encodeName(join(root, folder)));
}
