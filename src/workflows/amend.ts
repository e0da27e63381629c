// An amend is judged by the commit that it makes: from the parents of the commit that it replaces, to the index.

import { type ChangedFile, type Snapshot, stepsOf } from '../core/change.js';
import { UsageError } from '../core/errors.js';
import { listChanges } from '../git/changes.js';
import { automaticMerge, type Commit, listCommits, requireParents, standInCommit } from '../git/commits.js';
import type { Repo } from '../git/repo.js';
import { detectAuthor, together } from '../models/author.js';
import { fixCommand } from '../report/next-steps.js';
import { type Context, openContext } from '../review/context.js';
import { editsHiddenIn } from '../review/hidden-edits.js';
import type { Host } from '../review/host.js';
import { readPolicy } from '../review/policy.js';
import { CHANGE, changeIn, pathsIn, type Request, touching } from '../review/request.js';
import { unreadReview } from '../review/reviewed.js';
import type { Job } from './gate.js';

/** Null at a shallow clone's boundary, where what the commit changed cannot be known. */
async function withKnownParents(repo: Repo, id: string): Promise<Commit | null> {
  const [commit] = await listCommits(repo, [id], ['--no-walk']);
  try {
    if (commit) await requireParents(repo, commit);
    return commit ?? null;
  } catch (error) {
    if (error instanceof UsageError) return null;
    throw error;
  }
}

/** The files of the replaced commit that have passed, as a review to go on from, and those that have not. */
export async function passedPart(
  ctx: Context<Repo>,
  request: Request,
  replaced: Pick<Commit, 'tree'>,
  earlier: readonly ChangedFile[],
) {
  const { entries } = ctx.ledger;
  const passesFor = entries.passesAtCommit((await readPolicy(ctx, request)).query);
  const covered = earlier.map((file) => ({ file, passes: passesFor(stepsOf([file])) }));
  const files = covered.flatMap(({ file: { path }, passes }) =>
    passes ? { path, status: 'reviewed' as const, reason: null } : [],
  );
  const paths = new Set(files.map(({ path }) => path));
  const leanedOn = entries.leanedOn(covered.flatMap(({ passes }) => passes ?? []));
  const findings = leanedOn.filter(({ file }) => paths.has(file ?? ''));
  return {
    passed: files.length > 0 ? { head: replaced.tree, review: unreadReview({ files, findings }) } : undefined,
    unpassed: covered.flatMap(({ file, passes }) => (passes ? [] : file)),
  };
}

/** The job for amending the commit `id` with what is `staged`. Null if it can only be judged as a new commit. */
export async function amendJob(
  host: Host,
  repo: Repo,
  staged: Snapshot,
  id: string,
): Promise<(Job<Repo> & { parents: string[] }) | null> {
  const replaced = await withKnownParents(repo, id);
  if (!replaced) return null;
  const { parents, message } = replaced;
  // Without the history that its parents share, a merge's own work cannot be known either.
  const base = await automaticMerge(repo, parents).catch(() => null);
  if (!base) return null;
  const [ctx, change, earlier, added, made] = await Promise.all([
    // The replaced commit is part of the change, so its config has no say.
    openContext(host, {}, { repo, configBase: parents.length > 1 ? parents[0] : base }),
    changeIn(repo, { ...staged, base, label: 'amended commit', messages: [staged.messages[0] ?? message] }),
    listChanges(repo, base, replaced.tree),
    listChanges(repo, replaced.tree, staged.head),
    standInCommit(repo, { tree: staged.head, parents, message }),
  ]);
  const { config, ledger } = ctx;
  const request: Request = { change, rules: CHANGE, options: {}, hook: true, acceptsPasses: true };
  if ((await editsHiddenIn(ctx, request, [added])).length > 0) return null;
  ctx.store.tryTo(() => ledger.entries.noteAuthor(stepsOf(added), ctx.author));
  const { passed, unpassed } = await passedPart(ctx, request, replaced, touching(earlier, pathsIn(change.files)));

  // Whoever amends may not have written the part that no model has read.
  const seenAtCommit = ledger.entries.authorsAtCommit();
  const declared = detectAuthor({ configured: config.author, env: {}, messages: [message], config, root: repo.root });
  const others = stepsOf(unpassed).map((step) => seenAtCommit(step) ?? declared);
  const author = together([ctx.author, ...others].filter(({ name }) => name !== 'unknown'));
  const command = fixCommand(['--commit', made.slice(0, 12)]);
  return { ctx: { ...ctx, author }, parents, request: { ...request, passed, attempt: 'commit', fixCommand: command } };
}
