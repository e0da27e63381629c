import { isUtf8 } from 'node:buffer';

function utf16Order(bytes: Buffer): 'le' | 'be' | null {
  if (bytes.length < 2 || bytes.length % 2 !== 0) return null;
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'be';
  // Without a byte-order mark: mostly-ASCII text has a zero in every other byte.
  const sample = bytes.subarray(0, 4000);
  let even = 0;
  let odd = 0;
  for (let at = sample.indexOf(0); at >= 0; at = sample.indexOf(0, at + 1)) at % 2 ? odd++ : even++;
  if (odd > sample.length * 0.4 && even === 0) return 'le';
  return even > sample.length * 0.4 && odd === 0 ? 'be' : null;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what text does not hold
const NOT_TEXT = /[\x00-\x08\x0e-\x1a\x1c-\x1f]/g;

/** A stray NUL in source must not hide the file from review, so it takes many control characters to be binary. */
function looksBinary(text: string, wellFormed: boolean): boolean {
  const sample = text.slice(0, 8000);
  const controls = sample.match(NOT_TEXT)?.length ?? 0;
  return controls > sample.length * 0.1 || (!wellFormed && sample.includes('\0'));
}

/** Text as people save it (UTF-8, UTF-16 or a single-byte code page), without its byte-order mark; null if binary. */
export function decodeText(bytes: Buffer): string | null {
  const order = utf16Order(bytes);
  const utf8 = !order && isUtf8(bytes);
  const text = order
    ? (order === 'be' ? Buffer.from(bytes).swap16() : bytes).toString('utf16le')
    : bytes.toString(utf8 ? 'utf8' : 'latin1');
  return looksBinary(text, utf8 || order !== null) ? null : text.replace(/^\uFEFF/, '');
}

/** A config or rule file, with any line ending as `\n`. `codePage`: not Unicode, so read as Latin-1. */
export function decodeProse(bytes: Buffer): { text: string; codePage?: true } | null {
  const text = decodeText(bytes);
  if (text === null) return null;
  const isSingleByte = text.length === bytes.length && !isUtf8(bytes);
  return { text: text.replace(/\r\n?/g, '\n'), ...(isSingleByte && { codePage: true }) };
}

/** Nothing in a file says which code page it is in, so its letters may have been misread. */
export function codePageWarning(name: string): string {
  return `${name} is not UTF-8 and was read as Latin-1. Save it as UTF-8.`;
}

/** The reverse of `decodeText`: `text` in the encoding of `original`, with its byte-order mark if it has one. */
export function encodeLike(original: Buffer, text: string): Buffer {
  const order = utf16Order(original);
  const marked = /^(?:efbbbf|fffe|feff)/.test(original.toString('hex', 0, 3));
  if (order) {
    const bytes = Buffer.from(marked ? `\uFEFF${text}` : text, 'utf16le');
    return order === 'be' ? bytes.swap16() : bytes;
  }
  if (isUtf8(original)) return Buffer.from(marked ? `\uFEFF${text}` : text);
  return Buffer.from(text, /[\u0100-\uffff]/.test(text) ? 'utf8' : 'latin1');
}

/** Lines as git counts them, without their endings. */
export function splitLines(text: string): string[] {
  const lines = text.split(/\r?\n/);
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

/** Counts without splitting, since an array of lines takes many times the memory of the text. */
export function countNewlines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what must not reach a terminal
const TERMINAL_CONTROLS = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** Shows escapes and direction overrides instead of letting a terminal obey them. Keeps newlines and tabs. */
export function printable(text: string): string {
  return text
    .replaceAll('\r\n', '\n')
    .replace(TERMINAL_CONTROLS, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** `printable`, on one line, cut to `max` characters. */
export function oneLine(text: string, max = Number.POSITIVE_INFINITY): string {
  return clip(printable(text.replace(/\s+/g, ' ').trim()), max);
}

export function clip(text: string, max: number): string {
  return text.length <= max ? text : `${text.slice(0, max - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : nouns}`;
}

/** One word for a POSIX shell. */
export function shellQuote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** By code unit, so that an order is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** The number of the line that holds `offset`, given the offset at which each line starts. */
export function lineAtOffset(starts: readonly number[], offset: number): number {
  let [low, high] = [0, starts.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((starts[middle] ?? 0) <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}
