import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { digest } from '../core/hash.js';
import { homeDir } from '../core/paths.js';
import { addTracked, addUntracked, copyIndex, listUntracked, withIndexCopy, writeTree } from './index-copy.js';
import { fetchMissingBlobs } from './objects.js';
import { pathspecTest } from './pathspec.js';
import type { Repo } from './repo.js';
import { git, withSettings } from './run.js';
import { EXACT_CASE, followRenames, overlookHidden } from './scratch/case-folding.js';
import { type Checkout, checkOut, renewRepository } from './scratch/checkout.js';
import { linkDependencies } from './scratch/dependencies.js';
import { fillFromClone, type Lacking } from './scratch/local-content.js';
import { overlay } from './scratch/overlay.js';
import { withSlot } from './scratch/pool.js';
import { readSparse, sparseTest } from './scratch/sparse.js';
import { ignoresCase } from './spelling.js';
import { blobsIn, treeEntries } from './tree.js';

export interface Scratch {
  dir: string;
  /** Files of the tree that are not there, since the disk ignores case and another has their place. */
  hidden: ReadonlySet<string>;
  /** Replaces the text, or the bytes, of files. `collect` takes it like any other edit. */
  overlay(files: ReadonlyMap<string, string | Buffer>): void;
  /** The tree of what is there now, stored in the user's repository. Untouched files keep their blob and mode. */
  collect(): Promise<string>;
  /** Makes the user's `node_modules`, `.venv` and the like reachable, with workspace packages leading in here. Returns their paths. */
  linkDependencies(): Promise<string[]>;
  /** Adds the content of submodules and LFS files, for commands to run on. Not to be followed by `collect`. */
  fillFromClone(): Promise<Lacking>;
}

/** The user's global and per-clone ignore patterns. Files that match them must stay out of a fix too. */
async function personalIgnores(repo: Repo): Promise<string> {
  const configured = await git(repo, ['config', '--type=path', 'core.excludesFile'], { okCodes: [1] });
  const standard = join(repo.env.XDG_CONFIG_HOME || join(homeDir(repo.env), '.config'), 'git/ignore');
  const files = [resolve(repo.root, configured || standard), join(repo.commonDir, 'info/exclude')];
  return files.map((file) => (existsSync(file) ? readFileSync(file, 'utf8') : '')).join('\n');
}

/** The tree of what is in the checkout now, less `linked` folders, with its objects in the user's repository. */
async function collect(checkout: Checkout, linked: readonly string[]): Promise<string> {
  const { repo, dir, indexFile } = checkout;
  const { env } = renewRepository(checkout);
  copyIndex(indexFile, join(dir, '.git/index'));
  writeFileSync(join(dir, '.git/info/exclude'), await personalIgnores(repo));
  const place = { root: dir, env: { ...env, GIT_OBJECT_DIRECTORY: repo.objectsDir } };
  const notLinked = pathspecTest(linked.map((path) => `:!${path}`));
  return withIndexCopy(place, indexFile, async (copy) => {
    const exact = withSettings(copy, EXACT_CASE);
    await overlookHidden(exact, checkout.hidden);
    await addTracked(exact);
    if (ignoresCase(place)) await followRenames(repo, exact, checkout.tree);
    // Nested repositories are left out: a commit that a model made in one exists nowhere else.
    const created = (await listUntracked(copy)).filter((name) => !name.endsWith('/') && notLinked(name));
    await addUntracked(copy, created);
    return writeTree(copy);
  });
}

/** Lends a private checkout of exactly the tree with the id `tree`, in a repository of its own. See `Checkout`. */
export async function withScratch<T>(
  repo: Repo,
  tree: string,
  use: (scratch: Scratch) => Promise<T>,
  preferred?: readonly string[],
): Promise<T> {
  const [sparse, all] = await Promise.all([readSparse(repo), treeEntries(repo, tree)]);
  const isCheckedOut = sparse && sparseTest(sparse);
  const entries = isCheckedOut ? all.filter((entry) => isCheckedOut(entry.path)) : all;
  await fetchMissingBlobs(repo, [tree], blobsIn(entries));

  return withSlot(repo.env, digest([repo.commonDir, sparse]).slice(0, 16), async (slot) => {
    const dir = join(slot, 'checkout');
    const checkout: Checkout = { repo, tree, entries, sparse, dir, indexFile: join(slot, 'index'), preferred };
    await checkOut(checkout);
    const linked: string[] = [];
    return use({
      dir,
      hidden: checkout.hidden ?? new Set(),
      overlay: (files) => overlay(checkout, files),
      collect: () => collect(checkout, linked),
      fillFromClone: () => fillFromClone(checkout),
      async linkDependencies() {
        linked.push(...linkDependencies(checkout));
        return linked;
      },
    });
  });
}
