import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { withEmptyFolder } from '../folders.js';
import { writeBorrowingRepository } from '../isolation.js';
import { fetchMissingBlobs } from '../objects.js';
import type { Repo } from '../repo.js';
import { git } from '../run.js';
import type { Scratch } from '../scratch.js';
import { blobsIn, treeEntries } from '../tree.js';
import { checkOut } from './checkout.js';
import { overlay } from './overlay.js';

/** Makes an object store in `dir` that holds `tree` and nothing else, and returns its path. */
async function copyTree(repo: Repo, tree: string, dir: string): Promise<string> {
  const objectsDir = join(dir, '.git/objects');
  // The copy lasts for one review, so no time goes into making it small.
  const pack = ['pack-objects', '--revs', '-q', '--window=0', '--compression=0', join(objectsDir, 'pack/pack')];
  await git(writeBorrowingRepository(repo, dir), pack, { input: `${tree}\n` });
  rmSync(join(objectsDir, 'info/alternates'));
  return objectsDir;
}

/**
 * Lends a checkout of `tree` from which git can reach nothing else. An ordinary scratch checkout borrows every object
 * of the repository, and lies beside other checkouts of it.
 */
export async function withSealedScratch<T>(
  repo: Repo,
  tree: string,
  use: (scratch: Pick<Scratch, 'dir' | 'overlay'>) => Promise<T>,
): Promise<T> {
  const entries = await treeEntries(repo, tree);
  await fetchMissingBlobs(repo, [tree], blobsIn(entries));
  return withEmptyFolder(repo.env, async (folder) => {
    const copy = { ...repo, objectsDir: await copyTree(repo, tree, join(folder, 'store')) };
    const dir = join(folder, 'checkout');
    const checkout = { repo: copy, tree, entries, sparse: null, dir, indexFile: join(folder, 'index') };
    await checkOut(checkout);
    return use({ dir, overlay: (files) => overlay(checkout, files) });
  });
}
