import { ExpectedError } from '../core/errors.js';
import type { Records } from '../store/records.js';

const HOUR_MS = 60 * 60 * 1000;
const KEY = 'calls';

/** Counts the model calls of the last hour that nobody was waiting for, and refuses those past the cap. */
export class Allowance {
  private calls: number[] = [];
  /** When a refused review may be tried again. */
  retryAt: number | null = null;

  /** With `kept`, the count outlasts this process. */
  constructor(
    private readonly perHour: number,
    private readonly kept?: Records<number[]>,
  ) {}

  spend(): void {
    this.calls = (this.kept?.get(KEY) ?? this.calls).filter((at) => Date.now() - at < HOUR_MS);
    if (this.calls.length >= this.perHour) {
      this.retryAt = (this.calls.at(-this.perHour) ?? Date.now()) + HOUR_MS;
      // Not an IncompleteError, which would go into the history as a review that failed.
      throw new ExpectedError(
        `watch.callsPerHour (${this.perHour}) is used up, so reviews pause until ${clockTime(this.retryAt)}`,
        'A commit is still reviewed when you make it.',
      );
    }
    this.calls.push(Date.now());
    this.kept?.put(KEY, this.calls);
  }
}

export const clockTime = (at: number): string => new Date(at).toLocaleTimeString('en-GB');
