// What a worker process does, from its start to its exit.
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Allowance } from '../../background/allowance.js';
import { notify } from '../../background/notify.js';
import { Presence } from '../../background/presence.js';
import { Queue, type QueuedJob, type Result } from '../../background/queue.js';
import { programFile, Workers } from '../../background/workers.js';
import { tryLock } from '../../core/lock.js';
import { isAlive, processName } from '../../core/platform/liveness.js';
import { shortId } from '../../git/commits.js';
import { openRepo } from '../../git/repo.js';
import { newsHeadline, newsSummary } from '../../report/background.js';
import { openContext } from '../../review/context.js';
import type { Host } from '../../review/host.js';
import { review } from '../../review/review.js';
import { Store } from '../../store/store.js';
import { asNews } from './news.js';
import { hostFor, keepBreakdown, keepResult, madeCommit, runJobs, sharingOne } from './run-jobs.js';

const IDLE_POLL_MS = 200;

type Base = Pick<Host, 'cwd' | 'env' | 'signal'>;

const timeoutMs = ({ config }: QueuedJob): number => config.timeoutSeconds * 1000;

/** The host of one review. It ends with the process, on `cancel`, after too long a sleep, or by `ended`. */
function hostOfReview(base: Base, presence: Presence, job: QueuedJob, ended: AbortController): Host {
  const { signal } = ended;
  for (const other of [base.signal, presence.dismissed.signal, presence.begin(timeoutMs(job))]) {
    if (other.aborted) ended.abort();
    other.addEventListener('abort', () => ended.abort(), { signal });
  }
  const afterCall = (): void => {
    presence.beat();
    signal.throwIfAborted();
  };
  return { ...base, signal, afterCall, trigger: 'background', person: null, onProgress: (each) => presence.show(each) };
}

async function tellDesktop({ env }: Base, queue: Queue, job: QueuedJob, result: Result | null): Promise<void> {
  const news = result && !result.isTold && asNews(queue.store, job.config, result);
  const summary = news && newsSummary(news);
  if (summary) await notify(`${basename(job.root)}: ${newsHeadline(news)}`, summary, queue.store.dir, env);
}

/** Runs the review that a hook handed over. It never fixes. */
async function workOnOne(base: Base, queue: Queue, presence: Presence, job: QueuedJob): Promise<void> {
  if (!job.handedOver) return;
  const { request, agent, configBase } = job.handedOver;
  const ended = new AbortController();
  const host = { ...hostFor(hostOfReview(base, presence, job, ended), job), agent };
  const hook = (): string | null | undefined => queue.jobs.get(job.id)?.handedOver?.hook;
  const isFollowed = (): boolean => isAlive(hook() ?? '');
  // Only an agent comes back to a hook that was killed.
  const patienceMs = agent ? timeoutMs(job) : IDLE_POLL_MS;
  let followedAt = Date.now();
  const watchdog = setInterval(() => {
    if (isFollowed() || hook() === null) followedAt = Date.now();
    else if (Date.now() - followedAt > patienceMs) ended.abort();
  }, IDLE_POLL_MS);
  let result: Result | null = null;
  try {
    const repo = await openRepo(host.cwd, host.env);
    const ctx = await openContext(host, {}, { repo, configBase, kept: job });
    const reviewed = await review(ctx, request);
    // The person who went on without this review will hear of it later, when "staged" says nothing.
    const made = hook() === null && (await madeCommit(repo, job));
    if (made) reviewed.request.change.snapshot.label = `commit ${shortId(made)}`;
    result = await keepResult(queue, job, ctx, reviewed);
  } catch (error) {
    // A hook that finds no result reviews by itself, and reports the error in its own way.
    if (isFollowed()) return;
    if (!host.signal.aborted) result = keepBreakdown(queue, [job], job, error);
  } finally {
    clearInterval(watchdog);
  }
  const hasListener = isFollowed();
  queue.jobs.remove(job.id);
  if (!hasListener) await tellDesktop(base, queue, job, result);
}

const programStamp = (): number | undefined => statSync(programFile(), { throwIfNoEntry: false })?.ctimeMs;

/** Returns when the queue is empty, the worker is told to end, or the program has been replaced under it. */
async function workOnQueue(
  base: Base,
  queue: Queue,
  workers: Workers,
  presence: Presence,
  stamp?: number,
): Promise<void> {
  let pausedUntil = 0;
  const goesOn = (): boolean => !base.signal.aborted && !presence.dismissed.signal.aborted && programStamp() === stamp;
  const isTaken = (job: QueuedJob): boolean => queue.isClaimed(job) || workers.isReviewing(job);
  for (let lines = queue.lines(); lines.length > 0 && goesOn(); lines = queue.lines()) {
    await workers.sweep();
    const line = Date.now() < pausedUntil ? undefined : lines.find((each) => !each.some(isTaken));
    const claim = line && queue.claim(line);
    const jobs = sharingOne(line ?? []);
    const last = jobs.at(-1);
    if (!claim || !last) {
      await sleep(IDLE_POLL_MS);
      continue;
    }
    const allowance = new Allowance(last.config.watch.callsPerHour, queue.store.records('background'));
    const ended = new AbortController();
    const host = { ...hostOfReview(base, presence, last, ended), beforeCall: () => allowance.spend() };
    presence.update({ claimed: jobs.map(({ id }) => id) });
    const result = await runJobs(host, queue, jobs, () => allowance.retryAt !== null).finally(claim.release);
    ended.abort();
    pausedUntil = allowance.retryAt ?? 0;
    presence.update({ claimed: [], pausedUntil });
    await tellDesktop(base, queue, last, result);
  }
}

/** The whole life of a worker: for one job that a hook handed over, or for the clone's queue. */
export async function runWorker(base: Base, stateDir: string, id: string | null): Promise<void> {
  const store = new Store(stateDir, () => {});
  const [queue, workers] = [new Queue(store), new Workers(store)];
  const stamp = programStamp();
  const waiting = (): QueuedJob | null | undefined => (id ? queue.jobs.get(id) : queue.lines()[0]?.[0]);
  // A commit that sees this worker's record starts no other, so the last look at the queue comes after that has gone.
  const next = (): QueuedJob | null | undefined => {
    if (!waiting()) workers.records.remove(processName(process.pid));
    return waiting();
  };
  for (let job = next(); job && !base.signal.aborted; job = next()) {
    if (programStamp() !== stamp) return workers.start(id, base.env, timeoutMs(job));
    const lock = tryLock(store.lockPath(`worker-${id ?? 'queue'}`));
    if (!lock) return;
    const presence = new Presence(workers, id, timeoutMs(job));
    try {
      await (id ? workOnOne(base, queue, presence, job) : workOnQueue(base, queue, workers, presence, stamp));
    } finally {
      lock.release();
      presence.leave();
    }
    if (id || presence.dismissed.signal.aborted) return;
  }
}
