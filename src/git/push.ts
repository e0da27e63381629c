import type { ChangedFile } from '../core/change.js';
import { sortedOnce } from '../core/collections.js';
import { UsageError } from '../core/errors.js';
import { oneLine, splitLines } from '../core/text.js';
import { listChangesOfEach } from './changes.js';
import { automaticMerges, type Commit, listCommits } from './commits.js';
import { describeObjects } from './objects.js';
import type { Repo } from './repo.js';
import { GitError, git } from './run.js';

export interface PushUpdate {
  localRef: string;
  localSha: string;
  remoteRef: string;
  remoteSha: string;
}

export interface Push {
  updates: PushUpdate[];
  /** The destination as it was typed: a remote's name, a URL or a path. */
  remote: string;
  /** Where git has connected for this push. Absent for one that is only foreseen. */
  url?: string;
}

export interface PushedCommit extends Commit {
  /** From its parent, or for a merge from the automatic result. */
  changes: ChangedFile[];
}

/** A ref that is pushed, with the commit that it leads to. */
export interface PushedRef extends PushUpdate {
  tip: string;
}

/** What one pushed ref adds to published history, less the upstream work that it merged in. */
export interface NetChange {
  ref: PushedRef;
  /** Oldest first. */
  commits: PushedCommit[];
  /** The published commit that they build on, the first of them if there are several. */
  baseCommit: string | null;
  base: string;
  head: string;
  files: ChangedFile[];
}

const OBJECT_ID = /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/;
const NO_OBJECT = /^0+$/;

/** What git gives a pre-push hook on stdin. */
export function parsePushInput(text: string): PushUpdate[] {
  return splitLines(text).flatMap((line, at) => {
    if (line.trim() === '') return [];
    // The local ref is as the user typed it, so it may hold spaces: `main@{1 day ago}`.
    const words = line.split(' ');
    const [localSha = '', remoteRef = '', remoteSha = ''] = words.splice(-3);
    const localRef = words.join(' ');
    if (localRef && remoteRef && OBJECT_ID.test(localSha) && OBJECT_ID.test(remoteSha)) {
      return [{ localRef, localSha, remoteRef, remoteSha }];
    }
    throw new UsageError(
      `line ${at + 1} of the pre-push input is not "<local ref> <local sha> <remote ref> <remote sha>": ${oneLine(line, 120)}`,
      'Pass the hook its stdin as git gave it.',
    );
  });
}

/** A commit, as if it were pushed to a new branch. */
export function refAt(tip: string): PushedRef {
  return { localRef: tip, localSha: tip, remoteRef: 'HEAD', remoteSha: '0'.repeat(tip.length), tip };
}

/** The commits that all refs and HEAD point at. */
export async function currentTips(repo: Repo): Promise<string[]> {
  return splitLines(await git(repo, ['rev-list', '--no-walk', '--all']));
}

/** The refs that lead to a commit. A deletion does not, nor does a tag of a blob or a tree. */
export async function refsWithCommits(repo: Repo, updates: readonly PushUpdate[]): Promise<PushedRef[]> {
  const sent = updates.filter(({ localSha }) => !NO_OBJECT.test(localSha));
  const tips = await describeObjects(
    repo,
    sent.map(({ localSha }) => `${localSha}^{}`),
  );
  return sent.flatMap((update, at) => {
    const tip = tips[at];
    if (!tip) throw new GitError(`${update.localRef} points at ${update.localSha}, which this repository lacks`);
    return tip.type === 'commit' ? [{ ...update, tip: tip.id }] : [];
  });
}

/** A remote's tip may never have been fetched, and one from before `install` may have been pruned. */
const LENIENT = ['--ignore-missing', '--missing=allow-any'];

function revisions(refs: readonly PushedRef[], exclude: readonly string[]): string[] {
  const known = exclude.filter((id) => OBJECT_ID.test(id) && !NO_OBJECT.test(id));
  return [...new Set([...refs.map(({ tip }) => tip), ...known.map((id) => `^${id}`)])];
}

/** The commits of `refs` that no `exclude` tip reaches, newest first. */
export async function commitsBeyond(
  repo: Repo,
  refs: readonly PushedRef[],
  exclude: readonly string[],
): Promise<string[]> {
  const input = `${revisions(refs, exclude).join('\n')}\n`;
  return splitLines(await git(repo, ['rev-list', ...LENIENT, '--stdin'], { input }));
}

/** Parents of `commits` that are not among them, in the order that they are met. */
function outsideParents(commits: readonly Commit[]): string[] {
  const inside = new Set(commits.map((commit) => commit.id));
  return [...new Set(commits.flatMap((commit) => commit.parents))].filter((id) => !inside.has(id));
}

/** Those of `commits`, which are oldest first, that `tips` reach. */
function reachedFrom<C extends Commit>(tips: readonly string[], commits: readonly C[]): C[] {
  const reached = new Set(tips);
  for (const { id, parents } of commits.toReversed()) {
    if (reached.has(id)) for (const parent of parents) reached.add(parent);
  }
  return commits.filter(({ id }) => reached.has(id));
}

/** One ref for each new tip, a branch if there is one. A tag only names a commit that another ref brings. */
function refsWithOwnWork(refs: readonly PushedRef[], commits: readonly Commit[]): PushedRef[] {
  const isTag = ({ remoteRef }: PushedRef): boolean => remoteRef.startsWith('refs/tags/');
  const ids = new Set(commits.map(({ id }) => id));
  const inner = new Set(commits.flatMap(({ parents }) => parents));
  const wanted = [...refs.filter((ref) => !isTag(ref)), ...refs.filter((ref) => isTag(ref) && !inner.has(ref.tip))];
  return wanted.filter(({ tip }) => ids.delete(tip));
}

/** Each list of commits, without those that another in the list reaches. Two processes, however many lists. */
async function withoutAncestors(repo: Repo, lists: readonly string[][]): Promise<string[][]> {
  const ids = sortedOnce(lists.filter((list) => list.length > 1).flat());
  if (ids.length === 0) return [...lists];
  // No path from one of them to another leads below an ancestor that all of them share.
  const shared = await git(repo, ['merge-base', '--octopus', ...ids], { okCodes: [1] });
  const graph = await listCommits(repo, shared ? [...ids, `^${shared}`] : ids);
  const parentsOf = new Map(graph.map(({ id, parents }) => [id, parents]));
  return lists.map((list) => {
    if (list.length < 2) return list;
    const parents = list.flatMap((id) => parentsOf.get(id) ?? []);
    const below = new Set([shared, ...reachedFrom(parents, graph).map(({ id }) => id)]);
    return list.filter((id) => !below.has(id));
  });
}

/** The net change of each ref that has commits which no remote has, and which no `exclude` tip reaches. */
export async function netChanges(
  repo: Repo,
  refs: readonly PushedRef[],
  exclude: readonly string[],
): Promise<NetChange[]> {
  if (refs.length === 0) return [];
  const listed = await listCommits(repo, revisions(refs, exclude), [...LENIENT, '--not', '--remotes', '--not']);
  const working = refsWithOwnWork(refs, listed);
  const histories = working.map(({ tip }) => reachedFrom([tip], listed));
  const starts = await withoutAncestors(repo, histories.map(outsideParents));
  const bases = await automaticMerges(repo, [...listed.map(({ parents }) => parents), ...starts]);
  const trees = [...listed.map(({ tree }) => tree), ...histories.map((history) => history.at(-1)?.tree ?? '')];
  const pairs = trees.map((tree, at) => ({ base: bases[at] ?? '', tree }));
  const changes = await listChangesOfEach(repo, pairs);
  const commits = new Map(listed.map((commit, at) => [commit, { ...commit, changes: changes[at] ?? [] }]));
  return working.map((ref, at) => ({
    ref,
    commits: histories[at]?.flatMap((commit) => commits.get(commit) ?? []) ?? [],
    baseCommit: starts[at]?.[0] ?? null,
    base: bases[listed.length + at] ?? '',
    head: trees[listed.length + at] ?? '',
    files: changes[listed.length + at] ?? [],
  }));
}
