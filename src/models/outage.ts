// A CLI makes its own requests and retries, so its outages are timed from outside, by the clock.
import { PATIENCE, sleepUnlessAborted } from '../core/outage.js';
import { type Obstacle, ReportedFailure } from './failure.js';
import type { ModelCall } from './types.js';

/** A try that fails this long after the first failure is the last. */
const PATIENCE_MS = {
  unreachable: PATIENCE.outage,
  outage: PATIENCE.outage,
  'rate limit': PATIENCE.minuteLimit,
  account: PATIENCE.none,
};
/** Longer than between requests, since each start pays for the review's turns again. */
const PAUSES_MS = [2000, 4000, 8000, 16_000, 32_000];

/** Times the trouble that one call has with its service, from the events that the CLI prints. */
export class OutageClock {
  /** When the present run of failures began. */
  since: number | null = null;

  /** `service` is shared by a run's calls to one model: a later call may start in the middle of an outage. */
  constructor(readonly service = { reached: false }) {}

  answered(): void {
    this.service.reached = true;
    this.since = null;
  }

  /** Notes a failed try, and says whether that is enough of them. */
  failed(obstacle: Obstacle): boolean {
    this.since ??= Date.now();
    if (obstacle !== 'unreachable') this.service.reached = true;
    // A machine that is simply offline should not keep anyone waiting.
    return Date.now() - this.since >= (this.service.reached ? PATIENCE_MS[obstacle] : PATIENCE.brief);
  }
}

/**
 * A CLI's own retries keep the turns that were paid for, but for some faults it gives up within seconds.
 * It is then started again, until patience or the call's time runs out.
 */
export async function rideOutOutages<T>(
  call: ModelCall,
  start: (call: ModelCall, clock: OutageClock) => Promise<T>,
): Promise<T> {
  const deadline = Date.now() + call.timeoutMs;
  const clock = new OutageClock(call.service);
  let firstFailure: number | null = null;
  for (let tries = 0; ; tries++) {
    try {
      const answer = await start({ ...call, timeoutMs: deadline - Date.now() }, clock);
      clock.answered();
      return answer;
    } catch (error) {
      if (!(error instanceof ReportedFailure) || !error.obstacle || error.obstacle === 'account') throw error;
      // Answers since then do not count: a review that always fails at its third turn must not start over for ever.
      firstFailure ??= clock.since ?? Date.now();
      clock.since = firstFailure;
      const pause = PAUSES_MS[tries];
      if (clock.failed(error.obstacle) || pause === undefined || Date.now() + pause >= deadline) throw error.asFinal();
      await sleepUnlessAborted(pause, call.signal);
    }
  }
}
