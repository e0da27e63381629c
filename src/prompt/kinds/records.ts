// A large diff of plain records is read as its shape and a sample. Nothing that runs or configures is sampled.
import { changedLines, type DiffLine, type FileDiff, type Hunk } from '../../core/change.js';
import { sum } from '../../core/collections.js';
import { clip, oneLine } from '../../core/text.js';
import { isSettingsPath } from '../path-kinds.js';
import { withMarkers } from './encoded.js';
import { type FileKind, isNamed, mapLines, onlyLines, textBytes } from './kind.js';
import { DATA_FORMATS, type Shape } from './record-formats.js';
import { TRANSLATIONS } from './translations.js';

const FORMATS = [...DATA_FORMATS, ...TRANSLATIONS];

/** The records of a change are read whole until they come to this much, and a small diff always is. */
const READ_WHOLE_BYTES = 60_000;
const SMALL_BYTES = 4000;
/** With more lines that are no records, it is not a file of records. */
const MOST_ODD_LINES = 50;
const SAMPLED = { first: 8, spread: 8, last: 2, likeCode: MOST_ODD_LINES };
const SAMPLE_LENGTH = 3000;
const LIKE_CODE =
  /<script|javascript:|\$\(|\beval\(|\|\s*(?:ba)?sh\b|(?:^|[,;\t])"?=\w+[(|]|\b(?:insert into|delete from|(?:create|alter|drop|truncate) table) [\w."`]+\s*(?:[(;"]|$|values|where|add|select)|\bupdate [\w.]+ set \w+ ?=/i;

/** With more than a few such lines, it is a list of statements, however regular. */
function isMostlyCode(lines: DiffLine[]): boolean {
  const each = new RegExp(LIKE_CODE, 'gi');
  const count = sum(lines.map(({ text }) => text.match(each)?.length ?? 0));
  return count > MOST_ODD_LINES && count * 10 > lines.length;
}

function sampleOf(lines: DiffLine[]): DiffLine[] {
  const step = Math.ceil(lines.length / SAMPLED.spread);
  const spread = lines.filter((_, at) => at % step === Math.floor(step / 2));
  return [...lines.slice(0, SAMPLED.first), ...spread, ...lines.slice(-SAMPLED.last)];
}

function sampledHunks(diff: FileDiff, lines: DiffLine[], { odd, hasHeader }: Shape): Hunk[] {
  const samples = ['-', '+'].flatMap((side) => sampleOf(lines.filter(({ kind }) => kind === side)));
  const likeCode = lines.filter(({ kind, text }) => kind === '+' && LIKE_CODE.test(text)).slice(0, SAMPLED.likeCode);
  const whole = new Set(odd);
  const shown = new Set([...samples, ...likeCode, ...odd]);
  const picked = onlyLines(diff.hunks, (line) => shown.has(line));
  const width = Math.max(200, Math.floor(SAMPLE_LENGTH / shown.size));
  const short = mapLines(picked, (line) => {
    if (whole.has(line)) return line;
    const from = Math.max(0, line.text.search(LIKE_CODE) - width / 2);
    return { ...line, text: (from > 0 ? '…' : '') + clip(line.text.slice(from), width) };
  });
  const hunks = withMarkers(short) ?? short;
  if (!hasHeader || !diff.newText || [...shown].some(({ newLine }) => newLine === 1)) return hunks;
  const text = clip(/^.*/.exec(diff.newText)?.[0] ?? '', SAMPLE_LENGTH);
  return [{ oldStart: 1, newStart: 1, lines: [{ kind: ' ', text, oldLine: 1, newLine: 1 }] }, ...hunks];
}

function shapeOf(diff: FileDiff, lines: DiffLine[]): Shape | null {
  for (const [name, format] of FORMATS) {
    const shape = isNamed(diff, (path) => name.test(path)) && format(diff, lines);
    // One long line of anything would otherwise pass as "few lines that are no records".
    if (shape && shape.odd.length <= MOST_ODD_LINES && shape.odd.length * 10 <= lines.length) return shape;
  }
  return null;
}

export const records: FileKind = () => {
  let room = READ_WHOLE_BYTES;
  return (diff) => {
    const lines = changedLines(diff);
    const bytes = textBytes(lines);
    if (bytes <= SMALL_BYTES || !FORMATS.some(([name]) => name.test(diff.path))) return null;
    // Rails keeps its translations among its settings.
    if (isSettingsPath(diff.path.replace('config/locales/', '')) || diff.newText?.startsWith('#!')) return null;
    const shape = shapeOf(diff, lines);
    if (!shape || isMostlyCode(lines)) return null;
    if (bytes <= room) {
      room -= bytes;
      return null;
    }
    const note = `a sample of +${diff.added} -${diff.removed} lines, ${bytes} characters; ${oneLine(shape.description, 1500)}`;
    return {
      gets: 'view',
      reason: 'data: its shape and a sample',
      view: { hunks: sampledHunks(diff, lines, shape), note },
    };
  };
};
