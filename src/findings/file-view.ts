import { type FileDiff, type Hunk, type Side, textOfHunks } from '../core/change.js';
import { groupBy } from '../core/collections.js';
import type { ExcerptLine } from '../core/finding.js';
import { clip, lineAtOffset, splitLines } from '../core/text.js';
import { lineHash } from './identity.js';
import { occurrences, type QuoteVariant, squash } from './quote.js';

/** Line numbers, both ends included. */
export interface Span {
  start: number;
  end: number;
}

export interface QuoteMatch extends Span {
  /** Some of the quoted text is on a changed line. */
  changed: boolean;
}

const CONTEXT_LINES = 2;
// A finding is stored and printed with its code, and a model may cite a whole file or a minified line.
const MAX_EXCERPT_LINES = 12;
const MAX_EXCERPT_WIDTH = 500;
const MAX_CODE_LINES = 400;

/** Lines between two spans; 0 when they overlap. */
export function gapBetween(a: Span, b: Span): number {
  return Math.max(0, a.start - b.end, b.start - a.end);
}

export function spanOf({ line, endLine }: { line: number | null; endLine: number | null }): Span | null {
  return line === null ? null : { start: line, end: Math.max(line, endLine ?? line) };
}

export function nearest<T extends Span>(spans: readonly T[], to: Span | null): T | undefined {
  let best = spans[0];
  for (const span of spans) if (to && best && gapBetween(span, to) < gapBetween(best, to)) best = span;
  return best;
}

/** One side of a file, indexed once for all the findings that cite it. */
export class FileView {
  readonly lines: string[];
  private readonly changed = new Set<number>();
  private readonly inHunk = new Set<number>();
  private readonly hashes: string[] = [];
  /** The file without white space, and where each line starts in that. */
  private textIndex?: { text: string; starts: number[] };
  /** The numbers of the lines that are not blank, and where each hash is among them. */
  private codeIndex?: { numbers: number[]; positions: Map<string, number[]> };

  constructor(
    text: string | null,
    readonly side: Side = 'new',
    hunks: readonly Hunk[] = [],
    /** Changed lines that the hunks may leave out. */
    private readonly alsoChanged: readonly [number, number][] = [],
  ) {
    this.lines = splitLines(text ?? textOfHunks(hunks, side));
    for (const { lines } of hunks) {
      lines.forEach((line, at) => {
        const number = side === 'new' ? line.newLine : line.oldLine;
        if (number === null) return;
        while (this.lines.length < number) this.lines.push('');
        this.inHunk.add(number);
        if (line.kind !== ' ') this.changed.add(number);
        // Removed code has no new line number, so the line that takes its place stands for it.
        else if (side === 'new' && lines[at - 1]?.kind === '-') this.changed.add(number);
      });
    }
  }

  isChanged(span: Span): boolean {
    return (
      this.numbersIn(span).some((number) => this.changed.has(number)) ||
      this.alsoChanged.some(([start, end]) => gapBetween(span, { start, end }) === 0)
    );
  }

  isInHunk(span: Span): boolean {
    return this.numbersIn(span).some((number) => this.inHunk.has(number)) || this.isChanged(span);
  }

  /** Where a variant occurs, in the whole file or in part of it. */
  findQuote(variant: QuoteVariant, within: Span = { start: 1, end: this.lines.length }): QuoteMatch[] {
    if (!this.textIndex) {
      const squashed = this.lines.map(squash);
      const starts = [0];
      for (const line of squashed) starts.push((starts.at(-1) ?? 0) + line.length);
      this.textIndex = { text: squashed.join(''), starts };
    }
    const { text, starts } = this.textIndex;
    const from = starts[Math.max(within.start, 1) - 1] ?? text.length;
    const lineAt = (offset: number): number => lineAtOffset(starts, from + offset);
    return Array.from(occurrences(variant, text.slice(from, starts[within.end])), (offsets) => {
      const spans = offsets.map((at, i) => ({ start: lineAt(at), end: lineAt(at + (variant[i]?.length ?? 1) - 1) }));
      const changed = spans.some((span) => this.isChanged(span));
      return { start: spans[0]?.start ?? 1, end: spans.at(-1)?.end ?? 1, changed };
    });
  }

  /** The hashes that tie a finding to these lines. Blank lines do not count. */
  codeHashes(span: Span): string[] {
    return this.codeLines(span)
      .slice(0, MAX_CODE_LINES)
      .map((number) => this.hashLine(number));
  }

  /** Where lines with these hashes follow each other. */
  findCode(code: readonly string[]): Span[] {
    if (!this.codeIndex) {
      const numbers = this.codeLines({ start: 1, end: this.lines.length });
      this.codeIndex = { numbers, positions: groupBy([...numbers.keys()], (at) => this.hashLine(numbers[at] ?? 0)) };
    }
    const { numbers, positions } = this.codeIndex;
    return (positions.get(code[0] ?? '') ?? []).flatMap((at) => {
      const [start, end] = [numbers[at], numbers[at + code.length - 1]];
      const found = start && end && code.every((hash, i) => hash === this.hashLine(numbers[at + i] ?? 0));
      return found ? [{ start, end }] : [];
    });
  }

  excerpt(span: Span): ExcerptLine[] {
    if (span.start > this.lines.length) return [];
    const start = Math.max(1, span.start - CONTEXT_LINES);
    const end = Math.min(span.end + CONTEXT_LINES, start + MAX_EXCERPT_LINES - 1);
    return this.numbersIn({ start, end }).map((line) => ({
      line,
      text: clip(this.lines[line - 1] ?? '', MAX_EXCERPT_WIDTH),
      cited: line >= span.start && line <= span.end,
    }));
  }

  private numbersIn({ start, end }: Span): number[] {
    return Array.from({ length: Math.max(0, Math.min(end, this.lines.length) - start + 1) }, (_, i) => start + i);
  }

  private codeLines(span: Span): number[] {
    return this.numbersIn(span).filter((number) => this.lines[number - 1]?.trim());
  }

  private hashLine(number: number): string {
    this.hashes[number] ??= lineHash(this.lines[number - 1] ?? '');
    return this.hashes[number];
  }
}

export type FileViews = Record<Side, FileView>;

type FileSides = Pick<FileDiff, 'newText' | 'oldText' | 'hunks' | 'view'>;

function indexedOnce(textOf: (diff: FileSides, side: Side) => string | null): (diff: FileSides) => FileViews {
  const known = new WeakMap<FileSides, FileViews>();
  return (diff) => {
    const index = (side: Side): FileView =>
      new FileView(textOf(diff, side), side, diff.hunks, diff.view?.changed[side]);
    const views = known.get(diff) ?? { new: index('new'), old: index('old') };
    known.set(diff, views);
    return views;
  };
}

export const fileViews = indexedOnce((diff, side) => diff[`${side}Text`]);

/** The lines as the reviewer was shown them, which for a notebook or an encoded run are not the file's own. */
export const shownViews = indexedOnce(() => null);
