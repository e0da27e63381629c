// Formats that hold plain records. A file's name only proposes a format: its lines have to bear that out.
import type { DiffLine, FileDiff } from '../../core/change.js';
import { tally } from '../../core/collections.js';
import { fieldsOf, isRecord, parseJson } from '../../core/json.js';
import { isSettingsPath } from '../path-kinds.js';

export interface Shape {
  description: string;
  /** Changed lines that are no records. They are always shown. */
  odd: DiffLine[];
  /** The first line names the columns. */
  hasHeader?: boolean;
}

/** `lines` are the changed ones. Null if the file is not in this format. */
export type Format = (diff: FileDiff, lines: DiffLine[]) => Shape | null;
export type NamedFormat = [name: RegExp, Format];

const LEAST_ITEMS = 100;
const MOST_KEYS = 100;
const MOST_WRAPPER_LENGTH = 1000;
const WORD_OR_NUMBERS = /^(?:[\p{L}\p{M}\p{N}'._@:-]*|[\d\s.,;eE+-]*)$/u;
/** A list of things to run is a script, whatever it is written in. */
const COMMAND = 'commands?|cmd|scripts?|exec|shell|sql|entrypoint';
const COMMAND_COLUMN = new RegExp(`(?:^|[,\t;|])"?(?:${COMMAND})"?(?:$|[,\t;|])`, 'i');
const COMMAND_KEY = new RegExp(String.raw`"(?:${COMMAND}|run|steps|uses)"\s*:\s*["[{]`, 'i');
const SHAPES = /^(?:features|geometry|coordinates|arcs|objects)$/;
/** What can run or fetch in an SVG, or could spell that. */
const ACTIVE_SVG =
  /<(?:\w+:)?(?:script|foreignObject|iframe|embed|object|handler)|\son\w+\s*=|javascript:|<!ENTITY|<\?(?!xml\s)|@import|attributeName\s*=\s*["'][^"']*href|href\s*=\s*["'](?!#|data:image\/(?:png|jpe?g|gif|webp))/i;

export const eachLine =
  (description: string, isPlain: (text: string) => boolean): Format =>
  (_diff, lines) => ({ description, odd: lines.filter(({ text }) => !isPlain(text)) });

const list = eachLine('a list of words or numbers', (text) => WORD_OR_NUMBERS.test(text));

const table: Format = (diff, lines) => {
  const text = diff.newText ?? diff.oldText ?? lines[0]?.text ?? '';
  const header = /^.*/.exec(text.slice(0, 100_000))?.[0] ?? '';
  if (COMMAND_COLUMN.test(header)) return null;
  const fieldsIn = (row: string, separator: string): number => row.replace(/"[^"]*"/g, '').split(separator).length;
  const [separator = ','] = [',', '\t', ';', '|'].sort((a, b) => fieldsIn(header, b) - fieldsIn(header, a));
  const columns = fieldsIn(header, separator);
  if (columns === 1) return list(diff, lines);
  const odd: DiffLine[] = [];
  let row: DiffLine[] = [];
  let isQuoteOpen = false;
  for (const line of lines) {
    row.push(line);
    // A quoted field may run over several lines. Tab-separated files do not quote.
    if (separator !== '\t' && line.text.split('"').length % 2 === 0) isQuoteOpen = !isQuoteOpen;
    if (isQuoteOpen) continue;
    const whole = row.map((part) => part.text).join('');
    const fields = separator === '\t' ? whole.split('\t').length : fieldsIn(whole, separator);
    if (whole !== '' && fields !== columns) for (const part of row) odd.push(part);
    row = [];
  }
  return { description: `a table of ${columns} columns`, odd: odd.concat(row), hasHeader: true };
};

/** A long array of like items, alone or in a short wrapper. */
const jsonArray: Format = ({ newText, oldText }) => {
  const value = parseJson(newText ?? oldText ?? '');
  const isLong = (item: unknown): item is unknown[] => Array.isArray(item) && item.length >= LEAST_ITEMS;
  const [key, items] = Array.isArray(value)
    ? [null, value]
    : (Object.entries(fieldsOf(value)).find(([, item]) => isLong(item)) ?? []);
  if (!isLong(items) || !items.every((item) => typeof item === typeof items[0])) return null;
  const keys = [...new Set(items.flatMap((item) => (isRecord(item) ? Object.keys(item) : [])))];
  const wrapper = key ? JSON.stringify({ ...fieldsOf(value), [key]: '…' }) : '';
  if (keys.length > MOST_KEYS || wrapper.length > MOST_WRAPPER_LENGTH) return null;
  if (key && isSettingsPath(key)) return null;
  const parts = [`${items.length} JSON items`, keys.length > 0 && `with the keys ${keys}`, wrapper && `in ${wrapper}`];
  return { description: parts.filter(Boolean).join(' '), odd: [] };
};

const geography: Format = ({ newText, oldText }) => {
  const map = fieldsOf(parseJson(newText ?? oldText ?? ''));
  if (!/^(?:Feature|FeatureCollection|Topology|(?:Multi)?Polygon)$/.test(String(map.type))) return null;
  const wrapper = JSON.stringify(map, (key, value: unknown) => (SHAPES.test(key) ? '…' : value));
  return wrapper.length > MOST_WRAPPER_LENGTH ? null : { description: `map data in ${wrapper}`, odd: [] };
};

const jsonLines = eachLine('JSON lines', (text) => text === '' || typeof parseJson(text) === 'object');

const withoutCommands =
  (format: Format): Format =>
  (diff, lines) =>
    lines.some(({ text }) => COMMAND_KEY.test(text)) || COMMAND_KEY.test(diff.newText ?? '')
      ? null
      : format(diff, lines);

const drawing: Format = ({ newText, oldText }) => {
  const text = newText ?? oldText ?? '';
  if (!/^\s*</.test(text) || !/<\/svg>\s*$/.test(text.slice(-100)) || ACTIVE_SVG.test(text)) return null;
  const counts = tally(Array.from(text.matchAll(/<([a-zA-Z][\w:]*)/g), ([, name]) => name));
  const elements = [...counts].map(([name, count]) => `${count} ${name}`).join(' ');
  return { description: `a drawing with no script or outside link: ${elements}`, odd: [] };
};

export const DATA_FORMATS: readonly NamedFormat[] = [
  [/\.(?:csv|tsv|psv|tab)$/i, table],
  [/\.(?:jsonl|ndjson)$/i, withoutCommands(jsonLines)],
  [/\.(?:geo|topo)?json$/i, withoutCommands(geography)],
  [/\.json$/i, withoutCommands(jsonArray)],
  [/\.(?:txt|dat|data|lst|list|dic)$/i, list],
  [/\.svg$/i, drawing],
];
