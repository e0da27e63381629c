import { isUtf8 } from 'node:buffer';
import { decodeLine, fromUtf8, HIGH_BYTE, HIGH_BYTES, LINE, type Reading, UTF8_CHARACTER } from './characters.js';
import type { Bytes } from './code-pages.js';
import { detect } from './detect.js';

const UTF8: Reading = { page: null, isUnsure: false };
const UTF8_WITH_STRAYS: Reading = { page: null, isUnsure: true };
const DECLARATION_BYTES = 1024;
const MOST_LINES_SAMPLED = 1000;

function* linesOutsideAscii(bytes: Buffer): Generator<Bytes> {
  for (const [line] of bytes.toString('latin1').matchAll(LINE)) if (HIGH_BYTE.test(line)) yield line;
}

/** Text in a code page makes a character of UTF-8 now and then, but far more stray bytes. */
function isMostlyUtf8(bytes: Buffer): boolean {
  if (bytes.toString('hex', 0, 3) === 'efbbbf') return true;
  let [characters, strays] = [0, 0];
  for (const [word] of bytes.toString('latin1').matchAll(HIGH_BYTES)) {
    const parts = word.match(UTF8_CHARACTER) ?? [];
    const valid = parts.filter((part) => part.length > 1).length;
    strays += parts.length - valid;
    if (valid >= 0.75 * parts.length) characters += valid;
    if (strays > characters + 1000) return false;
  }
  return characters >= 2 * strays - 1;
}

/** A few Chinese or Korean characters can also be valid as UTF-8, and then look like accents or Cyrillic. */
function isTrulyUtf8(line: Bytes, { page }: Reading): boolean {
  const characters = fromUtf8(line)?.replace(/\p{ASCII}+/gu, '');
  if (characters === undefined) return false;
  return !page?.wide || characters.length > 5 || /^[^\x80-\u07ff]{2,}$/.test(characters);
}

/**
 * The versions of a file of which some are not Unicode. A line is read the same way in all of them, so that it never
 * shows as changed unless its bytes are.
 */
export class LegacyFile {
  private readonly readings = new Map<Buffer, Reading>();
  /** The lines of versions that are UTF-8, wholly or mostly. */
  private readonly utf8Lines = new Set<Bytes>();
  private readonly legacy: Reading = UTF8_WITH_STRAYS;

  constructor(versions: readonly Buffer[]) {
    for (const bytes of versions) {
      if (isUtf8(bytes)) this.readings.set(bytes, UTF8);
      else if (isMostlyUtf8(bytes)) this.readings.set(bytes, UTF8_WITH_STRAYS);
    }
    const others = versions.filter((bytes) => !this.readings.has(bytes));
    if (others.length === 0) return;
    const utf8 = [...this.readings.keys()];
    for (const bytes of utf8) for (const line of linesOutsideAscii(bytes)) this.utf8Lines.add(line);
    // Each line counts once as evidence, and the order of the versions does not matter.
    const lines = new Set<Bytes>();
    for (const bytes of others.toSorted(Buffer.compare)) {
      let taken = 0;
      for (const line of linesOutsideAscii(bytes)) {
        if (fromUtf8(line) !== null) continue;
        lines.add(line);
        if (++taken === MOST_LINES_SAMPLED) break;
      }
    }
    const starts = others.map((bytes) => bytes.toString('latin1', 0, DECLARATION_BYTES));
    this.legacy = detect(lines, starts, utf8.map(String));
  }

  /** How one of the versions is read as a whole. */
  readingOf(version: Buffer): Reading {
    return this.readings.get(version) ?? this.legacy;
  }

  /** Editors leave lines of UTF-8 in legacy files. */
  readingOfLine(version: Buffer, line: Bytes): Reading {
    const reading = this.readingOf(version);
    return reading.page && (this.utf8Lines.has(line) || isTrulyUtf8(line, reading)) ? UTF8 : reading;
  }

  /** The text of a version, or of some `lines` of it. */
  decode(version: Buffer, lines: Bytes = version.toString('latin1')): string {
    return lines.replace(LINE, (line) => {
      if (!HIGH_BYTE.test(line)) return line;
      const reading = this.readingOfLine(version, line);
      return (reading.page ? null : fromUtf8(line)) ?? decodeLine(reading, line);
    });
  }
}
