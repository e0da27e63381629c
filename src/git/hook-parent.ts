// Nothing that git gives a hook tells an amend from a plain commit. Only git's own arguments do.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { lineProvesAmend, programOf, provesAmend } from './commit-arguments.js';
import type { GitPlace } from './run.js';

/** Shells, hook managers and package runners may stand between git and the gate. */
const MOST_ANCESTORS = 16;

interface Ancestor {
  parent: number;
  program: string;
  amends(): boolean;
}

type Reader = (pid: number, place: GitPlace) => Ancestor;

const fromProc: Reader = (pid, { root }) => {
  const argv = readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0').slice(0, -1);
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  return {
    parent: Number(stat.slice(stat.lastIndexOf(')') + 2).split(' ')[1]),
    program: programOf(argv),
    // git moves to the root of the work tree that it commits in, which may be another than this one.
    amends: () => provesAmend(argv) && realpathSync(`/proc/${pid}/cwd`) === realpathSync(root),
  };
};

export const fromPs: Reader = (pid) => {
  const args = ['-ww', '-o', 'ppid=', '-o', 'args=', '-p', String(pid)];
  const output = execFileSync('/bin/ps', args, {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'ignore'],
    timeout: 2000,
  });
  const [, parent, line = ''] = /^\s*(\d+) +(.*?)\s*$/s.exec(output) ?? [];
  return { parent: Number(parent), program: programOf(line.split(' ')), amends: () => lineProvesAmend(line) };
};

/** Whether the nearest git above this process is amending. False wherever that cannot be seen. */
export function isRunByAmend(place: GitPlace, read = existsSync('/proc/self/cmdline') ? fromProc : fromPs): boolean {
  if (process.platform === 'win32') return false;
  try {
    for (let [pid, depth] = [process.ppid, 0]; pid > 0 && depth < MOST_ANCESTORS; depth++) {
      const { parent, program, amends } = read(pid, place);
      if (program === 'git' || program === 'git-commit') return amends();
      pid = parent;
    }
  } catch {
    // It has ended, or is another user's.
  }
  return false;
}
