import { type FileDiff, textOfHunks } from '../core/change.js';
import { splitLines } from '../core/text.js';
import { type AddedLine, addedLines, type Hit } from './hit.js';

// The "=======" marker also underlines headings, so it is not looked for.
// Lines that end in SEARCH or REPLACE belong to an edit format for models, not to a conflict.
const MARKER = /^(?:<{7}|\|{7}|>{7}) (?!SEARCH$|REPLACE$)\S/;
const MARKER_STARTS = ['<', '|', '>'].map((sign) => sign.repeat(7));
const MARKDOWN = /\.(?:md|mdx|markdown)$/i;

/** The lines of code blocks that show one conflict from start to end, as a guide to git would. */
function exampleLines(text: string): Set<number> {
  const shown = new Set<number>();
  let markers: AddedLine[] | null = null;
  splitLines(text).forEach((line, index) => {
    if (MARKER.test(line)) markers?.push({ line: index + 1, text: line });
    if (!/^ {0,3}(?:```|~~~)/.test(line)) return;
    const isWhole = markers?.[0]?.text.startsWith('<') && markers.at(-1)?.text.startsWith('>');
    if (isWhole) for (const marker of markers ?? []) shown.add(marker.line);
    markers = markers ? null : [];
  });
  return shown;
}

/** One hit for each conflict, or for what is left of one. */
export function conflictHits(diff: FileDiff): Hit[] {
  const { newText } = diff;
  if (newText !== null && !MARKER_STARTS.some((start) => newText.includes(start))) return [];
  const markers = addedLines(diff).filter(({ text }) => MARKER.test(text));
  if (markers.length === 0) return [];
  const examples = exampleLines(MARKDOWN.test(diff.path) ? (newText ?? textOfHunks(diff.hunks, 'new')) : '');
  const conflicts: AddedLine[][] = [];
  for (const marker of markers.filter(({ line }) => !examples.has(line))) {
    const open = conflicts.at(-1);
    if (open && !marker.text.startsWith('<') && !open.at(-1)?.text.startsWith('>')) open.push(marker);
    else conflicts.push([marker]);
  }
  return conflicts.map((lines) => ({
    check: 'conflict-markers',
    severity: 'P1',
    category: 'correctness',
    title: 'A merge conflict marker is left in the file',
    detail: 'git wrote this line to mark a conflict, and it is still there.',
    suggestion: 'Keep the right side of the conflict, or combine the two, and delete the markers.',
    file: diff.path,
    lines,
  }));
}
