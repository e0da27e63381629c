import { type Step, stepsOf } from '../../core/change.js';
import { listChanges } from '../changes.js';
import type { Repo } from '../repo.js';
import { contestedPaths, vacantNames } from './case-folding.js';
import { readContent } from './disk.js';
import { type IndexStep, mergeEntries, readEntries, skipsWorkTree, stateIn } from './entries.js';
import { asFileSteps, type FileStep, planFiles } from './file-steps.js';
import {
  draftIndex,
  gitOnIndex,
  type IndexDraft,
  indexesInForce,
  isTemporaryIndex,
  restingIndex,
  waitForIndex,
} from './index-file.js';

/** Two trees. What differs between them is the fix. */
export interface Fix {
  from: string;
  to: string;
}

export interface RefStep {
  ref: string;
  from: string;
  to: string;
}

/** Exactly what is to be written. Making a plan changes nothing of the user's. */
export interface WritePlan {
  files: FileStep[];
  index: IndexStep[];
  drafts: IndexDraft[];
  head: RefStep | null;
  /** Folders to leave in place even when the last file in them goes. */
  keepFolders: string[];
  /** If there are any, the plan must not be carried out. */
  clashes: string[];
}

export async function stepsOfFix(repo: Repo, fix: Fix): Promise<Step[]> {
  return stepsOf(await listChanges(repo, fix.from, fix.to));
}

/** Merges `wanted` into the work tree and into every index in force. */
export async function planSteps(
  repo: Repo,
  wanted: { files: readonly FileStep[]; index: readonly IndexStep[] },
  folder: string,
): Promise<WritePlan> {
  const { steps: files, clashes } = await planFiles(repo, wanted.files);
  clashes.push(...(await contestedPaths(repo, wanted.files)));
  const plan: WritePlan = { files, index: [], drafts: [], head: null, keepFolders: [], clashes };
  if (wanted.index.length === 0) return plan;

  await waitForIndex(repo);
  for (const [at, file] of indexesInForce(repo).entries()) {
    const draft = draftIndex(repo, file, folder);
    const planned = await mergeEntries(repo, draft.place, wanted.index);
    plan.clashes = plan.clashes.concat(planned.clashes);
    if (planned.steps.length === 0) continue;
    plan.drafts.push(draft);
    if (at === 0) plan.index = planned.steps;
  }
  if (isTemporaryIndex(repo)) {
    const resting = await readEntries(gitOnIndex(repo, restingIndex(repo)));
    plan.index = plan.index.map((step) => ({ ...step, resting: stateIn(resting, step.path) }));
  }
  return plan;
}

export async function planFix(repo: Repo, steps: readonly Step[], stage: boolean, folder: string): Promise<WritePlan> {
  const entries = await readEntries(repo);
  const isOnDisk = (path: string): boolean => readContent(repo.root, path) !== null;
  // A sparse checkout's absent files stay absent; the fix to them is in the index alone.
  const onDisk = steps.filter(({ path }) => !stage || !skipsWorkTree(entries.get(path)?.tag) || isOnDisk(path));
  const files = await asFileSteps(repo, onDisk, folder);
  const plan = await planSteps(repo, { files, index: stage ? steps : [] }, folder);

  const vacant = vacantNames(repo, files);
  const refused = onDisk.filter(({ path, from, to }, at) => {
    // git checks out no file for a submodule, or for a name that it holds unsafe.
    const isNoFile = (from !== null && !files[at]?.from) || (to !== null && !files[at]?.to);
    const isUntracked = from === null && !entries.has(path) && !vacant.has(path) && isOnDisk(path);
    return isNoFile || isUntracked;
  });
  return { ...plan, clashes: [...plan.clashes, ...refused.map(({ path }) => path)] };
}
