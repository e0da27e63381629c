import { existsSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { Step } from '../core/change.js';
import { UsageError } from '../core/errors.js';
import { shortId } from './commits.js';
import { writeTree } from './index-copy.js';
import type { Repo } from './repo.js';
import { git } from './run.js';
import { indexOfTree, mergeEntries } from './writing/entries.js';
import { isTemporaryIndex } from './writing/index-file.js';
import { currentRef, readRef } from './writing/refs.js';
import { type ApplyResult, transact } from './writing/transaction.js';
import { type Fix, planFix, stepsOfFix, type WritePlan } from './writing/write-plan.js';

/** These are files whichever way git stores its refs. */
const OPERATION_FILES = { MERGE_HEAD: 'a merge', 'rebase-merge': 'a rebase', 'rebase-apply': 'a rebase or `git am`' };
const OPERATION_REFS = { CHERRY_PICK_HEAD: 'a cherry-pick', REVERT_HEAD: 'a revert' };

async function operationInProgress(repo: Repo): Promise<string | undefined> {
  for (const [ref, operation] of Object.entries(OPERATION_REFS)) if (await readRef(repo, ref)) return operation;
  return Object.entries(OPERATION_FILES).find(([name]) => existsSync(join(repo.gitDir, name)))?.[1];
}

/** Why `commit` must not be amended; null when it is HEAD, is unpushed, and no merge or rebase is in progress. */
export async function whyNotAmendable(repo: Repo, commit: string): Promise<string | null> {
  if ((await readRef(repo, 'HEAD')) !== commit) return `${shortId(commit)} is not HEAD`;
  if (isTemporaryIndex(repo)) return 'a commit is in progress';
  const operation = await operationInProgress(repo);
  if (operation) return `${operation} is in progress`;
  const pushed = ['for-each-ref', '--count=1', '--format=%(refname:lstrip=2)', '--contains', commit, 'refs/remotes'];
  const branch = await git(repo, pushed);
  return branch ? `${shortId(commit)} is already pushed to ${branch}` : null;
}

/** A commit like `commit` with `steps` made in it: the same parents, author, date and message. */
async function rewrite(repo: Repo, commit: string, steps: readonly Step[], folder: string) {
  const index = await indexOfTree(repo, join(mkdtempSync(join(folder, 'commit-')), 'index'), commit);
  const planned = await mergeEntries(repo, index, steps);
  if (planned.clashes.length > 0 || planned.steps.length === 0) return { id: commit, clashes: planned.clashes };

  const format = ['--no-commit-header', '--encoding=UTF-8', '--date=raw', '--format=%P%x00%an%x00%ae%x00%ad%x00%B%x00'];
  const fields = (await git(repo, ['rev-list', '--no-walk', ...format, commit, '--'])).split('\0');
  const [parents = '', name, email, date, message] = fields;
  // Unlike `git commit`, the plumbing does not read this setting.
  const signs = await git(repo, ['config', '--type=bool', '--default=false', '--get', 'commit.gpgSign']);
  const options = [...parents.split(' ').flatMap((id) => (id ? ['-p', id] : [])), ...(signs === 'true' ? ['-S'] : [])];
  const id = await git(repo, ['-c', 'i18n.commitEncoding=UTF-8', 'commit-tree', ...options, await writeTree(index)], {
    input: message,
    env: { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email, GIT_AUTHOR_DATE: `@${date}` },
  });
  return { id, clashes: [] };
}

async function planAmend(repo: Repo, commit: string, steps: readonly Step[], folder: string): Promise<WritePlan> {
  const refusal = await whyNotAmendable(repo, commit);
  if (refusal) throw new UsageError(`cannot amend: ${refusal}`, 'Apply the fix without --amend, and commit it.');
  // The commit is made first: signing may wait for a passphrase, and an index plan made earlier would go stale.
  const { id, clashes } = await rewrite(repo, commit, steps, folder);
  const head = id === commit ? null : { ref: await currentRef(repo), from: commit, to: id };
  const plan = await planFix(repo, steps, true, folder);
  return { ...plan, head, clashes: [...plan.clashes, ...clashes] };
}

/** Puts a fix into HEAD, the index and the work tree. Whatever else is staged stays staged, and out of the commit. */
export async function amendWithFix(repo: Repo, commit: string, fix: Fix, signal?: AbortSignal): Promise<ApplyResult> {
  const steps = await stepsOfFix(repo, fix);
  return transact(repo, 'fix', ({ pending }) => planAmend(repo, commit, steps, pending), signal);
}
