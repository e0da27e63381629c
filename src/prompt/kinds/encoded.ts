// Base64, hex and long rows of numbers tell a reviewer nothing. Each run becomes a marker; the code around it stays.
import type { DiffLine, Hunk } from '../../core/change.js';
import { digest } from '../../core/hash.js';
import { type FileKind, mapLines, onlyLines } from './kind.js';

const LEAST_RUN = 512;
const LEAST_NUMBERS = 2000;
const LEAST_WRAPPED_LINES = 20;
/** Left at each end, where a run may begin or end with a name that is part of the code. */
const EDGE = 16;

const ENCODED = /[\w+/\\-]+={0,2}/g;
const NUMBERS = /\d[\d\s,.+\-a-fA-FxX]*/g;
const WORD_AMONG_NUMBERS = /[\s,][a-fA-FxX]/;
const SVG_PATH = /(?<=\b(?:d|points)=\\?["'])[\d\s,.+\-eMLHVCSQTAZmlhvcsqtaz]+(?=\\?["'])/g;
/** One line of a block, bare or as a string that is joined to the next. */
const WRAPPED = /^\s*b?["']?[A-Za-z0-9+/]{60,}(?:\\n)?["']?[\s,+\\]*$/;

const MARKER_NOTE = 'each [encoded: …] stands for a run of base64, hex or numbers';

/** The id tells whether two runs of one length are the same. */
function marker(run: string): string {
  return `[encoded: ${run.length} characters, id ${digest(run).slice(0, 6)}]`;
}

/** A sum of names has base64's characters, but a sign every few of them where base64 has one in 64. */
const isJoinedNames = (run: string): boolean => (run.match(/\w[+-][a-z_]/gi)?.length ?? 0) * 20 > run.length;

function shortenLine(line: DiffLine): DiffLine {
  if (line.text.length < LEAST_RUN) return line;
  const cut = (run: string): string => run.slice(0, EDGE) + marker(run) + run.slice(-EDGE);
  const text = line.text
    .replace(ENCODED, (run) => (run.length < LEAST_RUN || isJoinedNames(run) ? run : cut(run)))
    .replace(SVG_PATH, (run) => (run.length < LEAST_RUN ? run : cut(run)))
    .replace(NUMBERS, (run) => (run.length < LEAST_NUMBERS || WORD_AMONG_NUMBERS.test(run) ? run : cut(run)));
  return text === line.text ? line : { ...line, text };
}

/** Blocks of lines of one length, as encoders wrap them. */
function wrappedBlocks(hunks: readonly Hunk[]): DiffLine[][] {
  const blocks: DiffLine[][] = [];
  for (const { lines } of hunks) {
    let block: DiffLine[] = [];
    for (const line of lines) {
      const isWrapped = line.text.length >= 60 && WRAPPED.test(line.text);
      if (!isWrapped || line.kind !== block[0]?.kind || line.text.length !== block[0].text.length) block = [];
      if (isWrapped) block.push(line);
      // Listed once, when it is long enough. Later lines still join it.
      if (block.length === LEAST_WRAPPED_LINES) blocks.push(block);
    }
  }
  return blocks;
}

/** Null if the hunks hold no such run. */
export function withMarkers(hunks: readonly Hunk[]): Hunk[] | null {
  const blocks = wrappedBlocks(hunks);
  const isShortened = (line: DiffLine): boolean => shortenLine(line) !== line;
  if (blocks.length === 0 && !hunks.some(({ lines }) => lines.some(isShortened))) return null;
  const starting = new Map(blocks.map((block) => [block[0], block]));
  const inside = new Set(blocks.flatMap((block) => block.slice(1)));
  return mapLines(
    onlyLines(hunks, (line) => !inside.has(line)),
    (line) => {
      const block = starting.get(line);
      if (!block) return shortenLine(line);
      const run = block.map(({ text }) => text).join('');
      return { ...line, text: `${marker(run)} on ${block.length} lines` };
    },
  );
}

export const encodedRuns: FileKind = () => (diff) => {
  const hunks = withMarkers(diff.hunks);
  return hunks && { gets: 'view', reason: 'without its encoded data', view: { hunks, note: MARKER_NOTE } };
};
