import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** A zombie that nobody has collected counts as ended. */
export function isRunning(pid) {
  if (!Number.isInteger(pid)) throw new Error(`${pid} is not a process id`);
  try {
    process.kill(pid, 0);
    return !existsSync('/proc/self') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export async function until(isDone) {
  while (!isDone()) await sleep(20);
}
