import { systemCode } from '../errors.js';
import { processFacts } from './process-table.js';

/** Waiters ask many times a second, and `ps` is a process each time. No id comes round again this fast. */
const RECHECK_MS = 500;

let ownName: string | undefined;
const confirmedAt = new Map<string, number>();

/** Names a process in a way that another can check later: its id and, where the system tells, when it started. */
export function processName(pid: number): string {
  if (pid === process.pid && ownName) return ownName;
  const name = `${pid}-${processFacts(pid)?.started ?? ''}`;
  if (pid === process.pid) ownName = name;
  return name;
}

export const pidIn = (name: string): number => Number(name.split('-')[0]);

/** `unsure`: some process has that id, and it may be a later one. Such a process must never be signalled. */
export function lifeOf(name: string): 'alive' | 'gone' | 'unsure' {
  const [pid, started] = [pidIn(name), name.split('-')[1]];
  if (!(pid > 0)) return 'gone';
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (systemCode(error) !== 'EPERM') return 'gone';
  }
  if (process.platform !== 'linux' && Date.now() - (confirmedAt.get(name) ?? 0) < RECHECK_MS) return 'alive';
  const facts = started ? processFacts(pid) : null;
  if (!facts) return 'unsure';
  if (facts.isZombie || facts.started !== started) return 'gone';
  confirmedAt.set(name, Date.now());
  return 'alive';
}

export const isAlive = (name: string): boolean => lifeOf(name) !== 'gone';
