// Someone is waiting now, so the background's work on their commits is finished first.
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from '../../background/queue.js';
import { Workers } from '../../background/workers.js';
import { type Step, stepsOf } from '../../core/change.js';
import type { PushedCommit } from '../../git/push.js';
import type { Repo } from '../../git/repo.js';
import { stateKey } from '../../ledger/chain.js';
import type { Context } from '../../review/context.js';
import type { Review } from '../../store/shapes.js';
import { POLL_MS, progressRelay } from './hand-over.js';

/** Tells whether some steps lead to content that these commits have. That holds across an amend or a rebase. */
export function concerning(commits: readonly PushedCommit[]): (work: { steps: readonly Step[] }) => boolean {
  const states = new Set(commits.flatMap(({ changes }) => stepsOf(changes).map(({ path, to }) => stateKey(path, to))));
  return ({ steps }) => steps.some(({ path, to }) => states.has(stateKey(path, to)));
}

/**
 * Waits for the reviews of `commits` that are under way, and runs those that are still queued, with no cap on calls.
 * Returns the reviews that failed meanwhile, by the ledger's key. Only the ledger says whether the others count.
 */
export async function joinBackground(
  { host, store, repo }: Context<Repo>,
  commits: readonly PushedCommit[],
): Promise<Map<string, Review>> {
  const [queue, workers] = [new Queue(store), new Workers(store)];
  const concerns = concerning(commits);
  const startedAt = Date.now();
  const relay = progressRelay(host);
  let isWaiting = false;
  for (;;) {
    host.signal.throwIfAborted();
    await workers.sweep();
    const line = queue.lines().find((each) => each.some(concerns));
    // From inside a sandbox a worker's locks look stale, so its record is asked about the whole line.
    const underWay = [...queue.jobs.all().filter(concerns), ...(line ?? [])].find((job) => workers.isReviewing(job));
    if (!underWay && (!line || repo.isReadOnly)) break;
    const claim = !underWay && line && queue.claim(line);
    if (claim) {
      const { runJobs, sharingOne } = await import('./run-jobs.js');
      const jobs = sharingOne(line.slice(0, line.findLastIndex(concerns) + 1));
      await runJobs(host, queue, jobs).finally(claim.release);
      continue;
    }
    if (!isWaiting) host.onProgress({ stage: 'waiting', who: 'the review is under way in the background' });
    isWaiting = true;
    const worker = workers.runningFor(underWay?.handedOver ? underWay.id : null);
    if (worker) relay(worker);
    await sleep(POLL_MS);
  }
  const failed = queue.results().filter(({ at, review }) => at >= startedAt && !review.complete);
  return new Map(failed.flatMap(({ key, review }) => (key ? [[key, review]] : [])));
}
