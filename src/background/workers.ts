// The processes that outlive a hook. Each keeps a record, so that others can follow it, end it, and clean up after it.

import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Env, omitVariables } from '../core/env.js';
import { packageFile } from '../core/paths.js';
import { startDetached, startOrphan } from '../core/platform/detached.js';
import { isAlive, lifeOf, pidIn, processName } from '../core/platform/liveness.js';
import { signalGroup } from '../core/platform/process-group.js';
import { pidNamespace } from '../core/platform/process-table.js';
import { thisNode } from '../core/platform/programs.js';
import type { Progress } from '../review/host.js';
import type { Records } from '../store/records.js';
import type { Store } from '../store/store.js';

/** However short the time-out, a busy machine may keep a worker from its heartbeat for this long. */
const LEAST_SILENCE_MS = 3000;
/** For a worker that the system cannot vouch for, its heartbeat is the only sign of life. */
const UNSEEN_SILENCE_MS = 10_000;
const ENDING_MS = 3000;
const OF_ONE_COMMIT = /^GIT_(?:INDEX_FILE|PREFIX|DIR|WORK_TREE)$/;

export interface Worker {
  process: string;
  namespace: string;
  /** The one job that it was started for; null for the worker of the queue. */
  job: string | null;
  /** The jobs of the queue that it is reviewing. */
  claimed: string[];
  timeoutMs: number;
  /** Its models and checks, each the leader of a process group. */
  groups: string[];
  progress: Progress[];
  /** Set while `watch.callsPerHour` is used up. */
  pausedUntil?: number;
}

export const programFile = (): string => packageFile('bin', 'reviewgate.js');
export const mostSilence = ({ timeoutMs }: Worker): number => Math.max(timeoutMs, LEAST_SILENCE_MS);

const isInSight = ({ namespace }: Worker): boolean => namespace === pidNamespace();

export function newWorker(pid: number, job: string | null, timeoutMs: number): Worker {
  return {
    process: processName(pid),
    namespace: pidNamespace(),
    job,
    claimed: [],
    timeoutMs,
    groups: [],
    progress: [],
  };
}

const isSurelyAlive = (name: string): boolean => lifeOf(name) === 'alive';

function send(name: string, signal: NodeJS.Signals): void {
  try {
    if (isSurelyAlive(name)) process.kill(pidIn(name), signal);
  } catch {
    // It has just ended.
  }
}

async function waitWhile(isLeft: (name: string) => boolean, workers: readonly Worker[]): Promise<void> {
  const deadline = Date.now() + ENDING_MS;
  while (workers.some(({ process }) => isLeft(process)) && Date.now() < deadline) await sleep(20);
}

export class Workers {
  readonly records: Records<Worker>;

  constructor(private readonly store: Store) {
    this.records = store.records('background/workers');
  }

  /** The file whose time is the worker's heartbeat. */
  fileOf({ process }: Worker): string {
    return join(this.records.dir, `${process}.json`);
  }

  running(): Worker[] {
    return this.records.all().filter((worker) => this.isRunning(worker));
  }

  runningFor(job: string | null): Worker | undefined {
    return this.running().find((worker) => worker.job === job);
  }

  isReviewing({ id }: { id: string }): boolean {
    return this.running().some(({ job, claimed }) => job === id || claimed.includes(id));
  }

  /** Starts a worker for `job`, or for the queue, unless one is running. */
  start(job: string | null, env: Env, timeoutMs: number): void {
    // One that is out of sight may have just ended with its sandbox, and nobody follows the queue to notice that.
    if (this.running().some((worker) => worker.job === job && (job !== null || isInSight(worker)))) return;
    const command = [thisNode(), programFile(), 'hook', 'worker', this.store.dir, ...(job ? [job] : [])];
    const options = { cwd: this.store.dir, env: omitVariables(env, (name) => OF_ONE_COMMIT.test(name)) };
    const pid = (job ? startOrphan : startDetached)(command, options);
    const worker = newWorker(pid, job, timeoutMs);
    // It counts from now on, though Node has yet to start.
    if (!this.records.get(worker.process)) this.records.put(worker.process, worker);
  }

  /** Ends what is left of workers that died or slept past their time-out, so that nobody waits for their locks. */
  async sweep(): Promise<void> {
    await this.end(this.records.all().filter((worker) => !this.isRunning(worker)));
  }

  /** One that is out of sight, or whose id may be another's by now, is not signalled. It ends when it finds its record gone. */
  async end(all: readonly Worker[]): Promise<void> {
    const workers = all.filter(isInSight);
    const unconfirmed = workers.filter((worker) => !isSurelyAlive(worker.process) && this.isRunning(worker));
    // One that is stopped has to go on to take its signal.
    for (const signal of ['SIGTERM', 'SIGCONT'] as const) for (const { process } of workers) send(process, signal);
    await waitWhile(isSurelyAlive, workers);
    for (const { process } of workers) {
      send(process, 'SIGKILL');
      for (const leader of this.records.get(process)?.groups ?? [])
        if (isSurelyAlive(leader)) signalGroup(pidIn(leader), 'SIGKILL');
    }
    for (const { process } of all) this.store.tryTo(() => this.records.remove(process));
    // Until then its models run, and it holds the lock that the next worker needs.
    await waitWhile(isAlive, unconfirmed);
  }

  private isRunning(worker: Worker): boolean {
    const beat = statSync(this.fileOf(worker), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    const silence = Date.now() - beat;
    const life = isInSight(worker) ? lifeOf(worker.process) : 'unsure';
    return life !== 'gone' && silence <= (life === 'alive' ? mostSilence(worker) : UNSEEN_SILENCE_MS);
  }
}
