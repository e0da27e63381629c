import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DiffLine, Hunk } from '../core/change.js';
import { sum } from '../core/collections.js';
import type { Env } from '../core/env.js';
import { countNewlines, splitLines } from '../core/text.js';
import { withEmptyFolder } from './folders.js';
import { isolatedPlace } from './isolation.js';
import { GitError, git } from './run.js';

export interface TextPair {
  before: string;
  after: string;
}

const FILE_HEADER = /^\+\+\+ b\/(\d+)$/;
const HUNK_HEADER = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/;

function damaged(): GitError {
  return new GitError('the output of git diff is damaged or cut off');
}

/** The hunks of a patch whose files are named by number. Lines are counted off, so no content can pass for a header. */
export function parsePatch(patch: string): Map<number, Hunk[]> {
  const files = new Map<number, Hunk[]>();
  const rows = patch.split('\n');
  let hunks: Hunk[] | undefined;
  for (let at = 0; at < rows.length; ) {
    const row = rows[at++] ?? '';
    const file = FILE_HEADER.exec(row);
    if (file) {
      hunks = [];
      files.set(Number(file[1]), hunks);
      continue;
    }
    const header = HUNK_HEADER.exec(row);
    if (!header) {
      if (/^(?:diff |index |--- a\/|\\ |$)/.test(row)) continue;
      throw damaged();
    }
    if (!hunks) throw damaged();
    const hunk: Hunk = { oldStart: Number(header[1]), newStart: Number(header[3]), lines: [] };
    let { oldStart: oldLine, newStart: newLine } = hunk;
    const oldEnd = oldLine + Number(header[2] ?? 1);
    const newEnd = newLine + Number(header[4] ?? 1);
    while (oldLine < oldEnd || newLine < newEnd) {
      const line = rows[at++] ?? '';
      const kind = line[0];
      if (kind === '\\') continue;
      if (kind !== '+' && kind !== '-' && kind !== ' ') throw damaged();
      const endsInCrLf = line.endsWith('\r') && !rows[at]?.startsWith('\\');
      hunk.lines.push({
        kind,
        text: line.slice(1, endsInCrLf ? -1 : undefined),
        oldLine: kind === '+' ? null : oldLine++,
        newLine: kind === '-' ? null : newLine++,
      });
    }
    if (oldLine !== oldEnd || newLine !== newEnd) throw damaged();
    hunks.push(hunk);
  }
  return files;
}

/** All of `text` as added or removed. */
export function wholeFileHunks(kind: '+' | '-', text: string): Hunk[] {
  const added = kind === '+';
  const lines = splitLines(text).map(
    (line, at): DiffLine => ({ kind, text: line, oldLine: added ? null : at + 1, newLine: added ? at + 1 : null }),
  );
  return lines.length === 0 ? [] : [{ oldStart: added ? 0 : 1, newStart: added ? 1 : 0, lines }];
}

/**
 * Each pair's hunks, in one process at most. git compares copies of the decoded texts outside the repository,
 * so that neither an encoding nor a setting nor an attribute can change the answer.
 * `admit` gets the number of lines before they are parsed, and may throw to refuse a diff that is too large.
 */
export async function diffTexts(
  env: Env,
  pairs: readonly TextPair[],
  admit?: (lines: number) => void,
): Promise<Hunk[][]> {
  const edited = [...pairs.entries()].filter(([, { before, after }]) => before && after && before !== after);
  const compare = async (dir: string): Promise<string> => {
    for (const side of ['a', 'b']) mkdirSync(join(dir, side));
    for (const [number, { before, after }] of edited) {
      writeFileSync(join(dir, `a/${number}`), before);
      writeFileSync(join(dir, `b/${number}`), after);
    }
    const args = ['diff', '--no-index', '--text', '--no-prefix', '--no-renames', '-U3', 'a', 'b'];
    return git(isolatedPlace(dir, env), args, { okCodes: [1] });
  };
  const patch = edited.length > 0 ? await withEmptyFolder(env, compare) : '';
  const whole = pairs.filter(({ before, after }) => !before || !after).map(({ before, after }) => before || after);
  admit?.(sum([patch, ...whole].map(countNewlines)));
  const compared = parsePatch(patch);
  return pairs.map(({ before, after }, number) => {
    if (before === after) return [];
    if (!before || !after) return after ? wholeFileHunks('+', after) : wholeFileHunks('-', before);
    const hunks = compared.get(number);
    if (!hunks?.length) throw damaged();
    return hunks;
  });
}
