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

export interface Decoded {
  text: string;
  /** A name for people, such as "UTF-8" or "GBK". */
  encoding: string;
  /** The encoding is a guess, so letters outside ASCII may be misread. */
  isUnsure: boolean;
}

/** The versions of one file, decoded alike; null for a binary one. A version may be an excerpt of whole lines. */
export function decodeVersions(versions: readonly Buffer[]): (Decoded | null)[] {
  return versions.map((bytes) => {
    const text = decodeText(bytes);
    const encoding = utf16Order(bytes) ? 'UTF-16' : isUtf8(bytes) ? 'UTF-8' : 'Latin-1';
    return text === null ? null : { text, encoding, isUnsure: encoding === 'Latin-1' };
  });
}

export function unsureEncodingNotice(path: string, encoding: string): string {
  return `${path} was read as ${encoding}, which is a guess: letters outside ASCII may be misread. Save it as UTF-8, or declare its encoding.`;
}
