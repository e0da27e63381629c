import { stripVTControlCharacters } from 'node:util';
import kleur from 'kleur';
import type { Severity } from '../../core/finding.js';
import { clip, printable } from '../../core/text.js';
import type { Headline } from '../facts.js';
import type { View } from '../render.js';

/** No limit on rows or columns. */
export const ALL = Number.POSITIVE_INFINITY;

export type Style = 'red' | 'green' | 'yellow' | 'cyan' | 'bold' | 'dim';

export function paint(color: boolean, text: string, ...styles: Style[]): string {
  if (!color || text === '') return text;
  // kleur decides on colour from stdout, but the text may go to stderr, so the caller's choice overrides it.
  const guessed = kleur.enabled;
  kleur.enabled = true;
  const painted = styles.reduce((inner, style) => kleur[style](inner), text);
  kleur.enabled = guessed;
  return painted;
}

export const SEVERITY_STYLE: Record<Severity, Style> = { P0: 'red', P1: 'red', P2: 'yellow', P3: 'cyan', P4: 'dim' };

export const OUTCOME_STYLE: Record<Headline, Style> = {
  APPROVE: 'green',
  CONCERNS: 'yellow',
  BLOCK: 'red',
  'NOT REVIEWED': 'red',
  'NO VERDICT': 'cyan',
};

/** Some terminals report no width at all, and very long lines are hard to read. */
export function usableWidth(view: View): number {
  return view.width > 0 ? Math.min(Math.max(view.width, 40), 120) : 80;
}

/** The last rows are left to the shell's prompt or a question, and to what git adds. */
export function usableHeight({ height }: View): number {
  return Math.min(height || 24, 200) - 2;
}

/** Rows that the lines take once the terminal has wrapped the long ones. */
export function countRows(lines: readonly string[], view: View): number {
  const width = Math.max(view.width || 0, usableWidth(view));
  return lines.reduce((rows, line) => rows + Math.max(1, Math.ceil(stripVTControlCharacters(line).length / width)), 0);
}

function wrapLine(line: string, width: number): string[] {
  const rows: string[] = [];
  let rest = line.trimEnd();
  while (rest.length > width) {
    const space = rest.lastIndexOf(' ', width);
    const splitsPair = /[\ud800-\udbff]/.test(rest.charAt(width - 1));
    const at = space > width / 3 ? space : width - Number(splitsPair);
    rows.push(rest.slice(0, at));
    rest = rest.slice(at).trimStart();
  }
  return [...rows, rest];
}

/** Someone else's prose, indented so that it cannot pass for a line of ours, and cut to `maxRows`. */
export function paragraph(text: string, width: number, indent = 4, maxRows = ALL): string[] {
  const room = width - indent;
  const flowed = Number.isFinite(maxRows) ? text.replace(/\s+/g, ' ') : text.replaceAll('\t', '  ');
  if (flowed.trim() === '') return [];
  const rows = printable(flowed.trim())
    .split('\n')
    .flatMap((line) => wrapLine(line, room));
  const shown = rows.slice(0, maxRows);
  if (rows.length > maxRows) shown[maxRows - 1] = clip(`${rows[maxRows - 1]} …`, room);
  return shown.map((row) => (row ? ' '.repeat(indent) + row : ''));
}

/** The last `maxRows` rows of what a command printed. */
export function outputTail(output: string, width: number, maxRows: number): string[] {
  const rows = paragraph(stripVTControlCharacters(output), width).filter(Boolean);
  if (rows.length <= maxRows) return rows;
  return maxRows > 0 ? ['    …', ...rows.slice(-maxRows)] : [];
}

/** A message of the gate's. It may hold a command, so it is never wrapped or cut. */
export function message(text: string): string[] {
  return printable(text.trimEnd())
    .split('\n')
    .map((line, index) => (index === 0 ? line : `  ${line}`));
}

/** Blocks of lines, with a blank line between those that are not empty. */
export function spaced(blocks: readonly (readonly string[])[]): string[] {
  return blocks.filter((block) => block.length > 0).flatMap((block, index) => (index === 0 ? block : ['', ...block]));
}

/** Cells padded into columns. They may be painted; the last one is left ragged. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const visibleLength = (cell: string): number => stripVTControlCharacters(cell).length;
  const widths: number[] = [];
  for (const row of rows) {
    for (const [index, cell] of row.entries()) widths[index] = Math.max(widths[index] ?? 0, visibleLength(cell));
  }
  return rows.map((row) =>
    row
      .map((cell, index) => cell + ' '.repeat((widths[index] ?? 0) - visibleLength(cell)))
      .join('  ')
      .trimEnd(),
  );
}

/** As many whole items as fit in `room` characters, then a count of the rest. */
export function fitList(items: readonly string[], room: number, separator = ', '): string {
  const rest = (shown: number): string => (shown < items.length ? ` (+${items.length - shown} more)` : '');
  let text = clip(items[0] ?? '', Math.max(12, room - rest(1).length));
  let shown = 1;
  for (const item of items.slice(1)) {
    if (text.length + separator.length + item.length + rest(shown + 1).length > room) break;
    text += separator + item;
    shown++;
  }
  return text + rest(shown);
}
