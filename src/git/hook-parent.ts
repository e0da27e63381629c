// Nothing that git gives a hook tells an amend from a plain commit, or holds the message. Only git's own arguments do.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { decodeText } from '../core/encoding.js';
import { statFields } from '../core/liveness.js';
import { type CommitLine, lineProvesAmend, programOf, readCommitLine } from './commit-arguments.js';
import type { GitPlace } from './run.js';

/** Shells, hook managers and package runners may stand between git and the gate. */
const MOST_ANCESTORS = 16;
const MOST_MESSAGE_BYTES = 100_000;

interface Ancestor {
  parent: number;
  program: string;
  commit(): CommitLine;
}

type Reader = (pid: number, place: GitPlace) => Ancestor;

const fromProc: Reader = (pid, { root }) => {
  const argv = readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0').slice(0, -1);
  return {
    parent: Number(statFields(pid)[1]),
    program: programOf(argv),
    // git moves to the root of the work tree that it commits in, which may be another than this one.
    commit: () => readCommitLine(realpathSync(`/proc/${pid}/cwd`) === realpathSync(root) ? argv : []),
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
  return {
    parent: Number(parent),
    program: programOf(line.split(' ')),
    commit: () => ({ amends: lineProvesAmend(line), paragraphs: [] }),
  };
};

/** git has already read a pipe or its stdin to the end, so only a plain file can be read again. */
function messageIn({ root, env }: GitPlace, file: string | undefined): string {
  if (!file || file === '-' || file.startsWith('/dev/')) return '';
  const path = resolve(root, env.GIT_PREFIX ?? '', file);
  const stat = statSync(path, { throwIfNoEntry: false });
  return stat?.isFile() && stat.size <= MOST_MESSAGE_BYTES ? (decodeText(readFileSync(path)) ?? '') : '';
}

/** What the nearest git above this process is committing, as far as that can be seen. */
export function runningCommit(place: GitPlace): { amends: boolean; message: string } {
  const read = existsSync('/proc/self/cmdline') ? fromProc : fromPs;
  try {
    for (
      let [pid, depth] = [process.ppid, 0];
      process.platform !== 'win32' && pid > 0 && depth < MOST_ANCESTORS;
      depth++
    ) {
      const { parent, program, commit } = read(pid, place);
      pid = parent;
      if (program !== 'git' && program !== 'git-commit') continue;
      const { amends, paragraphs, messageFile } = commit();
      return { amends, message: paragraphs.join('\n\n') || messageIn(place, messageFile) };
    }
  } catch {
    // It has ended, or is another user's.
  }
  return { amends: false, message: '' };
}
