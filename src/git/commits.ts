import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { sortedOnce } from '../core/collections.js';
import { UsageError } from '../core/errors.js';
import { nearMiss } from '../core/suggest.js';
import { describeObjects, type ObjectInfo, readObjects } from './objects.js';
import type { Repo } from './repo.js';
import { GitError, git, runGit } from './run.js';
import { trialMerge, unmergeable } from './trial-merge.js';
import { UNKNOWN_OPTION } from './version.js';

export interface Commit {
  id: string;
  tree: string;
  parents: string[];
  message: string;
}

export const DEEPEN_HINT = 'Fetch more history with `git fetch --deepen=50` or `git fetch --unshallow`.';

export function shortId(id: string): string {
  return id.slice(0, 7);
}

export function isShallow(repo: Repo): boolean {
  return existsSync(join(repo.commonDir, 'shallow'));
}

/** The commits that `revisions` select (`id`, `^id`), oldest first, in one process. */
export async function listCommits(
  repo: Repo,
  revisions: readonly string[],
  options: readonly string[] = [],
): Promise<Commit[]> {
  const format = ['--no-commit-header', '--encoding=UTF-8', '--format=%x00%H %T %P%x00%B'];
  const output = await git(repo, ['rev-list', '--topo-order', '--reverse', ...format, ...options, '--stdin'], {
    input: `${revisions.join('\n')}\n`,
  });
  return [...output.matchAll(/\0([^\0]*)\0([^\0]*)/g)].map(([, ids = '', message = '']) => {
    const [id = '', tree = '', ...parents] = ids.trim().split(' ');
    return { id, tree, parents, message: message.trimEnd() };
  });
}

async function hintFor(repo: Repo, name: string): Promise<string> {
  const refs = (await git(repo, ['for-each-ref', '--format=%(refname:short)'])).split('\n').filter(Boolean);
  const [, stem = '', steps = ''] = /^([^~^]*)(.*)$/s.exec(name) ?? [];
  if (stem === 'HEAD' && !repo.head) return 'This branch has no commit yet. Use --staged.';
  const known = ['HEAD', ...refs];
  const guess = known.includes(stem) ? null : (refs.find((ref) => ref.endsWith(`/${stem}`)) ?? nearMiss(stem, known));
  if (guess) return `Did you mean ${guess}${steps}?`;
  return isShallow(repo) ? DEEPEN_HINT : 'See `git branch -a` and `git log --oneline`, or `git fetch` first.';
}

async function lookUp(repo: Repo, name: string): Promise<ObjectInfo | null> {
  if (name === '' || name.includes('\0')) return null;
  try {
    // On stdin, a name that starts with a dash cannot be taken for an option.
    const [object = null] = await describeObjects(repo, [name]);
    return object?.type === 'tag' ? await lookUp(repo, `${object.id}^{}`) : object;
  } catch (error) {
    // Some names, such as `@{upstream}` with none set, are fatal to git.
    if (error instanceof GitError) return null;
    throw error;
  }
}

/** The commit that a person named. */
export async function resolveCommit(repo: Repo, name: string): Promise<Commit> {
  const object = await lookUp(repo, name);
  if (!object) throw new UsageError(`no commit, branch or tag is named "${name}"`, await hintFor(repo, name));
  const [commit] = object.type === 'commit' ? await listCommits(repo, [object.id], ['--no-walk']) : [];
  if (!commit) throw new UsageError(`"${name}" is a ${object.type}, not a commit`, 'Name a commit, branch or tag.');
  return commit;
}

/** At a shallow clone's boundary a commit seems to have no parent, and the whole project would look new. */
export async function requireParents(repo: Repo, commit: Commit): Promise<void> {
  if (commit.parents.length > 0 || !isShallow(repo)) return;
  const [object] = await readObjects(repo, [commit.id]);
  if (!/^tree \w+\nparent /.test(object?.bytes.toString('latin1') ?? '')) return;
  throw new UsageError(`this shallow clone lacks the parent of ${shortId(commit.id)}`, DEEPEN_HINT);
}

const FIXED_IDENTITY = Object.fromEntries(
  ['AUTHOR', 'COMMITTER'].flatMap((role) => [
    [`GIT_${role}_NAME`, 'reviewgate'],
    [`GIT_${role}_EMAIL`, 'reviewgate@localhost'],
    [`GIT_${role}_DATE`, '2000-01-01T00:00:00Z'],
  ]),
);

/** Writes a commit that no ref points at. The same content gives the same id. */
export function standInCommit(repo: Repo, { tree, parents, message }: Omit<Commit, 'id'>): Promise<string> {
  const args = ['commit-tree', '--no-gpg-sign', ...parents.flatMap((id) => ['-p', id]), tree];
  return git(repo, args, { input: `${message}\n`, env: FIXED_IDENTITY });
}

const MERGE_TREE = [
  ...['-c', 'merge.conflictStyle=merge'],
  ...['merge-tree', '--write-tree', '--no-messages', '--allow-unrelated-histories'],
];

async function mergeTwo(repo: Repo, ours: string, theirs: string): Promise<string> {
  const { exitCode, stdout, stderr } = await runGit(repo, [...MERGE_TREE, ours, theirs], { okCodes: 'any' });
  if (exitCode === UNKNOWN_OPTION) return trialMerge(repo, ours, theirs, FIXED_IDENTITY);
  const tree = /^[0-9a-f]{40,64}\n/.exec(stdout.toString())?.[0].trim();
  if (tree) return tree;
  throw unmergeable(stderr);
}

/**
 * The tree that git makes of `parents` (commit ids) by itself, conflict markers included. Whatever differs from it was
 * written by whoever merged. Its markers are labelled with ids, so any that a person left in still show as added lines.
 */
export async function automaticMerge(repo: Repo, parents: readonly string[]): Promise<string> {
  const [first, second, ...rest] = parents;
  if (!first) return repo.emptyTree;
  if (!second) return git(repo, ['rev-parse', `${first}^{tree}`]);
  const tree = await mergeTwo(repo, first, second);
  if (rest.length === 0) return tree;
  return automaticMerge(repo, [
    await standInCommit(repo, { tree, parents: [first, second], message: 'merge' }),
    ...rest,
  ]);
}

/** Each pair's automatic merge, in one process. Empty before git 2.39, which has no `--stdin`. */
async function mergePairs(repo: Repo, pairs: readonly string[]): Promise<Map<string, string>> {
  if (pairs.length === 0) return new Map();
  const input = `${pairs.join('\n')}\n`;
  const { exitCode, stdout } = await runGit(repo, [...MERGE_TREE, '--name-only', '--stdin'], { input, okCodes: 'any' });
  // A record is a status, a tree, the names of the files in conflict, and an empty field.
  const records = exitCode === 0 ? stdout.toString('latin1').split('\0\0').slice(0, -1) : [];
  if (records.length !== pairs.length) return new Map();
  return new Map(pairs.map((pair, at) => [pair, records[at]?.split('\0')[1] ?? '']));
}

/** `automaticMerge` for each list of parents. Only a merge of three or more takes processes of its own. */
export async function automaticMerges(repo: Repo, lists: readonly (readonly string[])[]): Promise<string[]> {
  const keysOf = (count: number): string[] =>
    sortedOnce(lists.flatMap((parents) => (parents.length === count ? parents.join(' ') : [])));
  const alone = keysOf(1);
  const [known, trees] = await Promise.all([
    mergePairs(repo, keysOf(2)),
    describeObjects(
      repo,
      alone.map((id) => `${id}^{tree}`),
    ),
  ]);
  for (const [at, tree] of trees.entries()) if (tree) known.set(alone[at] ?? '', tree.id);
  const merged: string[] = [];
  for (const parents of lists) {
    const tree = known.get(parents.join(' ')) ?? (await automaticMerge(repo, parents));
    known.set(parents.join(' '), tree);
    merged.push(tree);
  }
  return merged;
}
