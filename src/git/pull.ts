import type { Snapshot } from '../core/change.js';
import { resolveCommit } from './commits.js';
import { describeObjects, OBJECTS_ONLY } from './objects.js';
import type { Repo } from './repo.js';
import { GitError, git, runGit } from './run.js';
import { mergeBaseSnapshot } from './snapshot.js';

export interface Remote {
  name: string;
  url: string;
}

/** The remotes, with the one that pull requests most likely go to first: `gh`'s default, upstream, then origin. */
export async function listRemotes(repo: Repo): Promise<Remote[]> {
  const keys = '^remote\\..*\\.(url|gh-resolved)$';
  const settings = await git(repo, ['config', '--get-regexp', keys], { okCodes: [1] });
  const chosen = /^remote\.(\S+)\.gh-resolved base$/m.exec(settings)?.[1];
  const rank = ({ name }: Remote): number => ['origin', 'upstream', chosen].lastIndexOf(name);
  return [...settings.matchAll(/^remote\.(\S+)\.url (.+)$/gm)]
    .map(([, name = '', url = '']) => ({ name, url }))
    .sort((a, b) => rank(b) - rank(a));
}

/** Adds objects only: no ref, tag or FETCH_HEAD is written. `--depth` would move a shallow clone's boundary. */
async function fetchCommits(repo: Repo, remote: string, ids: readonly string[]): Promise<void> {
  const present = await describeObjects(repo, ids);
  const missing = [...new Set(ids.filter((_, index) => !present[index]))];
  if (missing.length === 0) return;
  const { exitCode, stderr } = await runGit(
    repo,
    ['fetch', ...OBJECTS_ONLY, '--quiet', '--no-prune', '--stdin', '--', remote],
    { input: `${missing.join('\n')}\n`, okCodes: 'any' },
  );
  if (exitCode === 0) return;
  throw new GitError(
    `could not fetch the pull request from ${remote}: ${stderr.trim()}`,
    `Check that \`git fetch ${remote}\` works, then try again.`,
  );
}

export interface PullEnds {
  base: string;
  head: string;
  /** The merge base and the commit messages since it. Given when the clone is too shallow to work them out. */
  fork: { commit: string; messages: string[] } | null;
}

export async function pullSnapshot(
  repo: Repo,
  remote: string,
  { base, head, fork }: PullEnds,
  label: string,
): Promise<Snapshot> {
  await fetchCommits(repo, remote, [base, head, ...(fork ? [fork.commit] : [])]);
  if (!fork) return mergeBaseSnapshot(repo, base, head, 'pr', label);
  const [from, to] = await Promise.all([resolveCommit(repo, fork.commit), resolveCommit(repo, head)]);
  return { kind: 'pr', base: from.tree, head: to.tree, label, commit: head, messages: fork.messages, paths: [] };
}
