import { isUtf8 } from 'node:buffer';
import { type Bytes, type CodePage, WINDOWS_1252 } from './code-pages.js';
import { iconv } from './libraries.js';

/** How to read a line. Without a page, it is UTF-8. */
export interface Reading {
  page: CodePage | null;
  isUnsure: boolean;
}

export const HIGH_BYTE = /[\x80-\xff]/;
export const HIGH_BYTES = /[\x80-\xff]+/g;
export const LINE = /[^\r\n]+/g;
const EACH_HIGH_BYTE = /[\x80-\xff]/g;
export const UTF8_CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

export const toBuffer = (bytes: Bytes): Buffer => Buffer.from(bytes, 'latin1');
export const toUtf8 = (text: string): Bytes => Buffer.from(text).toString('latin1');
export const fromUtf8 = (bytes: Bytes): string | null => (isUtf8(toBuffer(bytes)) ? toBuffer(bytes).toString() : null);

/** Matches the bytes of each character outside ASCII, and each stray byte. */
export function characterPattern(page: CodePage | null): RegExp {
  return page ? (page.wide?.character ?? EACH_HIGH_BYTE) : UTF8_CHARACTER;
}

/** A word this long may be a key. */
const TOKEN_LENGTH = 16;

const tables = new Map<string, Map<Bytes, string | null>>();

/** The character that `bytes` stand for; null if there is none. */
export function characterOf(page: CodePage | null, bytes: Bytes): string | null {
  if (!page) return fromUtf8(bytes);
  const table = tables.get(page.name) ?? new Map<Bytes, string | null>();
  tables.set(page.name, table);
  let character = table.get(bytes);
  if (character === undefined) {
    const decoded = iconv().decode(toBuffer(bytes), page.name, { stripBOM: false });
    character = /^[^\p{ASCII}\ufffd]+$/u.test(decoded) ? decoded : null;
    table.set(bytes, character);
  }
  return character;
}

/** The reverse of `characterOf`. */
export function bytesOf(page: CodePage | null, character: string): Bytes | null {
  if (!page) return toUtf8(character);
  const bytes = iconv().encode(character, page.name).toString('latin1');
  return characterOf(page, bytes) === character ? bytes : null;
}

/**
 * A character's second byte may be an ASCII letter, backslash or bracket. If it is no such character after all, that
 * byte is code, or the start of a secret, and must stay in sight.
 */
function mayHideAscii({ page, isUnsure }: Reading, bytes: Bytes, line: Bytes, at: number, follows: boolean): boolean {
  if (!page?.wide || HIGH_BYTE.test(bytes.slice(-1))) return false;
  if (isUnsure && !/[a-z]$/i.test(bytes)) return true;
  const after = line.slice(at + bytes.length, at + bytes.length + TOKEN_LENGTH);
  const standsAlone = !follows && !HIGH_BYTE.test(after.charAt(0));
  const isRare = bytes.length === 2 && !page.wide.everyday.test(bytes);
  if (isRare && /[\\`]$/.test(bytes) && !HIGH_BYTE.test(after.charAt(0))) return true;
  const startsToken = after.length === TOKEN_LENGTH && /^[\w-]+$/.test(after);
  return [isUnsure, standsAlone, isRare, startsToken].filter(Boolean).length > 1;
}

/** Bytes that make no character are read one by one, and no two alike, so that changing one is a change. */
function readStrays(bytes: Bytes): string {
  return bytes.replace(EACH_HIGH_BYTE, (byte) => characterOf(WINDOWS_1252, byte) ?? byte);
}

/** `onCharacter` is told of everything outside ASCII: its text, its bytes and where they start. */
export function decodeLine(
  reading: Reading,
  line: Bytes,
  onCharacter?: (text: string, bytes: Bytes, at: number) => void,
): string {
  let end = -1;
  return line.replace(characterPattern(reading.page), (bytes: Bytes, at: number) => {
    const character = mayHideAscii(reading, bytes, line, at, at === end) ? null : characterOf(reading.page, bytes);
    end = at + bytes.length;
    if (character !== null) {
      onCharacter?.(character, bytes, at);
      return character;
    }
    if (onCharacter)
      for (const { 0: byte, index } of bytes.matchAll(EACH_HIGH_BYTE)) onCharacter(readStrays(byte), byte, at + index);
    return readStrays(bytes);
  });
}
