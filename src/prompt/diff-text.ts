import type { DiffLine, FileDiff, Hunk } from '../core/change.js';
import type { Finding } from '../core/finding.js';
import { byteLength, linesBytes, shorten } from './fit.js';
import type { Mode } from './lenses.js';

export const HUNK_MARK = '@@';
const MORE_LINES = '[… more lines left out to fit]';

/** A name with a line break in it must not pass for a line of the prompt. */
export function pathText(path: string): string {
  return /\p{Cc}/u.test(path) ? JSON.stringify(path) : path;
}

export function fileHeader(diff: FileDiff, mode: Mode): string {
  if (mode !== 'change') return `=== ${pathText(diff.path)}${diff.view ? ` (${diff.notes?.join(', ')})` : ''}`;
  const notes = [diff.status === 'renamed' ? `renamed from ${pathText(diff.oldPath)}` : diff.status];
  if (diff.oldMode && diff.newMode && diff.oldMode !== diff.newMode) {
    notes.push(`mode ${diff.oldMode} to ${diff.newMode}`);
  } else if (!diff.oldMode && diff.newMode === '100755') notes.push('executable');
  if (diff.oldBlob && diff.oldBlob === diff.newBlob) notes.push('content unchanged');
  else if (diff.content === 'link') notes.push('symbolic link');
  else if (diff.content !== 'text') notes.push(`${diff.content}: content not shown`);
  return `=== ${pathText(diff.path)} (${[...notes, ...(diff.notes ?? [])].join(', ')})`;
}

/** Has the same length in every mode, so that splitting can measure a line without knowing the mode. */
export function lineText(line: DiffLine, mode: Mode = 'change'): string {
  const number = line.newLine ?? line.oldLine;
  return mode === 'change' ? `${number} ${line.kind}${line.text}` : `${number}: ${line.text}`;
}

export function hunkText({ lines }: Hunk, mode: Mode = 'change'): string {
  return [HUNK_MARK].concat(lines.map((line) => lineText(line, mode))).join('\n');
}

export function diffText(diff: FileDiff, mode: Mode): string {
  return [fileHeader(diff, mode), ...diff.hunks.map((hunk) => hunkText(hunk, mode))].join('\n');
}

/** As much of the diff as fits in `room`, centred on the finding. */
export function diffAround(diff: FileDiff, finding: Finding, room: number): string[] {
  const header = fileHeader(diff, 'change');
  const rows = diff.hunks.flatMap(({ lines }) => [null, ...lines]);
  const texts = rows.map((line) => (line ? lineText(line) : HUNK_MARK));
  if (linesBytes([header, ...texts]) <= room) return [header, ...texts];

  const side = finding.side === 'old' ? 'oldLine' : 'newLine';
  const cited = rows.findIndex((line) => (line?.[side] ?? 0) >= (finding.line ?? 1));
  let left = room - linesBytes([header, MORE_LINES, MORE_LINES]);
  const short = texts.map((text) => shorten(text, Math.max(100, left / 4)));
  const take = (index: number): boolean => {
    const text = short[index];
    if (text === undefined || byteLength(text) >= left) return false;
    left -= byteLength(text) + 1;
    return true;
  };
  let from = cited < 0 ? rows.length : cited;
  let to = from;
  for (;;) {
    const [below, above] = [take(to), take(from - 1)];
    if (!below && !above) break;
    if (below) to++;
    if (above) from--;
  }
  return [
    header,
    ...(from > 0 ? [MORE_LINES] : []),
    ...short.slice(from, to),
    ...(to < rows.length ? [MORE_LINES] : []),
  ];
}
