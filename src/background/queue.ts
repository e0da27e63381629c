// The reviews that a clone owes, and what came of them. Whether a commit has passed is the ledger's business alone.
import type { Config } from '../config/types.js';
import type { Step } from '../core/change.js';
import type { Env } from '../core/env.js';
import { isLocked, type Lock, tryLock } from '../core/lock.js';
import type { Author } from '../models/types.js';
import type { Request } from '../review/request.js';
import type { Records } from '../store/records.js';
import type { Review } from '../store/shapes.js';
import type { Store } from '../store/store.js';

const RESULTS_KEPT = 100;

export const isKeptVariable = (name: string): boolean =>
  /^(?:PATH|REVIEWGATE_(?:PATH|WORK_TREE|CONFIG|REVIEWER|AUTHOR|SUMMARY)|GIT_(?:DIR|WORK_TREE))$/i.test(name);

/** A commit, as it was about to be made. */
export interface QueuedJob {
  id: string;
  /** Its worktree. */
  root: string;
  tree: string;
  parents: string[];
  /** HEAD at the time, which an amend replaces. */
  head: { commit: string; tree: string } | null;
  steps: Step[];
  author: Author;
  config: Config;
  /** The variables that find the repository, the config and the models. Never a key. */
  env: Env;
  /**
   * Set where a hook began to wait for this very review, which then has a worker of its own.
   * `hook` is that process, or null once the person has chosen not to wait.
   */
  handedOver?: { request: Request; configBase: string | undefined; hook: string | null; agent: string | null };
}

export interface Result {
  /** The id of the last job that it answers. */
  id: string;
  root: string;
  at: number;
  /** The run in the history. */
  run: string;
  /** The ledger's key for the change that was reviewed. */
  key: string | null;
  steps: Step[];
  review: Review;
  /** It was for an agent's commit that was never made. */
  isUncommitted: boolean;
  isTold: boolean;
}

export class Queue {
  readonly jobs: Records<QueuedJob>;
  private readonly finished: Records<Result>;

  constructor(readonly store: Store) {
    this.jobs = store.records('background/jobs');
    this.finished = store.records('background/results');
  }

  /** Oldest first. */
  results(): Result[] {
    return this.finished.all().sort((a, b) => a.at - b.at);
  }

  result(id: string): Result | null {
    return this.finished.get(id);
  }

  putResult(result: Result): void {
    this.store.tryTo(() => this.finished.put(result.id, result, RESULTS_KEPT));
  }

  forget(id: string): void {
    this.jobs.remove(id);
    this.finished.remove(id);
  }

  markTold(results: readonly Result[]): void {
    for (const result of results) if (!result.isTold) this.putResult({ ...result, isTold: true });
  }

  /** The waiting jobs, in lines in which each commit was made on top of the one before, or in its place. */
  lines(): QueuedJob[][] {
    const lines: QueuedJob[][] = [];
    for (const job of this.jobs.all().filter(({ handedOver }) => !handedOver)) {
      const line = lines.findLast((each) => each.at(-1)?.tree === job.head?.tree);
      if (line) line.push(job);
      else lines.push([job]);
    }
    return lines;
  }

  isClaimed({ id }: QueuedJob): boolean {
    return isLocked(this.lockPath(id));
  }

  /** Takes all of a line's jobs or none, so that a commit is never reviewed beside the one that it may mend. */
  claim(line: readonly QueuedJob[]): Pick<Lock, 'release'> | null {
    const held: Lock[] = [];
    const release = (): void => {
      for (const lock of held) lock.release();
    };
    for (const { id } of line) {
      const lock = tryLock(this.lockPath(id));
      if (lock) held.push(lock);
      if (lock && this.jobs.get(id)) continue;
      release();
      return null;
    }
    return { release };
  }

  private lockPath(id: string): string {
    return this.store.lockPath(`job-${id}`);
  }
}
