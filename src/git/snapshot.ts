import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Snapshot, TargetKind } from '../core/change.js';
import { UsageError } from '../core/errors.js';
import { listChanges } from './changes.js';
import {
  automaticMerge,
  type Commit,
  DEEPEN_HINT,
  isShallow,
  listCommits,
  requireParents,
  resolveCommit,
  shortId,
} from './commits.js';
import { addTracked, addUntracked, listUntracked, withIndexCopy, writeTree } from './index-copy.js';
import { pathspecTest, requireMatches, respelt, rootPathspecs } from './pathspec.js';
import type { Repo } from './repo.js';
import { git } from './run.js';
import { readFold } from './spelling.js';
import { treeEntries } from './tree.js';

type LocalKind = 'staged' | 'unstaged' | 'uncommitted';
export type Target = { kind: LocalKind | 'default' } | { kind: 'commit' | 'base' | 'range'; ref: string };

/** The tree that a commit would record now. */
export function indexTree(repo: Repo): Promise<string> {
  return withIndexCopy(repo, repo.indexFile, writeTree);
}

/** Returns a test of whether the index still holds `tree`. It runs git only if the index changes after this call. */
export function markIndex(repo: Repo): (tree: string) => Promise<boolean> {
  const read = (): Buffer => (existsSync(repo.indexFile) ? readFileSync(repo.indexFile) : Buffer.alloc(0));
  const marked = read();
  return async (tree) => read().equals(marked) || (await indexTree(repo)) === tree;
}

/** The parents of the next commit. */
export function nextParents({ head, gitDir }: Repo): string[] {
  const mergeHead = join(gitDir, 'MERGE_HEAD');
  const merged = existsSync(mergeHead) ? readFileSync(mergeHead, 'utf8').match(/^[0-9a-f]+/gm) : null;
  return head ? [head.commit, ...(merged ?? [])] : [];
}

/** What the next commit starts from: HEAD, or during a merge all that git merged unaided. */
async function startingTree(repo: Repo): Promise<string> {
  const parents = nextParents(repo);
  return parents.length > 1 ? automaticMerge(repo, parents) : (repo.head?.tree ?? repo.emptyTree);
}

function localSnapshot(repo: Repo, wanted: LocalKind | 'default', paths: string[]): Promise<Snapshot> {
  const snapshot = (kind: LocalKind, base: string, head: string): Snapshot => {
    return { kind, base, head, label: kind, commit: null, messages: [], paths };
  };
  return withIndexCopy(repo, repo.indexFile, async (copy) => {
    const index = await writeTree(copy);
    if (wanted === 'unstaged') {
      await addTracked(copy);
      return snapshot(wanted, index, await writeTree(copy));
    }
    const base = await startingTree(repo);
    const named = async (files: string[]): Promise<string[]> =>
      paths.length === 0 ? files : files.filter(pathspecTest(respelt(paths, files, await readFold(repo))));
    const anythingStaged = async (): Promise<boolean> => {
      if (paths.length === 0) return base !== index;
      const changes = await listChanges(repo, base, index);
      return (await named(changes.flatMap(({ path, oldPath }) => [path, oldPath]))).length > 0;
    };
    if (wanted === 'staged' || (wanted === 'default' && (await anythingStaged())))
      return snapshot('staged', base, index);
    await addTracked(copy);
    await addUntracked(copy, await named(await listUntracked(copy)));
    return snapshot('uncommitted', base, await writeTree(copy));
  });
}

async function commitSnapshot(repo: Repo, ref: string): Promise<Snapshot> {
  const commit = await resolveCommit(repo, ref);
  await requireParents(repo, commit);
  const base = await automaticMerge(repo, commit.parents);
  const label = `commit ${shortId(commit.id)}`;
  return { kind: 'commit', base, head: commit.tree, label, commit: commit.id, messages: [commit.message], paths: [] };
}

/** Where `to` left `from`. A range between unrelated histories compares its two ends. */
async function forkTree(repo: Repo, from: Commit, to: Commit, kind: TargetKind, label: string): Promise<string> {
  const fork = await git(repo, ['merge-base', from.id, to.id], { okCodes: [1] });
  if (fork) return fork === from.id ? from.tree : automaticMerge(repo, [fork]);
  if (isShallow(repo)) throw new UsageError(`${label}: this shallow clone lacks the common ancestor`, DEEPEN_HINT);
  if (kind === 'range') return from.tree;
  throw new UsageError(`${label}: the two histories have no common ancestor`, 'Compare their ends with --range a..b.');
}

/** The work on `headCommit` since it left `baseCommit`. */
export async function mergeBaseSnapshot(
  repo: Repo,
  baseCommit: string,
  headCommit: string,
  kind: TargetKind,
  label: string,
): Promise<Snapshot> {
  const from = await resolveCommit(repo, baseCommit);
  const to = await resolveCommit(repo, headCommit);
  const base = await forkTree(repo, from, to, kind, label);
  const messages = (await listCommits(repo, [to.id, `^${from.id}`])).map((commit) => commit.message);
  if (kind === 'range' && messages.length === 0 && from.id !== to.id) {
    throw new UsageError(`the range ${label} holds no commit`, `Did you mean ${headCommit}..${baseCommit}?`);
  }
  return { kind, base, head: to.tree, label, commit: to.id, messages, paths: [] };
}

/** A range from the empty tree holds a whole history, its first commit included. */
async function wholeHistory(repo: Repo, tip: string, label: string): Promise<Snapshot> {
  const { id, tree } = await resolveCommit(repo, tip);
  const messages = (await listCommits(repo, [id])).map((commit) => commit.message);
  return { kind: 'range', base: repo.emptyTree, head: tree, label, commit: id, messages, paths: [] };
}

function historySnapshot(repo: Repo, kind: 'commit' | 'base' | 'range', ref: string): Promise<Snapshot> {
  if (kind === 'commit') return commitSnapshot(repo, ref);
  if (kind === 'base') return mergeBaseSnapshot(repo, ref, 'HEAD', kind, `${ref}...HEAD`);
  const ends = ref.split(/\.{2,3}/);
  if (ends.length !== 2) {
    throw new UsageError(`"${ref}" is not a range`, 'Write it as in main..topic, or use --commit for one commit.');
  }
  const [from, to] = [ends[0] || 'HEAD', ends[1] || 'HEAD'];
  const isEmptyTree = from.length >= 7 && repo.emptyTree.startsWith(from);
  return isEmptyTree ? wholeHistory(repo, to, ref) : mergeBaseSnapshot(repo, from, to, kind, ref);
}

/** `snapshot`, limited to `typedPaths`, each of which must match a file on one of its sides. */
export async function narrowed(repo: Repo, snapshot: Snapshot, typedPaths: readonly string[]): Promise<Snapshot> {
  if (typedPaths.length === 0) return { ...snapshot, paths: [] };
  const specs = rootPathspecs(repo, typedPaths);
  const sides = await Promise.all([snapshot.base, snapshot.head].map((tree) => treeEntries(repo, tree)));
  const files = sides.flat().map((entry) => entry.path);
  const paths = respelt(specs, files, await readFold(repo));
  requireMatches(paths, files);
  return { ...snapshot, paths };
}

/** Turns a target into two trees. `typedPaths` are relative to the folder that the command was run in. */
export async function takeSnapshot(repo: Repo, target: Target, typedPaths: readonly string[] = []): Promise<Snapshot> {
  const snapshot =
    'ref' in target
      ? await historySnapshot(repo, target.kind, target.ref)
      : await localSnapshot(repo, target.kind, rootPathspecs(repo, typedPaths));
  return narrowed(repo, snapshot, typedPaths);
}
