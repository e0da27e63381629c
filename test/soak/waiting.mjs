// Signals for the commands of a campaign, and waits that end when one hangs.
import { setTimeout as sleep } from 'node:timers/promises';

/** Far beyond any run, and short of the time for which a held model hangs. */
export const HUNG_MS = 60_000;

/** Whether there was a process, or with a negative id a group, to get it. */
export function send(id, signal) {
  try {
    return process.kill(id, signal);
  } catch {
    return false;
  }
}

export async function within(ms, isDone) {
  const deadline = performance.now() + ms;
  while (!isDone() && performance.now() < deadline) await sleep(2);
  return isDone();
}

export async function ending({ child, done }, what) {
  let hung = false;
  const timer = setTimeout(() => {
    hung = send(-child.pid, 'SIGKILL');
  }, HUNG_MS);
  const result = await done;
  clearTimeout(timer);
  if (hung) throw new Error(`${what} hung: ${result.output}`);
  return result;
}
