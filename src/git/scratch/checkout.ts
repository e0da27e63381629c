import { accessSync, constants, type Dirent, lstatSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { IncompleteError, messageOf } from '../../core/errors.js';
import { SUBMODULE_MODE } from '../changes.js';
import { removeFolder } from '../folders.js';
import { copyIndex } from '../index-copy.js';
import { writeBorrowingRepository } from '../isolation.js';
import { writeLooseObject } from '../loose-object.js';
import { ancestorFolders, decodeName, encodeName } from '../names.js';
import type { Repo } from '../repo.js';
import { GitError, type GitPlace, runGit, withSettings } from '../run.js';
import { ignoresCase } from '../spelling.js';
import type { TreeEntry } from '../tree.js';
import { crowdedOut, EXACT_CASE, overlookHidden, settleTwins } from './case-folding.js';
import type { Sparse } from './sparse.js';

export interface Checkout {
  repo: Repo;
  tree: string;
  /** The entries of `tree` that belong on disk. */
  entries: readonly TreeEntry[];
  sparse: Sparse | null;
  dir: string;
  /** Kept outside `dir`, so that no git command run inside can change what counts as untouched. */
  indexFile: string;
  /** Which file gets the place on a disk that ignores case, where several want it. */
  preferred?: readonly string[];
  /** Those that did not get it. `checkOut` sets this. */
  hidden?: ReadonlySet<string>;
}

/** HEAD is a commit of the tree: `git status` starts clean, and `git diff` shows a model its own edits. */
function writeHead({ repo, tree, dir }: Checkout): void {
  const signature = 'reviewgate <reviewgate@localhost> 946684800 +0000';
  const message = 'The project with the change under review already applied\n\nIts history is not available here.\n';
  const body = `tree ${tree}\nauthor ${signature}\ncommitter ${signature}\n\n${message}`;
  const id = writeLooseObject(dir, repo.objectFormat, 'commit', Buffer.from(body));
  writeFileSync(join(dir, '.git/refs/heads/review'), `${id}\n`);
}

/** Replaces `.git` whole, so that no config, hook or ref that a model left there takes effect. */
export function renewRepository(checkout: Checkout): GitPlace {
  const { repo, dir, sparse } = checkout;
  rmSync(join(dir, '.git'), { recursive: true, force: true, maxRetries: 2 });
  const settings = [`sparseCheckout = ${sparse !== null}`, `sparseCheckoutCone = ${sparse?.cone ?? false}`];
  const place = writeBorrowingRepository(repo, dir, settings);
  if (sparse) writeFileSync(join(dir, '.git/info/sparse-checkout'), sparse.patterns);
  writeHead(checkout);
  return place;
}

function listFolder(path: string): [string, Dirent<string | Buffer>][] {
  const entries = readdirSync(encodeName(path), { withFileTypes: true });
  if (!entries.some((entry) => entry.name.includes('\ufffd'))) return entries.map((entry) => [entry.name, entry]);
  const exact = readdirSync(encodeName(path), { withFileTypes: true, encoding: 'buffer' });
  return exact.map((entry) => [decodeName(entry.name), entry]);
}

/** Removes all that the tree lacks. `git clean` would leave a nested `.git`, and anything in a submodule's folder. */
function sweep({ dir, entries }: Checkout): void {
  const files = new Set<string>();
  const folders = ancestorFolders(entries.map((entry) => entry.path));
  for (const { path, mode } of entries) (mode === SUBMODULE_MODE ? folders : files).add(path);
  const visit = (prefix: string): void => {
    // A folder left read-only would stop the next fixer; throwing here makes `checkOut` start afresh.
    accessSync(encodeName(`${dir}/${prefix}`), constants.W_OK);
    for (const [name, entry] of listFolder(`${dir}/${prefix}`)) {
      const path = prefix + name;
      if (entry.isFile() && files.has(path)) continue;
      if (entry.isDirectory() && folders.has(path)) visit(`${path}/`);
      else rmSync(encodeName(`${dir}/${path}`), { recursive: true, force: true });
    }
  };
  visit('');
}

async function update(checkout: Checkout): Promise<void> {
  const { dir, indexFile, tree } = checkout;
  if (!lstatSync(dir, { throwIfNoEntry: false })?.isDirectory()) {
    rmSync(dir, { force: true });
    mkdirSync(dir, { mode: 0o700 });
  }
  sweep(checkout);
  const place = renewRepository(checkout);
  const index = withSettings({ root: dir, env: { ...place.env, GIT_INDEX_FILE: indexFile, LC_ALL: 'C' } }, EXACT_CASE);
  const { stderr } = await runGit(index, ['read-tree', '-u', '--reset', tree]);
  // git can fail to write a file and still exit 0. In a partial clone, 2.34 also complains of those that it skips.
  if (/^error: (?!invalid object )/m.test(stderr)) throw new GitError(stderr.trim());
  const hidden = ignoresCase(place) ? await crowdedOut(checkout, checkout.preferred ?? []) : new Set<string>();
  checkout.hidden = hidden;
  if (hidden.size > 0) await settleTwins(index, checkout.entries, hidden);
  copyIndex(indexFile, join(dir, '.git/index'));
  await overlookHidden(place, hidden);
}

/** Brings the folder to exactly the tree, writing only what differs; starts afresh if what is there is damaged. */
export async function checkOut(checkout: Checkout): Promise<void> {
  try {
    await update(checkout);
  } catch {
    try {
      const { dir, indexFile } = checkout;
      for (const path of [dir, indexFile, `${indexFile}.lock`]) await removeFolder(path);
      await update(checkout);
    } catch (error) {
      throw new IncompleteError(
        `cannot make the scratch checkout in ${checkout.dir}: ${messageOf(error).split('\n')[0]}`,
        'Free some space, or set XDG_CACHE_HOME to another folder. If an object is missing, run `git fsck`.',
      );
    }
  }
}
