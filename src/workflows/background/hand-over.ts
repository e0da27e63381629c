// A review that has to outlive its hook runs in a worker from the start, and the hook follows it.
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue, type QueuedJob, type Result } from '../../background/queue.js';
import { type Worker, Workers } from '../../background/workers.js';
import { IncompleteError, Interrupted, systemCode } from '../../core/errors.js';
import { digest } from '../../core/hash.js';
import { processName } from '../../core/platform/liveness.js';
import type { Repo } from '../../git/repo.js';
import type { Context } from '../../review/context.js';
import type { Host } from '../../review/host.js';
import { readPolicy } from '../../review/policy.js';
import type { Request } from '../../review/request.js';
import { isAnswered } from '../../review/review.js';
import { judge, type Reviewed } from '../../review/reviewed.js';

export const POLL_MS = 40;

/** The person has sent the review to the background. */
export class StoppedWaiting extends Error {}

/** Returns a function that shows whatever a worker has reported since it was last called. */
export function progressRelay(host: Host): (worker: Worker) => void {
  const shown = new Map<string, number>();
  return ({ process, progress }) => {
    const before = shown.get(process) ?? 0;
    // A worker starts its list again with each review.
    for (const each of progress.slice(before > progress.length ? 0 : before)) host.onProgress(each);
    shown.set(process, progress.length);
  };
}

/** Waits for the job's worker to end. */
async function follow({ host, agent }: Context, queue: Queue, workers: Workers, id: string): Promise<void> {
  const done = new AbortController();
  let hasLeft = false;
  const listening = host.person?.stopsWaiting?.(done.signal).then((pressed) => {
    hasLeft = pressed;
  });
  const relay = progressRelay(host);
  try {
    for (let worker = workers.runningFor(id); worker; worker = workers.runningFor(id)) {
      relay(worker);
      const job = hasLeft ? queue.jobs.get(id) : null;
      if (job?.handedOver) {
        queue.jobs.put(id, { ...job, handedOver: { ...job.handedOver, hook: null } });
        throw new StoppedWaiting();
      }
      if (host.signal.aborted) {
        const { reason } = host.signal;
        // An agent's time-out is no wish to stop. Ctrl-C is.
        if (agent && reason instanceof Interrupted && reason.signal !== 'SIGINT') throw reason;
        queue.forget(id);
        await workers.end([worker]);
        throw reason;
      }
      await workers.sweep();
      await sleep(POLL_MS);
    }
  } finally {
    done.abort();
    await listening;
  }
}

/** The hook's own run takes the place of the worker's in the history. */
function adopt({ store, log }: Context, { run }: Result): void {
  const stored = store.runs.get(run);
  log.replies.push(...(stored?.replies ?? []));
  for (const notice of stored?.report.notices ?? []) log.notices.add(notice);
  store.tryTo(() => store.runs.remove(run));
}

/** Null if the hook should review by itself: the answer is known, or no worker could give it. */
export async function handOver(ctx: Context<Repo>, request: Request, commit: QueuedJob): Promise<Reviewed | null> {
  const { store, repo, config, agent, author } = ctx;
  if (request.change.files.length === 0) return null;
  const policy = await readPolicy(ctx, request);
  if (await isAnswered(ctx, request, policy)) return null;
  const [queue, workers] = [new Queue(store), new Workers(store)];
  // The same for a retry, which so joins the review that is under way.
  const id = digest([policy.query.key, commit.tree, repo.root, author, config]);
  try {
    if (!workers.runningFor(id)) queue.forget(id);
    queue.jobs.put(id, {
      ...commit,
      id,
      handedOver: { request, agent, configBase: ctx.configBase, hook: processName(process.pid) },
    });
    workers.start(id, repo.env, config.timeoutSeconds * 1000);
  } catch (error) {
    if (systemCode(error)) return null;
    throw error;
  }
  await follow(ctx, queue, workers, id);

  const [result, wasCancelled] = [queue.result(id), !queue.jobs.get(id)];
  queue.forget(id);
  await workers.sweep();
  if (result) {
    adopt(ctx, result);
    return judge(ctx, request, result.review, policy);
  }
  // Another hook that followed the same job may have taken its result.
  if (!wasCancelled || (await isAnswered(ctx, request, policy))) return null;
  throw new IncompleteError('the review was cancelled', 'Commit again to start it anew.');
}
