import { isUtf8 } from 'node:buffer';
import { LegacyFile } from './encoding/legacy.js';
import { restore } from './encoding/restore.js';

function utf16Order(bytes: Buffer): 'le' | 'be' | null {
  if (bytes.length < 2 || bytes.length % 2 !== 0) return null;
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'be';
  // Without a byte-order mark: mostly-ASCII text has a zero in every other byte.
  const sample = bytes.subarray(0, 4000);
  let even = 0;
  let odd = 0;
  for (let at = sample.indexOf(0); at >= 0; at = sample.indexOf(0, at + 1)) {
    if (at % 2 === 0) even++;
    else odd++;
  }
  if (odd > sample.length * 0.4 && even === 0) return 'le';
  return even > sample.length * 0.4 && odd === 0 ? 'be' : null;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what text does not hold
const NOT_TEXT = /[\x00-\x08\x0e-\x1a\x1c-\x1f]/g;

/** A stray NUL in source must not hide the file from review, so it takes many control characters to be binary. */
function looksBinary(text: string, wellFormed: boolean): boolean {
  // As much as git looks at to tell text from binary.
  const sample = text.slice(0, 8000);
  const controls = sample.match(NOT_TEXT)?.length ?? 0;
  return controls > sample.length * 0.1 || (!wellFormed && sample.includes('\0'));
}

export interface Decoded {
  /** Without a byte-order mark. */
  text: string;
  /** A name for people, such as "UTF-8" or "GBK". */
  encoding: string;
  /** The encoding is a guess, so letters outside ASCII may be misread. */
  isUnsure: boolean;
}

/** Text that is not well-formed Unicode: a code page, or UTF-8 with stray bytes. */
export function isLegacyText(bytes: Buffer): boolean {
  return !isUtf8(bytes) && !utf16Order(bytes) && !looksBinary(bytes.toString('latin1', 0, 8000), false);
}

function decodeUnicode(bytes: Buffer): Decoded | null {
  const order = utf16Order(bytes);
  if (!order && !isUtf8(bytes)) return null;
  const text = (order === 'be' ? Buffer.from(bytes).swap16() : bytes).toString(order ? 'utf16le' : 'utf8');
  if (looksBinary(text, true)) return null;
  return { text: text.replace(/^\uFEFF/, ''), encoding: order ? 'UTF-16' : 'UTF-8', isUnsure: false };
}

function legacyFile(versions: readonly Buffer[]): LegacyFile {
  return new LegacyFile(versions.filter((bytes) => isLegacyText(bytes) || decodeUnicode(bytes)?.encoding === 'UTF-8'));
}

/** The versions of one file, decoded alike; null for a binary one. A version may be an excerpt of whole lines. */
export function decodeVersions(versions: readonly Buffer[]): (Decoded | null)[] {
  let file: LegacyFile | undefined;
  return versions.map((bytes) => {
    if (!isLegacyText(bytes)) return decodeUnicode(bytes);
    file ??= legacyFile(versions);
    const { page, isUnsure } = file.readingOf(bytes);
    return { text: file.decode(bytes).replace(/^\uFEFF/, ''), encoding: page?.name ?? 'UTF-8', isUnsure };
  });
}

/** Text as people save it (UTF-8, UTF-16 or a legacy code page), without its byte-order mark; null if binary. */
export function decodeText(bytes: Buffer): string | null {
  return decodeVersions([bytes])[0]?.text ?? null;
}

/** Decodes lines that git quotes from one of `versions`, as they read in the whole file. */
export function lineDecoder(versions: readonly Buffer[]): (version: Buffer, line: Buffer) => string {
  const file = legacyFile(versions);
  return (version, line) => file.decode(version, line.toString('latin1'));
}

/** A config, a rule or a document, with any line ending as `\n`. `guessed` is its encoding, if that is unsure. */
export function decodeProse(bytes: Buffer): { text: string; guessed?: string } | null {
  const [read] = decodeVersions([bytes]);
  if (!read) return null;
  return { text: read.text.replace(/\r\n?/g, '\n'), ...(read.isUnsure && { guessed: read.encoding }) };
}

export function unsureEncodingNotice(path: string, encoding: string): string {
  const how =
    encoding === 'UTF-8' ? 'throughout, and its stray bytes were read as Windows-1252' : `and was read as ${encoding}`;
  return `${path} is not UTF-8 ${how}. That is a guess, so letters outside ASCII may be misread. Save it as UTF-8.`;
}

/**
 * `edited`, a copy of the legacy text `original`, in the original's encoding and with its bytes wherever the text is
 * the same. The copy may be in that encoding, in UTF-8, or mangled by a tool that took it for UTF-8.
 * `others` are the versions that the original was decoded with.
 */
export function restoreEncoding(original: Buffer, edited: Buffer, others: readonly Buffer[] = []): Buffer {
  return restore(legacyFile([original, ...others]), original, edited);
}

/** The reverse of `decodeText`: `text` in the encoding of `original`, with its byte-order mark if it has one. */
export function encodeLike(original: Buffer, text: string): Buffer {
  if (isLegacyText(original)) return restoreEncoding(original, Buffer.from(text));
  const order = utf16Order(original);
  const marked = /^(?:efbbbf|fffe|feff)/.test(original.toString('hex', 0, 3));
  const bytes = Buffer.from(marked ? `\uFEFF${text}` : text, order ? 'utf16le' : 'utf8');
  return order === 'be' ? bytes.swap16() : bytes;
}
