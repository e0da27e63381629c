import { type Snapshot, stepsOf } from '../core/change.js';
import { IncompleteError } from '../core/errors.js';
import { runningCommit } from '../git/hook-parent.js';
import type { Repo } from '../git/repo.js';
import { markIndex, nextParents, takeSnapshot } from '../git/snapshot.js';
import { restageNewFiles } from '../git/writing/lost-commit.js';
import { fixCommand, pathArguments } from '../report/next-steps.js';
import { openContext } from '../review/context.js';
import type { Host } from '../review/host.js';
import { CHANGE, changeIn } from '../review/request.js';
import { type CommitJob, gateOrQueue, type IsPushGated } from './background/commit.js';
import type { Outcome } from './conclude.js';
import type { GateRequest, Job } from './gate.js';
import { committedTree, MOST_RETRIES, openSettledRepo } from './hook.js';

/** The job of judging a commit that is about to be made, with no fixer. An amend names the commit that it `replaces`. */
export async function commitJob(
  host: Host,
  repo: Repo,
  snapshot: Snapshot | Promise<Snapshot>,
  replaces?: string,
): Promise<CommitJob> {
  if (replaces) {
    const [{ amendJob }, staged] = await Promise.all([import('./amend.js'), snapshot]);
    const job = await amendJob(host, repo, staged, replaces);
    if (job) return job;
  }
  const [ctx, change] = await Promise.all([
    openContext(host, {}, { repo, configBase: committedTree(repo) }),
    Promise.resolve(snapshot).then((taken) => changeIn(repo, taken)),
  ]);
  // If it is committed past the hook after all, the push still knows who wrote it.
  ctx.store.tryTo(() => ctx.ledger.entries.noteAuthor(stepsOf(change.files), ctx.author));
  return {
    ctx,
    parents: nextParents(repo),
    request: { change, rules: CHANGE, options: {}, hook: true, acceptsPasses: true, attempt: 'commit' },
  };
}

function fixing({ ctx, request }: Job<Repo>, manager?: string): Pick<GateRequest, 'fix' | 'fixCommand'> {
  const { config, repo, agent, host } = ctx;
  const { mode } = config.fix;
  // `commit -a` and `commit <path>` use an index that git throws away when the hook fails.
  const indexIsTemporary = repo.indexFile.endsWith('.lock');
  const command =
    request.fixCommand ??
    fixCommand(indexIsTemporary ? ['--uncommitted', ...pathArguments(request.change.files, host.env)] : []);
  const nobodyToAsk = mode === 'ask' && (agent !== null || !host.person);
  if (mode === 'off' || nobodyToAsk) return { fixCommand: command };
  return { fixCommand: command, fix: { mode, stage: true, indexIsTemporary, heldBy: manager } };
}

/** The pre-commit hook. `manager` names a hook manager that hides unstaged edits while it runs. */
export async function gateCommit(
  host: Host,
  opened: Repo,
  isPushGated: IsPushGated,
  manager?: string,
): Promise<Outcome> {
  const note = (who: string): void => host.onProgress({ stage: 'note', who });
  const repo = await openSettledRepo(host, opened);
  const restaged = await restageNewFiles(repo);
  if (restaged.length > 0) note(`the last fix's new files join this commit: ${restaged.join(', ')}`);
  const { amends, message } = runningCommit(repo);
  const replaces = amends ? repo.head?.commit : undefined;
  for (let retry = 0; retry < MOST_RETRIES; retry++) {
    const indexStillHolds = markIndex(repo);
    const staged = takeSnapshot(repo, { kind: 'staged' }).then((taken) => ({
      ...taken,
      messages: message ? [message] : [],
    }));
    const job = await commitJob(host, repo, staged, replaces);
    const personCommits = job.ctx.agent === null;
    const outcome = await gateOrQueue(
      { ...job, request: { ...job.request, ...fixing(job, manager), personCommits } },
      isPushGated,
    );
    if (outcome.result !== 'passed' || (await indexStillHolds(outcome.report.target.head))) return outcome;
    note('the index changed during the review, so it is reviewed again');
  }
  throw new IncompleteError(
    'the index kept changing during the review',
    'Commit again once nothing else is staging files.',
  );
}
