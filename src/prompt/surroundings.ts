import type { FileDiff, Hunk } from '../core/change.js';
import { splitLines } from '../core/text.js';
import { pathText } from './diff-text.js';
import { definitionOn, enclosingFunction, type LineRange, MAX_LINE_LENGTH } from './outline.js';
import { isSourcePath } from './path-kinds.js';

/** What a changed file itself tells about its change. */
export interface Surroundings {
  warnings: string[];
  functions: string[];
  /** Names that other files may use: those whose defining line changed, then those whose body did. */
  redefined: string[];
  edited: string[];
}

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
  return lines.flatMap((line, at) => {
    const starts = line.kind !== ' ' && (lines[at - 1]?.kind ?? ' ') === ' ' ? [next] : [];
    next = line.newLine ?? next;
    return starts;
  });
}

/** A line is left out whole, never clipped: half a secret would slip past the mask. */
function quote(title: string, lines: readonly string[], indexes: readonly number[]): string[] {
  if (indexes.length === 0) return [];
  const quoted = indexes.flatMap((index, at) => {
    const line = lines[index] ?? '';
    const gap = at > 0 && indexes[at - 1] !== index - 1 ? ['…'] : [];
    return [...gap, `${index + 1}: ${line.length > MAX_LINE_LENGTH ? '[… long line left out]' : line}`];
  });
  return [[title, ...quoted].join('\n')];
}

function sharedNames(lines: readonly string[]): string[] {
  return lines.flatMap((line) => {
    const definition = definitionOn(line);
    return definition?.shared ? [definition.name] : [];
  });
}

export function readSurroundings(diff: FileDiff): Surroundings {
  const isSource = isSourcePath(diff.path);
  const changed = diff.hunks.flatMap(({ lines }) => lines.filter(({ kind }) => kind !== ' '));
  const redefined = isSource ? sharedNames(changed.map(({ text }) => text)) : [];
  if (!diff.oldText || !diff.newText) return { warnings: [], functions: [], redefined, edited: [] };

  const lines = splitLines(diff.newText);
  const seen = new Set(diff.hunks.flatMap((hunk) => hunk.lines.map(({ newLine }) => (newLine ?? 0) - 1)));
  const takeUnseen = (indexes: readonly number[]): number[] =>
    indexes.filter((index) => index >= 0 && index < lines.length && !seen.has(index) && seen.add(index));
  const isWarning = (index: number): boolean => {
    const line = lines[index] ?? '';
    return (SHOUTED.test(line) || FORBIDDING.test(line)) && HAS_COMMENT.test(line);
  };

  const warnings: number[] = [];
  const functions = new Map<number, LineRange & { near: number[] }>();
  for (const start of diff.hunks.flatMap(changeStarts)) {
    const span = isSource ? enclosingFunction(lines, start) : null;
    const above = span ? range(span.from - 4, span.from) : [];
    // A warning often runs on to the next line.
    const found = [...above, ...range(start - WARNING_REACH, start + WARNING_REACH)].filter(isWarning);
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
    redefined,
    edited: sharedNames([...functions.keys()].map((from) => lines[from] ?? '')),
  };
}
