import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { Step } from '../../core/change.js';
import { foldName } from '../../core/paths.js';
import { ancestorFolders } from '../names.js';
import type { Repo } from '../repo.js';
import { git } from '../run.js';
import { ignoresCase } from '../spelling.js';
import { vacantNames } from './case-folding.js';
import { isObstructed, readContent } from './disk.js';
import { indexOfSide } from './entries.js';
import { CLASH, type FileState, mergeContent, sameContent } from './merge-file.js';

/** One work-tree file's move between two states. */
export interface FileStep {
  path: string;
  from: FileState | null;
  to: FileState | null;
}

async function checkOutSide(repo: Repo, steps: readonly Step[], side: 'from' | 'to', folder: string) {
  const dir = mkdtempSync(join(folder, `${side}-`));
  const index = await indexOfSide(repo, `${dir}.index`, steps, side);
  await git(index, ['checkout-index', '--all', '--force', `--prefix=${dir}/`]);
  return dir;
}

/** Both sides of `steps` as git would check them out here: line endings, filters, encodings and links included. */
export async function asFileSteps(repo: Repo, steps: readonly Step[], folder: string): Promise<FileStep[]> {
  const from = await checkOutSide(repo, steps, 'from', folder);
  const to = await checkOutSide(repo, steps, 'to', folder);
  // On a disk that ignores case, a name that one side lacks could lead to another file.
  return steps.map((step) => ({
    path: step.path,
    from: step.from ? readContent(from, step.path) : null,
    to: step.to ? readContent(to, step.path) : null,
  }));
}

export function removedBy(steps: readonly FileStep[]): string[] {
  return steps.filter(({ to }) => to === null).map(({ path }) => path);
}

/** The steps that make `wanted` in a work tree that may hold other edits. Files that clash get no step. */
export async function planFiles(
  repo: Repo,
  wanted: readonly FileStep[],
): Promise<{ steps: FileStep[]; clashes: string[] }> {
  const merged: FileStep[] = [];
  const clashes: string[] = [];
  const vacant = vacantNames(repo, wanted);
  for (const step of wanted) {
    const from = vacant.has(step.path) ? null : readContent(repo.root, step.path);
    const to = await mergeContent(repo.env, from, step.from, step.to);
    if (to === CLASH) clashes.push(step.path);
    else if (!sameContent(from, to)) merged.push({ path: step.path, from, to });
  }
  const removed = new Set(removedBy(merged));
  if (ignoresCase(repo)) {
    const folded = new Set([...removed].map(foldName));
    const paths = merged.map(({ path }) => path);
    for (const path of [...paths, ...ancestorFolders(paths)]) if (folded.has(foldName(path))) removed.add(path);
  }
  const steps: FileStep[] = [];
  for (const step of merged) {
    if (step.from === null && isObstructed(repo.root, step.path, removed)) clashes.push(step.path);
    else steps.push(step);
  }
  return { steps, clashes };
}
