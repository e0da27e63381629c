// A Jupyter notebook is read as its cells. Outputs and counters change whenever it is run, and are no code.
// https://nbformat.readthedocs.io/en/latest/format_description.html
import type { JSONPath } from 'jsonc-parser';
import type { DiffLine } from '../../core/change.js';
import { fieldOf, parseJson } from '../../core/json.js';
import { oneLine } from '../../core/text.js';
import { diffTexts } from '../../git/hunks.js';
import { withMarkers } from './encoded.js';
import { type FileKind, isNamed, mapLines } from './kind.js';

/** Cells share their names, so more of them is shown than of a source file. */
const CONTEXT_LINES = 15;

/** A line of a cell, and the line of the file that it starts on. */
interface CellLine {
  text: string;
  line: number;
}

export const isNotebookPath = (path: string): boolean => /\.ipynb$/i.test(path);

/** What besides the source decides whether and how a cell runs. */
function heading([top, index, key, inner]: JSONPath): string | null {
  if (top === 'metadata' && index === 'kernelspec' && key === 'name') return '# kernel:';
  if (top === 'cells' && key === 'cell_type') return '# %%';
  return top === 'cells' && key === 'metadata' && inner === 'tags' ? '# tag:' : null;
}

/** Null unless it is a notebook whose every cell has its source where the format says. */
async function cellLines(text: string | null): Promise<CellLine[] | null> {
  if (text === null) return [];
  const cells = fieldOf(parseJson(text), 'cells');
  const isSource = (source: unknown): boolean => [source].flat().every((part) => typeof part === 'string');
  if (!Array.isArray(cells) || !cells.every((cell) => isSource(fieldOf(cell, 'source')))) return null;
  const { visit } = await import('jsonc-parser');
  const lines: CellLine[] = [];
  /** The cell whose last line has not ended yet. */
  let open: unknown;
  visit(text, {
    onLiteralValue(value: unknown, _offset, _length, startLine, _column, getPath) {
      const path = getPath();
      const line = startLine + 1;
      const title = heading(path);
      if (title) lines.push({ text: `${title} ${oneLine(String(value))}`, line });
      if (path[0] !== 'cells' || path[2] !== 'source' || value === '') return;
      const parts = String(value).split(/\r\n?|\n/);
      const endsLine = parts.at(-1) === '';
      const last = lines.at(-1);
      if (last && open === path[1]) last.text += parts.shift();
      for (const part of endsLine ? parts.slice(0, -1) : parts) lines.push({ text: part, line });
      open = endsLine ? undefined : path[1];
    },
  });
  return lines;
}

export const notebook: FileKind =
  ({ repo }) =>
  async (diff) => {
    if (!isNamed(diff, isNotebookPath) || (diff.newText ?? diff.oldText) === null) return null;
    // If the old side is no notebook, every cell is new.
    const [before, after] = [(await cellLines(diff.oldText)) ?? [], await cellLines(diff.newText)];
    if (!after || before.length + after.length === 0) return null;
    const joined = (lines: CellLine[]): string => lines.map(({ text }) => `${text}\n`).join('');
    const [compared] = await diffTexts(repo.env, [{ before: joined(before), after: joined(after) }], CONTEXT_LINES);
    const inFile = (line: DiffLine): DiffLine => ({
      ...line,
      oldLine: before[(line.oldLine ?? 0) - 1]?.line ?? null,
      newLine: after[(line.newLine ?? 0) - 1]?.line ?? null,
    });
    const hunks = mapLines(compared?.hunks() ?? [], inFile).map((hunk) => ({
      ...hunk,
      oldStart: before[hunk.oldStart - 1]?.line ?? 0,
      newStart: after[hunk.newStart - 1]?.line ?? 0,
    }));
    const view = { hunks: withMarkers(hunks) ?? hunks, note: "a notebook: its cells' source, without outputs" };
    if (hunks.length === 0 && diff.status === 'modified')
      return { gets: 'nothing', reason: 'notebook: no cell changed, only outputs or metadata', view };
    return { gets: 'view', reason: "notebook: its cells' source", view };
  };
