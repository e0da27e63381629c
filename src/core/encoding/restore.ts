// Takes an edited copy of a legacy file back to the file's own bytes. What the edit left alone is copied from the
// original and never encoded again, so neither a wrong guess nor a character with two spellings can change it.
import { bytesOf, decodeLine, fromUtf8, HIGH_BYTE, HIGH_BYTES, LINE, toBuffer, toUtf8 } from './characters.js';
import type { Bytes, CodePage } from './code-pages.js';
import type { LegacyFile } from './legacy.js';

const MARK = /^\xef\xbb\xbf/;
/** These bound the work on a large file. */
const MOST_LINES_LEARNT = 5000;
const MOST_LINES_COMPARED = 1000;

/** What a tool makes of bytes that it takes for UTF-8 (U+FFFD), takes for Latin-1, or leaves alone. */
const MISREADINGS: ((bytes: Bytes) => Bytes)[] = [
  (bytes) => toUtf8(toBuffer(bytes).toString()),
  toUtf8,
  (bytes) => bytes,
];

/** Finds parts of the original by what they look like in the copy. Those that look alike are given out in order. */
class Lookup {
  private readonly parts = new Map<Bytes, { all: Bytes[]; next: number }>();

  add(looks: Iterable<Bytes>, part: Bytes): void {
    for (const look of new Set(looks)) {
      const alike = this.parts.get(look);
      if (alike) alike.all.push(part);
      else this.parts.set(look, { all: [part], next: 0 });
    }
  }

  take(look: Bytes): Bytes | undefined {
    const alike = this.parts.get(look);
    return alike && (alike.all[alike.next++] ?? alike.all.at(-1));
  }
}

/** For each line of the copy, the index of the line that it is in the original, if any. */
function align(looks: readonly Bytes[][], copy: readonly Bytes[]): (number | undefined)[] {
  const places = new Map<Bytes, number[]>();
  for (const [index, ofLine] of looks.entries()) {
    for (const look of new Set(ofLine)) {
      const known = places.get(look);
      if (known) known.push(index);
      else places.set(look, [index]);
    }
  }
  const agreesAt = (index: number, at: number): boolean => looks[index]?.includes(copy[at] ?? '\n') ?? false;
  let expected = 0;
  return copy.map((line, at) => {
    const all = places.get(line) ?? [];
    // U+FFFD makes different comments look alike. The lines next to them tell which is which.
    const fit = (index: number): number => Number(agreesAt(index + 1, at + 1)) + Number(agreesAt(index - 1, at - 1));
    const found =
      agreesAt(expected, at) && (agreesAt(expected + 1, at + 1) || all.length > MOST_LINES_COMPARED)
        ? expected
        : all
            .slice(0, MOST_LINES_COMPARED)
            .sort((a, b) => fit(b) - fit(a) || Math.abs(a - expected) - Math.abs(b - expected))[0];
    if (found !== undefined) expected = found + 1;
    return found;
  });
}

/** Spells text as the original does: by whole words where it has them, else by characters. */
class Speller {
  private readonly words = new Lookup();
  private readonly characters = new Map<string, Bytes>();

  constructor(private readonly page: CodePage | null) {}

  learn(file: LegacyFile, original: Buffer, line: Bytes): void {
    const words: { text: string; start: number; end: number }[] = [];
    decodeLine(file.readingOfLine(original, line), line, (text, bytes, start) => {
      const isOwnSpelling = file.readingOf(original).page ? fromUtf8(bytes) !== text : bytes.length > 1;
      if (isOwnSpelling && !this.characters.has(text)) this.characters.set(text, bytes);
      const last = words.at(-1);
      if (last?.end === start) Object.assign(last, { text: last.text + text, end: start + bytes.length });
      else words.push({ text, start, end: start + bytes.length });
    });
    for (const { text, start, end } of words) this.words.add([toUtf8(text)], line.slice(start, end));
    for (const [word] of line.matchAll(HIGH_BYTES))
      this.words.add(
        MISREADINGS.map((misread) => misread(word)),
        word,
      );
  }

  spell(line: Bytes): Bytes {
    const isUtf8 = fromUtf8(line) !== null;
    return line.replace(HIGH_BYTES, (word) => {
      // A tool that writes anything but UTF-8 is writing the file's own encoding.
      const text = isUtf8 ? fromUtf8(word) : null;
      return this.words.take(word) ?? text?.replace(/./gsu, (character) => this.spellCharacter(character)) ?? word;
    });
  }

  /** What the page lacks becomes an escape, which most languages read and none drops silently. */
  private spellCharacter(character: string): Bytes {
    const escaped = character.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
    return this.characters.get(character) ?? bytesOf(this.page, character) ?? escaped;
  }
}

export function restore(file: LegacyFile, original: Buffer, edited: Buffer): Buffer {
  const whole = original.toString('latin1');
  const copy = edited.toString('latin1').replace(MARK, '');
  const lines = whole.replace(MARK, '').match(LINE) ?? [];
  const looks = lines.map((line) =>
    HIGH_BYTE.test(line)
      ? [toUtf8(file.decode(original, line)), ...MISREADINGS.map((misread) => misread(line))]
      : [line],
  );
  const sources = align(looks, copy.match(LINE) ?? []);

  // A changed line's words most likely come from the lines that are gone, so those are learnt first.
  const kept = new Set(sources);
  const speller = new Speller(file.readingOf(original).page);
  const order = [...lines.keys()].filter((index) => HIGH_BYTE.test(lines[index] ?? ''));
  order.sort((a, b) => Number(kept.has(a)) - Number(kept.has(b)));
  const wanted = Math.max(MOST_LINES_LEARNT, order.filter((index) => !kept.has(index)).length);
  for (const index of order.slice(0, wanted)) speller.learn(file, original, lines[index] ?? '');

  let at = 0;
  const restored = copy.replace(LINE, (line) => lines[sources[at++] ?? -1] ?? speller.spell(line));
  return toBuffer((MARK.exec(whole)?.[0] ?? '') + restored);
}
