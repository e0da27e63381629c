import { sum, tally, wordSet } from '../core/collections.js';

/** Weights by term, scaled to length 1. */
export type Vector = ReadonlyMap<string, number>;

/** The start of a text says what it is about, and a runaway one must not slow every comparison. */
const MAX_TEXT_LENGTH = 2000;

const FILLER = wordSet(
  `a about after all also an and any are as at be because been before being both but by can cause causes causing could
  did do does doesn don due each for from had has have if in instead into is isn issue it its lead leading leads may
  might more no not of on one only or other potential potentially should so some such than that the their them then
  there these they this to use used uses using via was were when where whether which while who will with without would`,
);

/** Enough to make "validates", "validated" and "validation" one term. */
function stem(word: string): string {
  return word.replace(/(?<=.{3})(?:ing|ed|es|e|(?<!s)s)$/, '').slice(0, 6);
}

/** Word stems, each identifier whole and in its parts, and pairs of characters for scripts written without spaces. */
export function termsOf(text: string): string[] {
  const words = text.slice(0, MAX_TEXT_LENGTH).match(/[\p{L}\p{M}\p{N}_]+/gu) ?? [];
  return words.flatMap((word) => {
    if (/[\u0e00-\u0e7f\u3040-\u9fff]/.test(word)) return Array.from(word.slice(1), (_, at) => word.slice(at, at + 2));
    const parts = word.split(/_|(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u).map((part) => part.toLowerCase());
    const stems = parts.filter((part) => (part.length > 1 || /\d/.test(part)) && !FILLER.has(part)).map(stem);
    return parts.length > 1 ? [parts.join(''), ...stems] : stems;
  });
}

/** In how many of the documents each term occurs. */
export function documentCounts(documents: readonly Vector[]): Map<string, number> {
  return tally(documents.flatMap((document) => [...document.keys()]));
}

export function unitVector(weights: readonly (readonly [string, number])[]): Vector {
  const length = Math.sqrt(sum(weights.map(([, weight]) => weight * weight)));
  return new Map(weights.map(([term, weight]) => [term, weight / length]));
}

export function cosine(a: Vector, b: Vector): number {
  let total = 0;
  for (const [term, weight] of a) total += weight * (b.get(term) ?? 0);
  return total;
}
