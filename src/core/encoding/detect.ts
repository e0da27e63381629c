// Detectors are built for pages of prose, and source has a few words of it. So chardet's opinion is one piece of
// evidence, beside what the file declares and how likely each reading's characters are. All are weighed in bits.
import { sum } from '../collections.js';
import { characterOf, characterPattern, type Reading, toBuffer } from './characters.js';
import { type Bytes, CODE_PAGES, type CodePage, WINDOWS_1252 } from './code-pages.js';
import { chardet, iconv } from './libraries.js';

const SAMPLE_BYTES = 400;
const BITS = { invalid: 24, misplaced: 8, asciiLetter: 5, declared: 20, chardet: 10, sureMargin: 8 };
/** Fewer bytes outside ASCII than this prove nothing. */
const LEAST_EVIDENCE = 4;

const DECLARATION = /(?:coding|charset)(?:\s*[:=]\s*["']?|\s+["'])([\w.-]+)/i;
const WORD = /[A-Za-z]{0,20}[\x80-\xff][\x40-\x7e\x80-\xff\d]{0,200}/g;
/** Made when it is needed, since every commit would otherwise wait for its Unicode tables. */
const kindsPattern = (): RegExp =>
  /(?<lower>\p{Ll})|(?<upper>\p{Lu})|(?<letter>[\p{L}\p{M}])|(?<punctuation>[\u00a0©®°±§«»·×€£™–—‘’“”„…•№،])|(?<symbol>\P{C})/u;
const ASCII_LETTER = /[A-Za-z]/;

type Kind = 'lower' | 'upper' | 'letter' | 'punctuation' | 'symbol' | 'invalid';

interface Seen {
  character: string;
  isEveryday: boolean;
}

interface Guess {
  page: CodePage;
  bits: number;
  text: string;
  /** The share of its characters that are invalid or rare. */
  oddShare: number;
}

const plainLabel = (label: string): string => label.toLowerCase().replace(/[^a-z\d]/g, '');

/** The words that are not ASCII, which the code around them would drown out. */
function sampleOf(lines: Iterable<Bytes>): Bytes {
  let sample = '';
  for (const line of lines) {
    for (const [word] of line.matchAll(WORD)) {
      // Sister pages differ in a few bytes, which may come late.
      const hasNewByte = (): boolean => word.match(/[\x80-\xbf]/g)?.some((byte) => !sample.includes(byte)) ?? false;
      if (sample.length < SAMPLE_BYTES || hasNewByte()) sample += ` ${word}`;
      if (sample.length > 2 * SAMPLE_BYTES) return sample;
    }
  }
  return sample;
}

const kinds = new Map<string, Kind>();

function kindOf(character: string): Kind {
  let kind = kinds.get(character);
  if (!kind) {
    const groups = kindsPattern().exec(character)?.groups ?? {};
    kind = (Object.keys(groups).find((name) => groups[name]) ?? 'invalid') as Kind;
    kinds.set(character, kind);
  }
  return kind;
}

const isLetter = (kind: Kind): boolean => kind === 'lower' || kind === 'upper' || kind === 'letter';

/** What a character's neighbours say against it. */
function placeBits({ isLatin, wide }: CodePage, character: string, before: string, after: string): number {
  const asciiNeighbours = Number(ASCII_LETTER.test(before)) + Number(ASCII_LETTER.test(after));
  if (wide) return 3 * asciiNeighbours;
  const kind = kindOf(character);
  if (!isLetter(kind)) {
    const splitsWord = isLetter(kindOf(before)) && isLetter(kindOf(after)) && character !== '’';
    return splitsWord ? BITS.misplaced : 0;
  }
  const caseBits = kind !== 'upper' ? 0 : kindOf(before) === 'lower' ? 2 + BITS.misplaced : 2;
  if (isLatin) return caseBits + (asciiNeighbours > 0 ? 0 : 4) + (before > '\x7f' ? 2 : 0);
  const standsAlone = before <= '\x7f' && after <= '\x7f';
  return caseBits + (asciiNeighbours > 0 ? BITS.misplaced : 0) + (standsAlone ? 4 : 0);
}

/** How unlikely a character is in a language, given its place among the `frequent` ones there. */
function characterBits({ isLatin, wide }: CodePage, { character, isEveryday }: Seen, frequent: string): number {
  const rank = Math.max(frequent.indexOf(character), frequent.indexOf(character.toLowerCase()));
  if (wide) return rank >= 0 ? 8 : isEveryday ? 13 : 19;
  if (rank >= 0) return isLatin ? 4 : 3 + rank / 8;
  if (!isEveryday) return 13;
  return isLatin && isLetter(kindOf(character)) ? 11 : 8;
}

function weigh(page: CodePage, sample: Bytes): Guess {
  const seen: Seen[] = [];
  let [bits, invalid] = [page.rarity, 0];
  let last = { end: -1, character: '' };
  const text = sample.replace(characterPattern(page), (bytes: Bytes, at: number) => {
    const character = characterOf(page, bytes) ?? '';
    const before = last.end === at ? last.character : sample.charAt(at - 1);
    last = { end: at + bytes.length, character };
    const kind = kindOf(character);
    if (kind === 'invalid') {
      invalid++;
      return bytes;
    }
    seen.push({ character, isEveryday: page.wide ? page.wide.everyday.test(bytes) : kind !== 'symbol' });
    bits += placeBits(page, character, before, sample.charAt(last.end));
    // The other readings get an ASCII second byte for nothing.
    if (bytes.slice(-1) <= '\x7f') bits -= BITS.asciiLetter;
    return character;
  });
  const byLanguage = page.frequent.map((frequent) => sum(seen.map((one) => characterBits(page, one, frequent))));
  const odd = seen.filter(
    ({ character, isEveryday }) => !isEveryday && !page.frequent.some((all) => all.includes(character)),
  );
  bits += invalid * BITS.invalid + Math.min(...byLanguage);
  return { page, bits, text, oddShare: (odd.length + invalid) / (seen.length + invalid) };
}

/** A single-byte page that is read only when a file declares it, such as ISO-8859-15 or CP437. */
function declaredPage(label: string): CodePage | null {
  if (!/^(?:iso8859\d+|latin\d+|koi8.|(?:cp|ibm)(?:437|7\d\d|8[56]\d)|mac[a-z]+)$/.test(label)) return null;
  if (!iconv().encodingExists(label)) return null;
  const name = label.toUpperCase().replace(/^ISO8859/, 'ISO-8859-');
  return { name, labels: /$^/, rarity: 0, frequent: [] };
}

/**
 * The code page of `lines`, which are not UTF-8. `starts` are the files' first lines, where a declaration would be.
 * `converted` is text of the same file that is known, because another version is in UTF-8.
 */
export function detect(lines: Iterable<Bytes>, starts: readonly Bytes[], converted: readonly string[]): Reading {
  const labels = starts.flatMap((start) => DECLARATION.exec(start)?.[1] ?? []).map(plainLabel);
  const isDeclared = (page: CodePage): boolean => labels.some((label) => page.labels.test(label));
  const unlisted = CODE_PAGES.some(isDeclared) ? null : labels.map(declaredPage).find(Boolean);
  if (unlisted) return { page: unlisted, isUnsure: false };

  const sample = sampleOf(lines);
  const opinions = chardet().analyse(toBuffer(sample));
  const guesses = CODE_PAGES.map((page) => {
    const confidence = opinions.find(({ name }) => page.labels.test(plainLabel(name)))?.confidence ?? 0;
    const support = (confidence / 100) * BITS.chardet + (isDeclared(page) ? BITS.declared : 0);
    const guess = weigh(page, sample);
    return { ...guess, bits: guess.bits - support };
  }).sort((a, b) => a.bits - b.bits);
  const [best] = guesses;
  if (!best) return { page: WINDOWS_1252, isUnsure: true };

  const close = guesses.filter(({ bits }) => bits < best.bits + BITS.sureMargin);
  // Only a likely reading can be confirmed: a file that was converted from the wrong page has changed.
  const confirmed = guesses.find(
    ({ bits, text }) => bits < best.bits + 2 * BITS.sureMargin && isMostlyIn(text, converted),
  );
  if (confirmed) return { page: confirmed.page, isUnsure: false };
  const hasEvidence = isDeclared(best.page) || sample.replace(/[^\x80-\xff]/g, '').length >= LEAST_EVIDENCE;
  const isSure = hasEvidence && best.oddShare <= 0.25 && close.every(({ text }) => text === best.text);
  return { page: best.page, isUnsure: !isSure };
}

function isMostlyIn(sample: string, texts: readonly string[]): boolean {
  if (texts.length === 0) return false;
  const words = (sample.match(/\P{ASCII}+/gu) ?? []).slice(0, 20);
  return words.filter((word) => texts.some((text) => text.includes(word))).length > words.length * 0.7;
}
