// Nothing that git gives a hook tells an amend from a plain commit, or holds the message. Only git's own arguments do.
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { decodeText } from '../core/encoding.js';
import { type ProcessFacts, processFacts } from '../core/platform/process-table.js';
import { type CommitLine, lineProvesAmend, programOf, readCommitLine } from './commit-arguments.js';
import type { GitPlace } from './run.js';

/** Shells, hook managers and package runners may stand between git and the gate. */
const MOST_ANCESTORS = 16;
const MOST_MESSAGE_BYTES = 100_000;

/** What a process is committing, if it is git. */
export function commitLineOf(facts: ProcessFacts, root: string): CommitLine | null {
  const command = facts.command();
  const program = programOf(typeof command === 'string' ? command.split(' ') : command.argv);
  if (program !== 'git' && program !== 'git-commit') return null;
  if (typeof command === 'string') return { amends: lineProvesAmend(command), paragraphs: [] };
  // git moves to the root of the work tree that it commits in, which may be another than this one.
  return readCommitLine(command.cwd() === realpathSync(root) ? command.argv : []);
}

/** git has already read a pipe or its stdin to the end, so only a plain file can be read again. */
function messageIn({ root, env }: GitPlace, file: string | undefined): string {
  if (!file || file === '-' || file.startsWith('/dev/')) return '';
  const path = resolve(root, env.GIT_PREFIX ?? '', file);
  const stat = statSync(path, { throwIfNoEntry: false });
  return stat?.isFile() && stat.size <= MOST_MESSAGE_BYTES ? (decodeText(readFileSync(path)) ?? '') : '';
}

/** What the nearest git above this process is committing, as far as that can be seen. */
export function runningCommit(place: GitPlace): { amends: boolean; message: string } {
  try {
    let facts = processFacts(process.ppid);
    for (let depth = 0; facts && depth < MOST_ANCESTORS; depth++) {
      const line = commitLineOf(facts, place.root);
      if (line)
        return { amends: line.amends, message: line.paragraphs.join('\n\n') || messageIn(place, line.messageFile) };
      facts = processFacts(facts.parent);
    }
  } catch {
    // It has ended, or is another user's.
  }
  return { amends: false, message: '' };
}
