// A worker's own side of its record.
import { existsSync, utimesSync } from 'node:fs';
import { processName } from '../core/platform/liveness.js';
import { watchGroups } from '../core/platform/process-group.js';
import type { Progress } from '../review/host.js';
import { mostSilence, newWorker, type Worker, type Workers } from './workers.js';

const HEARTBEAT_MS = 500;

export class Presence {
  /** Aborts when the record has gone: the worker was cancelled, or the clone removed. */
  readonly dismissed = new AbortController();
  private worker: Worker;
  private awake = new AbortController();
  private lastBeat = Date.now();
  private readonly timer = setInterval(() => this.beat(), HEARTBEAT_MS);

  constructor(
    private readonly workers: Workers,
    job: string | null,
    timeoutMs: number,
  ) {
    this.worker = newWorker(process.pid, job, timeoutMs);
    workers.records.put(this.worker.process, this.worker);
    watchGroups((leaders) => this.update({ groups: leaders.map(processName) }));
  }

  /** Begins a review. The signal aborts if the machine then sleeps past the time-out, which timers do not notice. */
  begin(timeoutMs: number): AbortSignal {
    this.beat();
    this.awake = new AbortController();
    this.update({ timeoutMs, progress: [], pausedUntil: undefined });
    return this.awake.signal;
  }

  beat(): void {
    const now = new Date();
    if (now.getTime() - this.lastBeat > mostSilence(this.worker)) this.awake.abort();
    this.lastBeat = now.getTime();
    try {
      utimesSync(this.workers.fileOf(this.worker), now, now);
    } catch {
      this.dismissed.abort();
    }
  }

  show(progress: Progress): void {
    this.update({ progress: [...this.worker.progress, progress] });
  }

  update(fields: Partial<Worker>): void {
    this.worker = { ...this.worker, ...fields };
    try {
      if (existsSync(this.workers.fileOf(this.worker))) this.workers.records.put(this.worker.process, this.worker);
    } catch {
      // A full disk must not end the review.
    }
  }

  leave(): void {
    clearInterval(this.timer);
    this.workers.records.remove(this.worker.process);
  }
}
