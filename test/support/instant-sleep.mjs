// Stands in for node:timers/promises, so that a test of a long wait takes no time:
// vi.mock('node:timers/promises', () => import('…/instant-sleep.mjs'))

let sleptMs = 0;

export async function setTimeout(ms, value, { signal } = {}) {
  signal?.throwIfAborted();
  sleptMs += ms;
  return value;
}

/** Gives a function that tells how many seconds have been slept since. */
export function stopwatch() {
  const start = sleptMs;
  return () => (sleptMs - start) / 1000;
}
