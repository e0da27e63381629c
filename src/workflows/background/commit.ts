// Who waits for a commit's review: the hook, nobody, or the hook for as long as it likes.
import { isKeptVariable, Queue, type QueuedJob } from '../../background/queue.js';
import { Workers } from '../../background/workers.js';
import { stepsOf } from '../../core/change.js';
import { omitVariables } from '../../core/env.js';
import { systemCode } from '../../core/errors.js';
import type { Repo } from '../../git/repo.js';
import { BACKGROUND_HINT, NOT_PUSH_GATED, newsText, queuedSteps } from '../../report/background.js';
import { review } from '../../review/review.js';
import { buildReport, conclude, type Outcome } from '../conclude.js';
import { gate, type Job } from '../gate.js';
import { handOver, StoppedWaiting } from './hand-over.js';
import { takeNews } from './news.js';

const LONG_WAIT_MS = 30_000;

export interface CommitJob extends Job<Repo> {
  parents: string[];
}

/** Whether a pre-push hook of ours is active. Without one, a commit that has not waited would leave unread. */
export type IsPushGated = (repo: Repo) => Promise<boolean>;

function jobFor({ ctx: { repo, config, author, log }, request: { change }, parents }: CommitJob): QueuedJob {
  const env = omitVariables(repo.env, (name) => !isKeptVariable(name));
  const { root, head } = repo;
  return {
    id: log.id,
    root,
    head,
    parents,
    author,
    config,
    env,
    tree: change.snapshot.head,
    steps: stepsOf(change.files),
  };
}

/** Runs the local checks alone. If they let the commit go on, that is no review, and the history does not get it. */
async function withoutWaiting({ ctx, request }: CommitJob, queue?: () => void): Promise<Outcome> {
  const reviewed = await review(ctx, { ...request, isQueued: true });
  if (reviewed.result !== 'passed' || reviewed.bypassed || request.change.files.length === 0)
    return conclude(ctx, reviewed);
  ctx.store.tryTo(() => ctx.ledger.excuses.note(reviewed.review.excused));
  queue?.();
  const report = buildReport(ctx, reviewed);
  return { report: { ...report, next: queuedSteps(report) }, result: 'passed', shown: true };
}

/** Null if the job cannot be stored. */
async function inBackground(job: CommitJob): Promise<Outcome | null> {
  const { store, repo, config } = job.ctx;
  const workers = new Workers(store);
  await workers.sweep();
  const queue = (): void => {
    const queued = jobFor(job);
    new Queue(store).jobs.put(queued.id, queued);
    workers.start(null, repo.env, config.timeoutSeconds * 1000);
  };
  return withoutWaiting(job, queue).catch((error: unknown) => (systemCode(error) ? null : Promise.reject(error)));
}

/** After a long wait, a person hears of background mode, once in a clone. */
function withHint({ ctx: { store, agent, config } }: CommitJob, outcome: Outcome, waitedMs: number): Outcome {
  const hints = store.records<true>('background/hints');
  if (waitedMs < LONG_WAIT_MS || agent || config.background || hints.get('mode')) return outcome;
  store.tryTo(() => hints.put('mode', true));
  return { ...outcome, report: { ...outcome.report, next: [...outcome.report.next, BACKGROUND_HINT] } };
}

export async function gateOrQueue(job: CommitJob, isPushGated: IsPushGated): Promise<Outcome> {
  const { ctx } = job;
  const { host, repo, config, agent } = ctx;
  const note = (who: string): void => host.onProgress({ stage: 'note', who });
  for (const news of takeNews(ctx)) note(newsText(news, agent !== null));
  if (config.background) {
    const isGated = await isPushGated(repo);
    const outcome = isGated && (await inBackground(job));
    if (outcome) return outcome;
    if (!isGated) note(NOT_PUSH_GATED);
  }

  const mayLeave = (): Promise<boolean> => (host.person?.stopsWaiting ? isPushGated(repo) : Promise.resolve(false));
  // A coding agent may kill a git hook that takes too long.
  const mayBeKilled = agent !== null && host.trigger === 'pre-commit';
  let waitedMs = 0;
  try {
    const outcome = await gate(job, async (_ctx, request) => {
      const startedAt = Date.now();
      const isShared = mayBeKilled || (await mayLeave());
      const reviewed = (isShared && (await handOver(ctx, request, jobFor(job)))) || (await review(ctx, request));
      waitedMs = Date.now() - startedAt;
      return reviewed;
    });
    return withHint(job, outcome, waitedMs);
  } catch (error) {
    if (error instanceof StoppedWaiting) return withoutWaiting(job);
    throw error;
  }
}
