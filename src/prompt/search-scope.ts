import { statSync } from 'node:fs';
import { posix } from 'node:path';
import type { Repo } from '../git/repo.js';
import { type GrepMatch, grepTree, treeEntries } from '../git/tree.js';

export interface Search {
  files: string[];
  hits: GrepMatch[];
  /** The folder that was searched, where the repository is too large to search whole. */
  folder: string | null;
}

/** The index takes about 100 bytes a file, and its size tells how large the repository is at no cost. */
const LARGE_INDEX_BYTES = 500_000;
const MAX_FOLDER_FILES = 5000;
const MAX_HITS = 400;

/**
 * Lists files and looks for `words`, at a cost that does not grow with the change. Reading every file of a large repository would
 * take seconds, so there only the folder of `near` is searched.
 */
export async function searchNear(repo: Repo, head: string, near: string, words: string[]): Promise<Search> {
  const grep = async (tree: string): Promise<GrepMatch[]> =>
    words.length > 0 ? grepTree(repo, tree, words, MAX_HITS) : [];
  if ((statSync(repo.indexFile, { throwIfNoEntry: false })?.size ?? 0) <= LARGE_INDEX_BYTES) {
    const [entries, hits] = await Promise.all([treeEntries(repo, head), grep(head)]);
    return { files: entries.map(({ path }) => path), hits, folder: null };
  }
  const folder = posix.dirname(near);
  const entries = folder === '.' ? [] : await treeEntries(repo, `${head}:${folder}`);
  const files = entries.map(({ path }) => `${folder}/${path}`);
  const hits = files.length > 0 && files.length <= MAX_FOLDER_FILES ? await grep(`${head}:${folder}`) : [];
  return { files, hits: hits.map((hit) => ({ ...hit, path: `${folder}/${hit.path}` })), folder };
}
