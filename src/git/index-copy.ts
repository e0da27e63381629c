import { copyFileSync, lstatSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../core/collections.js';
import { IncompleteError, UsageError } from '../core/errors.js';
import { describeLargest, MEGABYTE, megabytes } from '../core/sizes.js';
import { plural } from '../core/text.js';
import { discardSoon, withEmptyFolder } from './folders.js';
import { encodeName, joinFields, splitFields } from './names.js';
import { GitError, type GitPlace, git, runGit, withSettings } from './run.js';

/** Each untracked file becomes an object in the user's repository, so a stray dump or disk image is refused. */
const MAX_UNTRACKED_BYTES = 256 * MEGABYTE;

/** git on an index of the gate's own. A split one would write beside the real one, and line endings are for `git add` to warn of. */
export function onPrivateIndex({ root, env }: GitPlace, file: string): GitPlace {
  return withSettings({ root, env: { ...env, GIT_INDEX_FILE: file } }, 'core.splitIndex=false', 'core.safecrlf=false');
}

/** Keeps the index's age, by which git tells whether a file could have changed in the second it was recorded. */
export function copyIndex(from: string, to: string): void {
  const stat = statSync(from, { throwIfNoEntry: false });
  if (!stat) return;
  copyFileSync(from, to);
  utimesSync(to, stat.atime, Math.floor(stat.mtimeMs / 1000));
}

/** Even `write-tree` locks and rewrites the index, and would make the user's own git command fail. */
export function withIndexCopy<T>(place: GitPlace, indexFile: string, use: (copy: GitPlace) => Promise<T>): Promise<T> {
  // The copy keeps the index's age, so without a new folder around it the daily pruning could take it for a leftover.
  const useCopy = (dir: string): Promise<T> => {
    const copy = join(dir, 'index');
    copyIndex(indexFile, copy);
    return use(onPrivateIndex(place, copy));
  };
  return withEmptyFolder(place.env, useCopy, discardSoon);
}

async function listFiles(place: GitPlace, options: readonly string[]): Promise<string[]> {
  return splitFields((await runGit(place, ['ls-files', '-z', ...options])).stdout);
}

export async function writeTree(copy: GitPlace): Promise<string> {
  // --missing-ok, because a partial clone lacks blobs by design.
  const { exitCode, stdout, stderr } = await runGit(copy, ['write-tree', '--missing-ok'], {
    okCodes: 'any',
  });
  if (exitCode === 0) return stdout.toString().trim();
  const entries = await listFiles(copy, ['--unmerged']);
  const paths = [...new Set(entries.map((entry) => entry.slice(entry.indexOf('\t') + 1)))];
  if (paths.length === 0) throw new GitError(`git write-tree failed: ${stderr.trim()}`);
  throw new UsageError(
    `the index has ${plural(paths.length, 'unmerged file')}: ${paths.slice(0, 5).join(', ')}`,
    'Resolve the conflicts and `git add` the files, then try again.',
  );
}

/** A device, socket or pipe, which git cannot record. A sandbox hides a file by mounting /dev/null over it. */
function isSpecial(root: string, path: string): boolean {
  const stat = lstatSync(encodeName(join(root, path)), { throwIfNoEntry: false });
  return !!stat && !stat.isFile() && !stat.isDirectory() && !stat.isSymbolicLink();
}

/** A tracked file with a device in its place stays as the index has it. */
export async function addTracked(copy: GitPlace): Promise<void> {
  const add = ['add', '--update', '--sparse'];
  await git(copy, add).catch(async (error: unknown) => {
    const hidden = (await listFiles(copy, ['--modified'])).filter((path) => isSpecial(copy.root, path));
    if (hidden.length === 0) throw error;
    const input = joinFields(['.', ...hidden.map((path) => `:(exclude,literal)${path}`)]);
    await git(copy, [...add, '--pathspec-from-file=-', '--pathspec-file-nul'], { input });
  });
}

/** Files that are neither tracked nor ignored. A nested repository is one name that ends in a slash. */
export async function listUntracked(copy: GitPlace): Promise<string[]> {
  return (await listFiles(copy, ['--others', '--exclude-standard'])).filter((path) => !isSpecial(copy.root, path));
}

export async function addUntracked(copy: GitPlace, names: readonly string[]): Promise<void> {
  const files = names
    .filter((name) => !name.endsWith('/'))
    .map((path) => ({
      path,
      size: lstatSync(encodeName(join(copy.root, path)), { throwIfNoEntry: false })?.size ?? 0,
    }));
  if (sum(files.map((file) => file.size)) > MAX_UNTRACKED_BYTES) {
    throw new IncompleteError(
      `untracked files hold more than ${megabytes(MAX_UNTRACKED_BYTES)}; the largest: ${describeLargest(files)}`,
      'Add them to .gitignore, or stage the change and review that: reviewgate run --staged',
    );
  }
  if (files.length > 0) {
    const input = joinFields(files.map((file) => file.path));
    await git(copy, ['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], { input });
  }
  const nested = names.filter((name) => name.endsWith('/')).map((name) => `:(literal)${name}`);
  if (nested.length > 0) {
    // Errors are ignored because git cannot record a nested repository that has no commit yet.
    const add = ['add', '--ignore-errors', '--sparse', '--pathspec-from-file=-', '--pathspec-file-nul'];
    await git(copy, add, { input: joinFields(nested), okCodes: [1] });
  }
}
