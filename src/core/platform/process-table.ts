// What the system says of a process: through /proc on Linux, and `ps` on other Unixes. Windows could only be asked
// through PowerShell, whose start would cost more than the whole hook.
import { execFileSync } from 'node:child_process';
import { readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { isWindows } from './system.js';

export interface ProcessFacts {
  parent: number;
  /** Tells it from an earlier process that had its id. Letters and digits only. */
  started: string;
  isZombie: boolean;
  /** Whether its job has the terminal. */
  isInForeground: boolean;
  /** Its arguments and folder. `ps` gives only one line, in which spaces and arguments cannot be told apart. */
  command(): { argv: string[]; cwd(): string } | string;
}

function fromProc(pid: number): ProcessFacts {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  // The program's name, before these, may hold spaces.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const [state, parent, group, , , terminalGroup] = fields;
  return {
    parent: Number(parent),
    started: fields[19] ?? '',
    isZombie: state === 'Z',
    isInForeground: group === terminalGroup,
    command: () => ({
      argv: readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0').slice(0, -1),
      cwd: () => realpathSync(`/proc/${pid}/cwd`),
    }),
  };
}

export function fromPs(pid: number): ProcessFacts {
  const columns = ['ppid=', 'stat=', 'lstart=', 'args='].flatMap((column) => ['-o', column]);
  const output = execFileSync('/bin/ps', ['-ww', ...columns, '-p', String(pid)], {
    // The time must read the same to every process that asks.
    env: { LC_ALL: 'C', TZ: 'UTC' },
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'ignore'],
    timeout: 2000,
  });
  const [, parent, state = '', started = '', line = ''] =
    /^\s*(\d+) +(\S+) +(.+? \d{4}) +(.*?)\s*$/s.exec(output) ?? [];
  return {
    parent: Number(parent),
    started: started.replace(/\W/g, ''),
    isZombie: state.startsWith('Z'),
    isInForeground: state.includes('+'),
    command: () => line,
  };
}

/** Null when it has gone, or the system does not say. */
export function processFacts(pid: number): ProcessFacts | null {
  try {
    if (process.platform === 'linux') return fromProc(pid);
    return isWindows ? null : fromPs(pid);
  } catch {
    return null;
  }
}

/** Process ids mean nothing outside their namespace, and an agent's sandbox may have one of its own. */
export function pidNamespace(): string {
  try {
    return readlinkSync('/proc/self/ns/pid');
  } catch {
    return '';
  }
}
