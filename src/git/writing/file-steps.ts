import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { Step } from '../../core/change.js';
import type { Repo } from '../repo.js';
import { git } from '../run.js';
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
  await git(index, ['checkout-index', '--all', `--prefix=${dir}/`]);
  return dir;
}

/** Both sides of `steps` as git would check them out here: line endings, filters, encodings and links included. */
export async function asFileSteps(repo: Repo, steps: readonly Step[], folder: string): Promise<FileStep[]> {
  const from = await checkOutSide(repo, steps, 'from', folder);
  const to = await checkOutSide(repo, steps, 'to', folder);
  return steps.map(({ path }) => ({ path, from: readContent(from, path), to: readContent(to, path) }));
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
  for (const step of wanted) {
    const from = readContent(repo.root, step.path);
    const to = await mergeContent(repo.env, from, step.from, step.to);
    if (to === CLASH) clashes.push(step.path);
    else if (!sameContent(from, to)) merged.push({ path: step.path, from, to });
  }
  const removed = new Set(removedBy(merged));
  const steps: FileStep[] = [];
  for (const step of merged) {
    if (step.from === null && isObstructed(repo.root, step.path, removed)) clashes.push(step.path);
    else steps.push(step);
  }
  return { steps, clashes };
}
