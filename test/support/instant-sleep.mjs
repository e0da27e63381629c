// Stands in for the `setTimeout` of node:timers/promises, so that a test of a long wait takes no time.
import { syncBuiltinESMExports } from 'node:module';
import timers from 'node:timers/promises';
import { afterAll, beforeAll } from 'vitest';

let sleptMs = 0;

/** For the tests of one file. Files share their modules, so `vi.mock` would miss some and outlast the file in others. */
export function sleepInstantly(onSleep = (_ms) => {}) {
  const real = timers.setTimeout;
  const use = (sleep) => {
    timers.setTimeout = sleep;
    syncBuiltinESMExports();
  };
  beforeAll(() =>
    use(async (ms, value, { signal } = {}) => {
      signal?.throwIfAborted();
      sleptMs += ms;
      onSleep(ms);
      return value;
    }),
  );
  afterAll(() => use(real));
}

/** Gives a function that tells how many seconds have been slept since. */
export function stopwatch() {
  const start = sleptMs;
  return () => (sleptMs - start) / 1000;
}
