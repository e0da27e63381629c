// Formats that hold plain records. A file's name only proposes a format: its lines have to bear that out.
import type { DiffLine, FileDiff } from '../../core/change.js';
import { fieldsOf, isRecord, parseJson } from '../../core/json.js';

export interface Shape {
  description: string;
  /** Changed lines that are no records. They are always shown. */
  odd: DiffLine[];
  /** The first line names the columns. */
  hasHeader?: boolean;
}

/** `lines` are the changed ones. Null if the file is not in this format. */
type Format = (diff: FileDiff, lines: DiffLine[]) => Shape | null;

const LEAST_ITEMS = 100;
const MOST_KEYS = 100;
const MOST_WRAPPER_LENGTH = 1000;
const WORD_OR_NUMBERS = /^(?:[\p{L}\p{M}\p{N}'._@:-]*|[\d\s.,;eE+-]*)$/u;
/** A list of things to run is a script, whatever it is written in. */
const RUNS_SOMETHING = /^(?:commands?|cmd|scripts?|run|exec|shell|sql|steps|uses|entrypoint)$/i;
const LOCALE_FOLDER = /(?:^|\/)(?:_?locales?|i18n|l10n|langs?|languages|translations?|[\w-]+\.lproj)\//i;
const GETTEXT_LINE = /^(?:#.*|(?:msg\w+(?:\[\d+\])? )?".*"\s*|)$/;
const MESSAGE_LINE = /^\s*(?:"(?:[^"\\]|\\.)*"\s*[:=]\s*(?:".*"|[{[])[,;]?|[{}\]],?|\/\*.*\*\/|)\s*$/;
/** What can run or fetch in an SVG, or could spell that. */
const ACTIVE_SVG =
  /<(?:\w+:)?(?:script|foreignObject|iframe|embed|object|handler)|\son\w+\s*=|javascript:|<!ENTITY|<\?(?!xml\s)|@import|attributeName\s*=\s*["'][^"']*href|href\s*=\s*["'](?!#|data:image\/(?:png|jpe?g|gif|webp))/i;

const eachLine =
  (description: string, isPlain: (text: string) => boolean): Format =>
  (_diff, lines) => ({ description, odd: lines.filter(({ text }) => !isPlain(text)) });

const list = eachLine('a list of words or numbers', (text) => WORD_OR_NUMBERS.test(text));

const table: Format = (diff, lines) => {
  const text = diff.newText ?? diff.oldText ?? lines[0]?.text ?? '';
  const header = /^.*/.exec(text.slice(0, 100_000))?.[0] ?? '';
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
  if ([key ?? '', ...keys].some((name) => RUNS_SOMETHING.test(name))) return null;
  const parts = [`${items.length} JSON items`, keys.length > 0 && `with the keys ${keys}`, wrapper && `in ${wrapper}`];
  return { description: parts.filter(Boolean).join(' '), odd: [] };
};

const geography: Format = ({ newText, oldText }) => {
  const { type } = fieldsOf(parseJson(newText ?? oldText ?? ''));
  return /^(?:Feature|FeatureCollection|Topology|(?:Multi)?Polygon)$/.test(String(type))
    ? { description: `map data (${type})`, odd: [] }
    : null;
};

const drawing: Format = ({ newText, oldText }) => {
  const text = newText ?? oldText ?? '';
  if (!/^\s*</.test(text) || !/<\/svg>\s*$/.test(text.slice(-100)) || ACTIVE_SVG.test(text)) return null;
  const counts = new Map<string, number>();
  for (const [, name = ''] of text.matchAll(/<([a-zA-Z][\w:]*)/g)) counts.set(name, (counts.get(name) ?? 0) + 1);
  const elements = [...counts].map(([name, count]) => `${count} ${name}`).join(' ');
  return { description: `a drawing with no script or outside link: ${elements}`, odd: [] };
};

const messages = eachLine('translations', (text) => text.length < 10_000 && MESSAGE_LINE.test(text));

export const FORMATS: readonly [name: RegExp, Format][] = [
  [/\.(?:csv|tsv|psv|tab)$/i, table],
  [/\.(?:jsonl|ndjson)$/i, eachLine('JSON lines', (text) => text === '' || typeof parseJson(text) === 'object')],
  [/\.(?:geo|topo)?json$/i, geography],
  [/\.json$/i, jsonArray],
  [/\.(?:txt|dat|data|lst|list|dic)$/i, list],
  [/\.svg$/i, drawing],
  [/\.pot?$/i, eachLine('translations', (text) => GETTEXT_LINE.test(text))],
  [/\.(?:json|arb|strings)$/i, (diff, lines) => (LOCALE_FOLDER.test(diff.path) ? messages(diff, lines) : null)],
];
