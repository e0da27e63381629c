import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DiffLine, Hunk } from '../core/change.js';
import type { Env } from '../core/env.js';
import { countNewlines, splitLines } from '../core/text.js';
import { discardSoon, withEmptyFolder } from './folders.js';
import { isolatedPlace } from './isolation.js';
import { GitError, runGit } from './run.js';

export interface TextPair {
  before: string;
  after: string;
}

/** Hunks take many times the memory of their text, so their size is told before they are made. */
export interface Compared {
  lines: number;
  hunks(): Hunk[];
}

const FILE_START = '\ndiff --git ';
const HUNK_HEADER = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/;

function damaged(): GitError {
  return new GitError('the output of git diff is damaged or cut off');
}

/** The hunks of one file's patch. Lines are counted off, so no content can pass for a header. */
export function parsePatch(patch: string): Hunk[] {
  const hunks: Hunk[] = [];
  const rows = patch.split('\n');
  for (let at = 0; at < rows.length; ) {
    const row = rows[at++] ?? '';
    const header = HUNK_HEADER.exec(row);
    if (!header) {
      if (/^(?:diff |index |--- a\/|\+\+\+ b\/|\\ |$)/.test(row)) continue;
      throw damaged();
    }
    const hunk: Hunk = { oldStart: Number(header[1]), newStart: Number(header[3]), lines: [] };
    let { oldStart: oldLine, newStart: newLine } = hunk;
    const oldEnd = oldLine + Number(header[2] ?? 1);
    const newEnd = newLine + Number(header[4] ?? 1);
    while (oldLine < oldEnd || newLine < newEnd) {
      const line = rows[at++] ?? '';
      const kind = line[0];
      if (kind === '\\') continue;
      if (kind !== '+' && kind !== '-' && kind !== ' ') throw damaged();
      hunk.lines.push({
        kind,
        text: line.slice(1),
        oldLine: kind === '+' ? null : oldLine++,
        newLine: kind === '-' ? null : newLine++,
      });
    }
    if (oldLine !== oldEnd || newLine !== newEnd) throw damaged();
    hunks.push(hunk);
  }
  return hunks;
}

/** All of `text` as added or removed. */
export function wholeFileHunks(kind: '+' | '-', text: string): Hunk[] {
  const added = kind === '+';
  const lines = splitLines(text).map(
    (line, at): DiffLine => ({ kind, text: line, oldLine: added ? null : at + 1, newLine: added ? at + 1 : null }),
  );
  return lines.length === 0 ? [] : [{ oldStart: added ? 0 : 1, newStart: added ? 1 : 0, lines }];
}

export function comparedIn(patch: string): Compared {
  return { lines: countNewlines(patch), hunks: () => parsePatch(patch) };
}

/** Each file's part of a patch whose files are named by number. */
export function splitPatch(patch: Buffer): Map<number, Buffer> {
  const parts = new Map<number, Buffer>();
  for (let start = 0; start < patch.length; ) {
    const end = patch.indexOf(FILE_START, start) + 1 || patch.length;
    const number = /^diff --git a\/(\d+) /.exec(patch.toString('latin1', start, start + 40))?.[1];
    if (number === undefined) throw damaged();
    parts.set(Number(number), patch.subarray(start, end));
    start = end;
  }
  return parts;
}

const differs = ({ before, after }: TextPair): boolean => before !== '' && after !== '' && before !== after;
const withLf = (text: string): string => text.replaceAll('\r\n', '\n');

/**
 * Compares each pair, in one process at most. git compares copies of the decoded texts outside the repository,
 * so that neither an encoding nor a setting nor an attribute can change the answer. Line endings are left out of it.
 */
export async function diffTexts(env: Env, pairs: readonly TextPair[], context = 3): Promise<Compared[]> {
  const edited = new Set<number>();
  const compare = async (dir: string): Promise<Map<number, Buffer>> => {
    for (const side of ['a', 'b']) mkdirSync(join(dir, side));
    for (const [number, pair] of pairs.entries()) {
      if (!differs(pair)) continue;
      const [before, after] = [withLf(pair.before), withLf(pair.after)];
      if (before === after) continue;
      edited.add(number);
      writeFileSync(join(dir, `a/${number}`), before);
      writeFileSync(join(dir, `b/${number}`), after);
    }
    if (edited.size === 0) return new Map();
    const args = ['diff', '--no-index', '--text', '--no-prefix', '--no-renames', `-U${context}`, 'a', 'b'];
    return splitPatch((await runGit(isolatedPlace(dir, env), args, { okCodes: [1] })).stdout);
  };
  const patches = pairs.some(differs) ? await withEmptyFolder(env, compare, discardSoon) : null;
  return pairs.map(({ before, after }, number) => {
    if (!before || !after) {
      return { lines: countNewlines(before || after), hunks: () => wholeFileHunks(after ? '+' : '-', before || after) };
    }
    const patch = patches?.get(number);
    if (edited.has(number) && !patch) throw damaged();
    return comparedIn(patch?.toString() ?? '');
  });
}
