import { readFileSync, readlinkSync } from 'node:fs';
import { systemCode } from './errors.js';

/** The fields of Linux's `/proc/<pid>/stat` that follow the program's name, which may hold spaces. The state is first. */
export function statFields(pid: number | 'self'): string[] {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  return stat.slice(stat.lastIndexOf(')') + 2).split(' ');
}

/** When a process started, where the system tells: a reused pid or a zombie must not pass for it. */
function startTime(pid: number): string {
  try {
    const fields = statFields(pid);
    return fields[0] === 'Z' ? 'ended' : (fields[19] ?? '');
  } catch {
    return '';
  }
}

/** Names a process in a way that another can check later. */
export const processName = (pid: number): string => `${pid}-${startTime(pid)}`;

export const pidIn = (name: string): number => Number(name.split('-')[0]);

export function isAlive(name: string): boolean {
  const pid = pidIn(name);
  if (!(pid > 0)) return false;
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (systemCode(error) !== 'EPERM') return false;
  }
  const now = startTime(pid);
  return now === '' || (now !== 'ended' && now === name.split('-')[1]);
}

/** Process ids mean nothing outside their namespace, and an agent's sandbox may have one of its own. */
export function pidNamespace(): string {
  try {
    return readlinkSync('/proc/self/ns/pid');
  } catch {
    return '';
  }
}
