import type { Step } from '../../core/change.js';
import { LINK_MODE } from '../changes.js';
import { ancestorFolders, joinFields, splitFields } from '../names.js';
import { readObjects } from '../objects.js';
import type { Repo } from '../repo.js';
import { GitError, type GitPlace, git, runGit } from '../run.js';
import { gitOnIndex } from './index-file.js';
import { CLASH, type FileState, mergeContent } from './merge-file.js';

// A split index would write beside the real one.
const UNSPLIT = ['-c', 'core.splitIndex=false'];

export interface IndexEntry {
  /** `<mode> <blob>`, as in a `Step`. */
  state: string;
  /** From `ls-files -v`: S for skip-worktree, M for unmerged, lower case for assume-unchanged. */
  tag: string;
}

export type Entries = ReadonlyMap<string, IndexEntry>;

export interface IndexStep extends Step {
  tag?: string;
  /** What the index holds if the commit that was under way is given up. */
  resting?: string | null;
}

export function stateIn(entries: Entries, path: string): string | null {
  return entries.get(path)?.state ?? null;
}

export function skipsWorkTree(tag: string | undefined): boolean {
  return tag?.toUpperCase() === 'S';
}

export function blobId(state: string): string {
  return state.slice(state.indexOf(' ') + 1);
}

export function reversed<T extends { from: unknown; to: unknown }>(step: T): T {
  return { ...step, from: step.to, to: step.from };
}

export async function readEntries(index: GitPlace): Promise<Entries> {
  const { stdout } = await runGit(index, ['ls-files', '-z', '--stage', '-v']);
  return new Map(
    splitFields(stdout).map((record) => {
      const tab = record.indexOf('\t');
      return [record.slice(tab + 1), { tag: record.charAt(0), state: record.slice(2, tab - 2) }];
    }),
  );
}

export async function updateIndex(index: GitPlace, options: readonly string[], records: readonly string[]) {
  if (records.length > 0)
    await git(index, [...UNSPLIT, 'update-index', '-z', ...options], { input: joinFields(records) });
}

/** Sets each path to its step's `to`. An entry that is replaced loses its flags, so they are set again. */
export async function writeEntries(repo: Repo, index: GitPlace, steps: readonly IndexStep[]): Promise<void> {
  const absent = `0 ${'0'.repeat(repo.emptyTree.length)}`;
  const removalsFirst = steps.toSorted((a, b) => Number(a.to !== null) - Number(b.to !== null));
  const records = removalsFirst.map(({ path, to }) => `${to ?? absent}\t${path}`);
  await updateIndex(index, ['--index-info'], records);
  const tagged = (test: (tag: string) => boolean): string[] =>
    steps.filter(({ to, tag = '' }) => to !== null && test(tag)).map(({ path }) => path);
  const isAssumedUnchanged = (tag: string): boolean => tag !== tag.toUpperCase();
  await updateIndex(index, ['--skip-worktree', '--stdin'], tagged(skipsWorkTree));
  await updateIndex(index, ['--assume-unchanged', '--stdin'], tagged(isAssumedUnchanged));
}

async function mergeState(repo: Repo, current: string | null, { from, to }: Step) {
  if (current === from || current === to) return to;
  if (current === null || from === null || to === null) return CLASH;
  const states = [current, from, to];
  if (!states.every((state) => /^1[02]0/.test(state))) return CLASH;
  const objects = await readObjects(repo, states.map(blobId));
  const [ours = null, base = null, theirs = null] = states.map((state, at): FileState => {
    const data = objects[at]?.bytes.toString('latin1');
    if (data === undefined) throw new GitError(`the object ${blobId(state)} is missing`, 'Run `git fsck`.');
    return { link: state.startsWith(LINK_MODE), mode: Number.parseInt(state.slice(3, 6), 8), data };
  });
  const merged = await mergeContent(repo.env, ours, base, theirs);
  if (merged === CLASH || merged === null) return CLASH;
  const blob = await git(repo, ['hash-object', '-w', '--stdin'], { input: Buffer.from(merged.data, 'latin1') });
  return `${merged.link ? LINK_MODE : `100${merged.mode.toString(8)}`} ${blob}`;
}

/** New paths that would make git silently drop an existing entry: a file where a folder is, or the reverse. */
function displacing(entries: Entries, steps: readonly Step[]): string[] {
  const added = steps.filter(({ from }) => from === null).map(({ path }) => path);
  if (added.length === 0) return [];
  const staying = new Set(entries.keys());
  for (const { path, to } of steps) if (to === null) staying.delete(path);
  const folders = ancestorFolders(staying);
  return added.filter(
    (path) => folders.has(path) || [...ancestorFolders([path])].some((folder) => staying.has(folder)),
  );
}

/** Makes `wanted` in a private index that may hold other work. Returns the steps taken, and the paths that clash. */
export async function mergeEntries(
  repo: Repo,
  index: GitPlace,
  wanted: readonly IndexStep[],
): Promise<{ steps: IndexStep[]; clashes: string[] }> {
  const entries = await readEntries(index);
  const steps: IndexStep[] = [];
  const clashes: string[] = [];
  for (const step of wanted) {
    const { path } = step;
    const from = stateIn(entries, path);
    if (from === step.resting) continue;
    const tag = entries.get(path)?.tag ?? step.tag;
    const to = tag?.toUpperCase() === 'M' ? CLASH : await mergeState(repo, from, step);
    if (to === CLASH) clashes.push(path);
    else if (to !== from) steps.push({ path, from, to, tag });
  }
  await writeEntries(repo, index, steps);
  return { steps, clashes: [...clashes, ...displacing(entries, steps)] };
}

/** A new index at `file` that holds `tree`. */
export async function indexOfTree(repo: Repo, file: string, tree: string): Promise<GitPlace> {
  const index = gitOnIndex(repo, file);
  await git(index, [...UNSPLIT, 'read-tree', tree]);
  return index;
}

/** A new index at `file` that holds one side of `steps`. */
export async function indexOfSide(repo: Repo, file: string, steps: readonly Step[], side: 'from' | 'to') {
  const index = gitOnIndex(repo, file);
  const added = steps.flatMap((step) => (step[side] === null ? [] : { path: step.path, from: null, to: step[side] }));
  await writeEntries(repo, index, added);
  return index;
}
