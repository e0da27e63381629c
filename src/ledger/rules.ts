// When a stored pass or block still holds. Pure: the ledger reads the records, and these functions rule on them.
import type { ChangedFile, Step } from '../core/change.js';
import { blockingFindings } from '../core/finding.js';
import { type Decision, decide, type Thresholds } from '../findings/decide.js';
import type { Ruling } from '../findings/rulings.js';
import type { Author } from '../models/types.js';
import type { Block, Entry, PolicyIds, Review } from '../store/shapes.js';

/** A change, and the terms on which someone asks about it. */
export interface Query {
  files: ChangedFile[];
  steps: Step[];
  /** The tree that the change leads to; null for a document, which is in no tree. */
  head: string | null;
  /** Identifies the steps and the policy together. */
  key: string;
  policy: PolicyIds;
  thresholds: Thresholds;
  author: Author;
  hook: boolean;
  /** A quick review will do. */
  quick: boolean;
  inBackground: boolean;
  /** A full review of a change to the code. Only that can be a pass or a block. */
  counts: boolean;
  /** Whether today's config could have got this review for today's author. */
  qualifies(review: Pick<Review, 'readers' | 'seats'>): boolean;
}

export const hasStep = (steps: readonly Step[], { path, from, to }: Step): boolean =>
  steps.some((step) => step.path === path && step.from === from && step.to === to);

export const isQuick = ({ readers }: Pick<Review, 'readers'>): boolean => readers.some(({ quick }) => quick);

/** A quick review never ends what a thorough one found. */
export const mayOverrule = (later: Review, earlier: Review): boolean =>
  !isQuick(later) || earlier.readers.every(({ quick }) => quick);

/** The steps that a blocked review objects to. Concerns that stop a commit may name no file, and then it is all of them. */
export function blockedSteps({ steps, unread }: Block, decision: Decision): Step[] {
  if (decision.result !== 'blocked') return [];
  const files = new Set(blockingFindings(decision).map(({ file }) => file));
  // A file counts as unread if any part of it is, and another part may hold the finding.
  return files.size > 0 ? [...steps, ...unread].filter(({ path }) => files.has(path)) : steps;
}

/** Whether an entry was made under the query's instructions, as far as the file at `path` goes. */
export function hasSamePolicy({ policy }: Entry, query: Query, path: string): boolean {
  const governs = (name: string): boolean => path.startsWith(name.slice(0, name.lastIndexOf('/') + 1));
  const names = Object.keys({ ...policy.files, ...query.policy.files }).filter(governs);
  return policy.rules === query.policy.rules && names.every((name) => policy.files[name] === query.policy.files[name]);
}

/** The same, and by reviewers that the query could have had. */
export function hasSameTerms(entry: Entry, query: Query, path: string): boolean {
  return hasSamePolicy(entry, query, path) && query.qualifies(entry.review);
}

/** A commit that is being made now is held to today's policy, reviewers and thresholds. */
export function countsAtCommit(entry: Entry, query: Query, path: string, rulings: readonly Ruling[]): boolean {
  return hasSameTerms(entry, query, path) && decide(entry.review, query.thresholds, rulings).result === 'passed';
}

/** What is known at a push about who wrote one step. The pusher is never part of it. */
export interface Authorship {
  /** Who the commit hook saw trying to commit it, if it knew. */
  atCommit(): Author | null;
  /** From the config, or from the commit's trailers. */
  declared: Author;
  allowSelfReview: boolean;
}

function mayHaveReviewed(
  { author, hook, review }: Entry,
  { atCommit, declared, allowSelfReview }: Authorship,
): boolean {
  // A hook found out the author by itself. A run by hand may have been told anything.
  const others = hook ? (author.name === 'unknown' ? declared : author) : (atCommit() ?? declared);
  const families = [...author.families, ...others.families];
  return allowSelfReview || review.readers.every(({ family }) => !families.includes(family));
}

/**
 * A hook's pass keeps the policy and thresholds of its day, so that a change of config does not reopen finished
 * commits. A pass by hand has to meet the push's own, since flags or an uncommitted config may have loosened it.
 * Either kind has to be thorough, unless the push asks only for a quick review.
 */
export function countsAtPush(entry: Entry, query: Query, authorship: Authorship, rulings: readonly Ruling[]): boolean {
  return (
    mayHaveReviewed(entry, authorship) &&
    (query.quick || !isQuick(entry.review)) &&
    (entry.hook !== null || entry.policy.demands === query.policy.demands) &&
    decide(entry.review, entry.hook ?? query.thresholds, rulings).result === 'passed'
  );
}

/** Whether a review went on from the block, and so has ruled on each of its findings. A fresh one may just have missed them. */
export function answers(review: Review, block: Block, decision: Decision): boolean {
  const ids = new Set(review.findings.map(({ id }) => id));
  const objections = decision.verdict === 'BLOCK' ? blockingFindings(decision) : block.review.findings;
  return objections.length > 0 && objections.every(({ id }) => ids.has(id));
}
