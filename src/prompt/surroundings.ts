import { changedTexts, type FileDiff, type Hunk } from '../core/change.js';
import { splitLines } from '../core/text.js';
import { pathText } from './diff-text.js';
import { definitionOn, enclosingFunction, type LineRange, MAX_LINE_LENGTH } from './outline.js';
import { isSourcePath } from './path-kinds.js';

/** What a changed file itself tells about its change. */
export interface Surroundings {
  warnings: string[];
  functions: string[];
  /** Names that other files may use, and whose body changed. */
  edited: string[];
}

// Lines on each side of a hunk. What is further off seldom bears on it, and would use up the context's room.
const WARNING_REACH = 12;
const FUNCTION_REACH = 25;
const HAS_COMMENT = /(^|\s)(\/\/|\/?\*|#|--|<!--|""")/;
const SHOUTED = /\b(IMPORTANT|WARNING|CAUTION|DANGER|SAFETY|SECURITY|NEVER)\b/;
const FORBIDDING = /\b(do not|don't|must not|keep in sync)\b/i;

function range(from: number, to: number): number[] {
  const numbers: number[] = [];
  for (let number = from; number <= to; number++) numbers.push(number);
  return numbers;
}

/** For each run of changed lines, the index of the line in the new file where it starts. */
function changeStarts({ lines, newStart }: Hunk): number[] {
  let next = Math.max(0, newStart - 1);
  const starts: number[] = [];
  let wasChanged = false;
  for (const line of lines) {
    if (line.kind !== ' ' && !wasChanged) starts.push(next);
    wasChanged = line.kind !== ' ';
    next = line.newLine ?? next;
  }
  return starts;
}

/** A line is left out whole, never clipped: half a secret would slip past the mask. */
function quote(title: string, lines: readonly string[], indexes: readonly number[]): string[] {
  if (indexes.length === 0) return [];
  const quoted = indexes.map((index, at) => {
    const line = lines[index] ?? '';
    const gap = at > 0 && indexes[at - 1] !== index - 1 ? '…\n' : '';
    return `${gap}${index + 1}: ${line.length > MAX_LINE_LENGTH ? '[… long line left out]' : line}`;
  });
  return [[title, ...quoted].join('\n')];
}

/** Those of the lines `from` to `to` that warn. Most stretches have none, which one search of them all shows. */
function warningsAmong(lines: readonly string[], from: number, to: number): number[] {
  const warns = (text = ''): boolean => (SHOUTED.test(text) || FORBIDDING.test(text)) && HAS_COMMENT.test(text);
  if (!warns(lines.slice(Math.max(0, from), to + 1).join('\n'))) return [];
  return range(from, to).filter((index) => warns(lines[index]));
}

function sharedNames(lines: readonly string[]): string[] {
  return lines
    .map(definitionOn)
    .filter((definition) => definition !== null)
    .filter(({ shared }) => shared)
    .map(({ name }) => name);
}

/** Names that other files may use, and whose defining line changed. */
export function redefinedNames(diff: FileDiff): string[] {
  return isSourcePath(diff.path) ? sharedNames(changedTexts([diff])) : [];
}

export function readSurroundings(diff: FileDiff): Surroundings {
  const isSource = isSourcePath(diff.path);
  if (!diff.oldText || !diff.newText) return { warnings: [], functions: [], edited: [] };

  const lines = splitLines(diff.newText);
  const seen = new Set<number>();
  for (const hunk of diff.hunks) for (const { newLine } of hunk.lines) if (newLine) seen.add(newLine - 1);
  const takeUnseen = (indexes: readonly number[]): number[] =>
    indexes.filter((index) => index >= 0 && index < lines.length && !seen.has(index) && seen.add(index));

  const warnings: number[] = [];
  const functions = new Map<number, LineRange & { near: number[] }>();
  for (const start of diff.hunks.flatMap(changeStarts)) {
    const span = isSource ? enclosingFunction(lines, start) : null;
    const above = span ? warningsAmong(lines, span.from - 4, span.from) : [];
    // A warning often runs on to the next line.
    const found = [...above, ...warningsAmong(lines, start - WARNING_REACH, start + WARNING_REACH)];
    warnings.push(...takeUnseen(found.flatMap((at) => (HAS_COMMENT.test(lines[at + 1] ?? '') ? [at, at + 1] : [at]))));
    if (!span) continue;
    const entry = functions.get(span.from) ?? { ...span, near: [span.from] };
    entry.near.push(...range(Math.max(span.from, start - FUNCTION_REACH), Math.min(span.to, start + FUNCTION_REACH)));
    functions.set(span.from, entry);
  }

  const path = pathText(diff.path);
  return {
    warnings: quote(
      `Warnings beside the change in ${path}:`,
      lines,
      warnings.sort((a, b) => a - b),
    ),
    functions: [...functions.values()].flatMap(({ from, to, near }) =>
      quote(`More of the function at ${path}:${from + 1}-${to + 1}:`, lines, takeUnseen(near)),
    ),
    edited: sharedNames([...functions.keys()].map((from) => lines[from] ?? '')),
  };
}
