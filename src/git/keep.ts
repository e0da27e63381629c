import { join } from 'node:path';
import { withEmptyFolder } from './folders.js';
import { writeTree } from './index-copy.js';
import { packObjects, unpackObjects } from './objects.js';
import type { Repo } from './repo.js';
import { indexOfSide, indexOfTree, mergeEntries } from './writing/entries.js';
import { type Fix, stepsOfFix } from './writing/write-plan.js';

/** A fix that carries its own git objects. Its trees hold only the files that it changes. */
export interface PackedFix extends Fix {
  objects: string;
}

/** No ref leads to a fix's trees, so `git gc` may delete them while it waits to be applied. */
export async function packFix(repo: Repo, from: string, to: string): Promise<PackedFix> {
  const steps = await stepsOfFix(repo, { from, to });
  return withEmptyFolder(repo.env, async (dir) => {
    const writeSide = (side: 'from' | 'to') => indexOfSide(repo, join(dir, side), steps, side).then(writeTree);
    const fix = { from: await writeSide('from'), to: await writeSide('to') };
    return { ...fix, objects: await packObjects(repo, [fix.from, fix.to]) };
  });
}

export async function unpackFix(repo: Repo, { from, to, objects }: PackedFix): Promise<Fix> {
  await unpackObjects(repo, objects);
  return { from, to };
}

/** `tree` with a packed fix merged into it; null on a clash. */
export async function treeWithFix(repo: Repo, tree: string, fix: PackedFix): Promise<string | null> {
  const wanted = await stepsOfFix(repo, await unpackFix(repo, fix));
  return withEmptyFolder(repo.env, async (dir) => {
    const index = await indexOfTree(repo, join(dir, 'index'), tree);
    const { clashes } = await mergeEntries(repo, index, wanted);
    return clashes.length > 0 ? null : writeTree(index);
  });
}
