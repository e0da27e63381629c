// git compares stored blobs while they are being read, which saves writing a copy of each for it.
import { isUtf8 } from 'node:buffer';
import { discardSoon, withEmptyFolder } from './folders.js';
import { splitPatch } from './hunks.js';
import { writeBorrowingRepository } from './isolation.js';
import { writeLooseObject } from './loose-object.js';
import type { Repo } from './repo.js';
import { runGit } from './run.js';

export interface BlobPair {
  /** What its patch is listed under. */
  number: number;
  before: string;
  after: string;
}

/** Whether git, given these bytes, sees the lines that their decoded text has. */
export function isPlainText(bytes: Buffer): boolean {
  // A few other characters start with this byte too, and their files only take the slower way.
  const mayHaveMark = bytes[0] === 0xef;
  return !mayHaveMark && !bytes.includes(0x0d) && !bytes.includes(0) && isUtf8(bytes);
}

/** One side of each pair as a tree. A tree's names must be sorted, so the numbers are all of one length. */
function treeOf(pairs: readonly BlobPair[], side: 'before' | 'after'): Buffer {
  const entry = (pair: BlobPair): string =>
    Buffer.from(`100644 ${String(pair.number).padStart(9, '0')}\0`).toString('hex') + pair[side];
  return Buffer.from(pairs.map(entry).join(''), 'hex');
}

/** The patch of each pair, given in order of number. It is of use only where both sides are plain text. */
export function patchesOfBlobs(repo: Repo, pairs: readonly BlobPair[]): Promise<Map<number, Buffer>> {
  const compare = async (dir: string): Promise<Map<number, Buffer>> => {
    const place = writeBorrowingRepository(repo, dir);
    const trees = (['before', 'after'] as const).map((side) =>
      writeLooseObject(dir, repo.objectFormat, 'tree', treeOf(pairs, side)),
    );
    // Whole ids save git from searching for short ones, and into a pipe it would flush after each file.
    const args = ['diff-tree', '-p', '-U3', '--full-index', ...trees];
    return splitPatch((await runGit(place, args, { env: { GIT_FLUSH: '0' } })).stdout);
  };
  return withEmptyFolder(repo.env, compare, discardSoon);
}
