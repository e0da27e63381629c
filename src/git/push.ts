import type { ChangedFile, Snapshot } from '../core/change.js';
import { UsageError } from '../core/errors.js';
import { oneLine, plural, splitLines } from '../core/text.js';
import { listChangesOfEach } from './changes.js';
import { automaticMerge, type Commit, listCommits, shortId } from './commits.js';
import { describeObjects } from './objects.js';
import type { Repo } from './repo.js';
import { GitError, git } from './run.js';

export interface PushUpdate {
  localRef: string;
  localSha: string;
  remoteRef: string;
  remoteSha: string;
}

export interface PushedCommit extends Commit {
  /** The tree to compare it with: its parent's, or for a merge the automatic result. */
  base: string;
  changes: ChangedFile[];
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

/** The commits that all refs and HEAD point at. */
export async function currentTips(repo: Repo): Promise<string[]> {
  return splitLines(await git(repo, ['rev-list', '--no-walk', '--all']));
}

/** Parents of `commits` that are not among them, in the order that they are met. */
function outsideParents(commits: readonly Commit[]): string[] {
  const inside = new Set(commits.map((commit) => commit.id));
  return [...new Set(commits.flatMap((commit) => commit.parents))].filter((id) => !inside.has(id));
}

async function withOwnWork(repo: Repo, commits: readonly Commit[]): Promise<PushedCommit[]> {
  const boundary = outsideParents(commits);
  const known = boundary.length > 0 ? await listCommits(repo, boundary, ['--no-walk']) : [];
  const trees = new Map([...known, ...commits].map((commit) => [commit.id, commit.tree]));
  const based: (Commit & { base: string })[] = [];
  for (const commit of commits) {
    const parentTree = commit.parents.length === 1 ? trees.get(commit.parents[0] ?? '') : undefined;
    based.push({ ...commit, base: parentTree ?? (await automaticMerge(repo, commit.parents)) });
  }
  const changes = await listChangesOfEach(repo, based);
  return based.map((commit, at) => ({ ...commit, changes: changes[at] ?? [] }));
}

/**
 * The commits of `update` that no remote has (with `remote`: that this one lacks) and that no `exclude` tip reaches,
 * oldest first. Null for a deletion, or for a tag of something other than a commit.
 */
export async function unpushedCommits(
  repo: Repo,
  update: PushUpdate,
  { exclude, remote }: { exclude: readonly string[]; remote?: string },
): Promise<{ tip: string; commits: PushedCommit[] } | null> {
  if (NO_OBJECT.test(update.localSha)) return null;
  const [tip] = await describeObjects(repo, [`${update.localSha}^{}`]);
  if (!tip) throw new GitError(`${update.localRef} points at ${update.localSha}, which this repository lacks`);
  if (tip.type !== 'commit') return null;
  const others = [update.remoteSha, ...exclude].filter((id) => OBJECT_ID.test(id) && !NO_OBJECT.test(id));
  const remotes = remote === undefined ? '--remotes' : `--remotes=${remote}/*`;
  // The remote's tip may never have been fetched, and an excluded one may have been pruned.
  const options = ['--ignore-missing', '--missing=allow-any', '--not', remotes, '--not'];
  const commits = await listCommits(repo, [tip.id, ...others.map((id) => `^${id}`)], options);
  return { tip: tip.id, commits: await withOwnWork(repo, commits) };
}

/**
 * The net change of all the `commits` that `unpushedCommits` gave, less the upstream work that they merged in.
 * `baseCommit` is the published commit that they build on, the first of them if there are several.
 */
export async function netSnapshot(
  repo: Repo,
  tip: string,
  commits: readonly Commit[],
): Promise<Snapshot & { baseCommit: string | null }> {
  let starts = commits.length > 0 ? outsideParents(commits) : [tip];
  if (starts.length > 1) {
    const independent = await git(repo, ['merge-base', '--independent', ...starts]);
    starts = starts.filter((id) => independent.includes(id));
  }
  return {
    kind: 'push',
    base: await automaticMerge(repo, starts),
    head: commits.find((commit) => commit.id === tip)?.tree ?? (await automaticMerge(repo, [tip])),
    label: `${plural(commits.length, 'commit')} up to ${shortId(tip)}`,
    commit: tip,
    messages: commits.map((commit) => commit.message),
    paths: [],
    baseCommit: starts[0] ?? null,
  };
}
