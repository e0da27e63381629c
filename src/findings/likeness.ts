import { tally } from '../core/collections.js';
import type { Finding } from '../core/finding.js';
import { gapBetween, spanOf } from './file-view.js';
import { cosine, documentCounts, termsOf, unitVector, type Vector } from './terms.js';

/** A finding, with its words weighted against those of the findings around it (TF-IDF). */
export interface Profile {
  finding: Finding;
  vector: Vector;
  titleTerms: readonly string[];
}

/** How alike the words must be: the less the place says, the more the text has to. */
const NEEDED = { samePlace: 0.14, noPlace: 0.3, nearby: 0.4 };
/** A reviewer that lists two findings usually means two defects. */
const NEEDED_OF_ONE_REVIEWER = { samePlace: 0.35, noPlace: 0.8, nearby: Number.POSITIVE_INFINITY };
/** How alike the words must be for a ruling to carry over: by themselves, or with one title restating the other. */
const SAME_DEFECT = { alone: 0.7, restated: 0.35 };
const NEARBY_LINES = 5;
/** Two defects on one line both name its identifiers, so those say little. */
const QUOTED_TERM_WEIGHT = 0.5;

export const NEVER = Number.NEGATIVE_INFINITY;

function weightsOf({ title, detail, evidence, cwe }: Finding): Vector {
  // The title counts twice.
  const counts = tally([...termsOf(title), ...termsOf(title), ...termsOf(detail), ...(cwe ? [cwe] : [])]);
  const quoted = new Set(termsOf(evidence ?? ''));
  return new Map(
    Array.from(counts, ([term, count]) => [term, Math.sqrt(count) * (quoted.has(term) ? QUOTED_TERM_WEIGHT : 1)]),
  );
}

export function profilesOf(findings: readonly Finding[]): Profile[] {
  const weights = findings.map(weightsOf);
  const counts = documentCounts(weights);
  const rarity = (term: string): number => 1 + Math.log((1 + findings.length) / (1 + (counts.get(term) ?? 0)));
  return findings.map((finding, at) => ({
    finding,
    vector: unitVector(Array.from(weights[at] ?? [], ([term, weight]) => [term, weight * rarity(term)])),
    titleTerms: termsOf(finding.title),
  }));
}

function likeness(a: Profile, b: Profile): number {
  const sameDetail = a.finding.detail === b.finding.detail;
  if (sameDetail && a.finding.title === b.finding.title) return 1;
  // Explanations share stock phrases, so a title must be borne out by the other finding; both, if they are all stock.
  const echoes = (one: Profile, other: Profile): boolean => one.titleTerms.some((term) => other.vector.has(term));
  const borneOut = Number(echoes(a, b)) + Number(echoes(b, a));
  return borneOut >= (sameDetail ? 2 : 1) ? cosine(a.vector, b.vector) : 0;
}

function isRepeat(a: Finding, b: Finding): boolean {
  return a.title === b.title && a.line === b.line && a.code.join() === b.code.join();
}

function relationOf(a: Finding, b: Finding): keyof typeof NEEDED | 'apart' {
  const [here, there] = [spanOf(a), spanOf(b)];
  if (!here || !there) return 'noPlace';
  // Lines of the old file and of the new one cannot be compared, but their text can.
  if (a.side !== b.side) return a.line === b.line || a.code.join() === b.code.join() ? 'nearby' : 'apart';
  const gap = gapBetween(here, there);
  if (gap === 0) return 'samePlace';
  return gap <= NEARBY_LINES ? 'nearby' : 'apart';
}

/** By how much two findings pass (0 or more) or miss the test for being one defect. */
export function affinity(one: Profile, other: Profile): number {
  const [a, b] = [one.finding, other.finding];
  if (a.file !== b.file || a.source !== b.source) return NEVER;
  if (isRepeat(a, b)) return 1;
  const relation = relationOf(a, b);
  const sameReviewer = a.reviewers.some((reviewer) => b.reviewers.includes(reviewer));
  if (a.source === 'check' || relation === 'apart') return NEVER;
  return likeness(one, other) - (sameReviewer ? NEEDED_OF_ONE_REVIEWER : NEEDED)[relation];
}

/** Like `affinity`, for models' findings of different reviews, whose place the caller has compared. */
export function wordingAffinity(a: Finding, b: Finding, place: keyof typeof NEEDED): number {
  if (a.title === b.title) return 1;
  const [one, other] = profilesOf([a, b]);
  return one && other ? likeness(one, other) - NEEDED[place] : NEVER;
}

/**
 * Whether two findings on the same code are beyond doubt one defect. This asks for much more than merging does: a wrong
 * merge still shows a finding on that line, while a wrong match with a dismissal shows none.
 */
export function isSameDefect(a: Finding, b: Finding): boolean {
  if (a.source !== b.source) return false;
  if (a.title === b.title) return true;
  const [one, other] = profilesOf([a, b]);
  if (!one || !other || a.source === 'check' || (a.cwe && b.cwe && a.cwe !== b.cwe)) return false;
  // "Throws on an empty cart" and "Throws on a null cart" are much alike, yet each says something that the other does not.
  const restates = (title: Profile, whole: Profile): boolean =>
    title.titleTerms.every((term) => whole.vector.has(term));
  const isRestated =
    (restates(one, other) || restates(other, one)) && (a.category === 'security') === (b.category === 'security');
  return likeness(one, other) >= (isRestated ? SAME_DEFECT.restated : SAME_DEFECT.alone);
}
