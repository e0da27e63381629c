import { systemCode } from '../core/errors.js';
import { blockingFindings, type Finding } from '../core/finding.js';
import { type Lock, tryLock, waitForLock } from '../core/lock.js';
import { type Decision, decide } from '../findings/decide.js';
import { describeObjects } from '../git/objects.js';
import type { Repo } from '../git/repo.js';
import type { Records } from '../store/records.js';
import type { Review } from '../store/shapes.js';
import type { Store } from '../store/store.js';
import { Attempts, type Turn } from './attempts.js';
import { stateKey } from './chain.js';
import { Entries, type LiveBlock } from './entries.js';
import { Excuses } from './excuses.js';
import { CACHE_LIMIT, PaidWork } from './paid-work.js';
import { answers, hasSameTerms, hasStep, isQuick, type Query } from './rules.js';

/** Reviews kept for one change, by different reviewers. */
const VARIANTS = 8;

/** An earlier review of an earlier state of the same change. */
export interface Previous {
  head: string;
  review: Review;
}

/** What the ledger knows of a change: the answer, or else where a review of it starts. */
export interface Known {
  review?: Review;
  previous?: Previous;
  /** Findings that block the change until a review says otherwise, so they hold if none can be had. */
  standing?: Finding[];
}

/**
 * What has been judged in a clone, and whether it still holds: reviews, passes, blocks, attempts and their counts.
 * Nothing outside this folder reads or writes those.
 */
export class Ledger {
  readonly entries: Entries;
  readonly attempts: Attempts;
  readonly paid: PaidWork;
  readonly excuses: Excuses;
  private readonly reviews: Records<Review[]>;

  constructor(
    private readonly store: Store,
    private readonly repo: Repo | null,
  ) {
    this.entries = new Entries(store);
    this.attempts = new Attempts(store, repo?.gitDir ?? '');
    this.paid = new PaidWork(store);
    this.excuses = new Excuses(store);
    this.reviews = store.records('cache/reviews');
  }

  /** Waits while another process reviews the same change, so that it is paid for once. */
  async lock({ key }: Query, signal: AbortSignal, onWait: () => void): Promise<Lock | null> {
    const path = this.store.lockPath(`review-${key}`);
    try {
      const lock = tryLock(path);
      if (!lock) onWait();
      return lock ?? (await waitForLock(path, signal));
    } catch (error) {
      signal.throwIfAborted();
      // With nowhere to write there is nothing to share either.
      if (systemCode(error)) return null;
      throw error;
    }
  }

  /** A block always comes before a pass, so that asking again cannot get rid of it. */
  async lookUp(query: Query, questions: readonly string[] = []): Promise<Known> {
    const cached = (await this.cached(query)).filter(
      (review) => query.qualifies(review) && questions.every((question) => review.questions.includes(question)),
    );
    const blocked = cached.find((review) => this.blocks(query, review));
    if (blocked) return { review: blocked };

    const live = query.counts && questions.length === 0 ? this.entries.liveBlocks(query) : [];
    let start: Known | null = null;
    // The block that covers most also carries the findings of the others.
    for (const each of live.sort((a, b) => b.block.steps.length - a.block.steps.length)) {
      const known = await this.underBlock(query, each, cached);
      if (known?.review) return known;
      start ??= known;
    }
    return start ?? { review: cached[0] };
  }

  /** The review that an agent's next attempt goes on from, if it is one that could be had today. */
  async lastAttempt(query: Query, { earlier, continues }: Turn): Promise<Previous | undefined> {
    if (!earlier || !continues || earlier.head === query.head || earlier.rules !== query.policy.rules) return;
    const { head, review } = earlier;
    return review.complete && query.qualifies(review) && (await this.exists(head)) ? { head, review } : undefined;
  }

  /**
   * The latest block of an earlier state of a change to commits. If the files have moved on since, they may have been
   * mended, and the review goes on from it, unless its tree `isElsewhere`: on another line of work.
   */
  async blockBefore(
    query: Query,
    isElsewhere: (tree: string) => Promise<boolean>,
  ): Promise<(Previous & { isUnmoved: boolean }) | undefined> {
    const starts = new Map(query.steps.map(({ path, from }) => [path, from]));
    for (const { block, steps } of this.entries.bindingBlocks(query)) {
      const { head, review } = block;
      const all = [...block.steps, ...block.unread];
      const keepsTerms = block.keepsTerms && (query.quick || !isQuick(review));
      const isEarlierState =
        steps.some(({ path }) => starts.has(path) && (keepsTerms || hasSameTerms(block, query, path))) &&
        all.every(({ path, from }) => !starts.has(path) || starts.get(path) === from);
      if (!review.complete || !isEarlierState || !(await this.exists(head))) continue;
      const isUnmoved = query.steps.length === all.length && query.steps.every((step) => hasStep(all, step));
      if (!isUnmoved && (await isElsewhere(head))) continue;
      if (!isUnmoved) return { head, review, isUnmoved };
      const holds = keepsTerms && !(await this.isInvalidated(query, review));
      return holds ? { head, review, isUnmoved } : undefined;
    }
    return undefined;
  }

  /** What blocks any of `paths`, from reviews that read the file whole and left it as this change does. */
  async standingOn(query: Query, paths: ReadonlySet<string>): Promise<Finding[]> {
    const states = new Set(query.steps.flatMap(({ path, to }) => (paths.has(path) ? stateKey(path, to) : [])));
    if (!query.counts || states.size === 0) return [];
    const found = new Map<string, Finding>();
    for (const { block, decision, steps } of this.entries.bindingBlocks(query)) {
      const wasReadWhole = (path: string): boolean =>
        block.review.files.some((file) => file.path === path && file.status === 'reviewed' && !file.readAs);
      const held = steps.flatMap(({ path, to }) =>
        states.has(stateKey(path, to)) && wasReadWhole(path) && hasSameTerms(block, query, path) ? path : [],
      );
      if (held.length === 0 || (await this.isInvalidated(query, block.review))) continue;
      for (const finding of blockingFindings(decision))
        if (held.includes(finding.file ?? '')) found.set(finding.id, finding);
    }
    return [...found.values()];
  }

  /** Whether the cache holds a block of this very change. */
  async isBlocked(query: Query): Promise<boolean> {
    return (await this.cached(query)).some((review) => query.qualifies(review) && this.blocks(query, review));
  }

  async cache(query: Query, review: Review): Promise<void> {
    const kept = await this.cached(query);
    const blocks = kept.filter((earlier) => this.blocks(query, earlier));
    const variants = [...blocks, review, ...kept.filter((earlier) => !blocks.includes(earlier))].slice(0, VARIANTS);
    this.store.tryTo(() => this.reviews.put(query.key, variants, CACHE_LIMIT));
  }

  /**
   * Notes a pass or a block. A second opinion never ends a block.
   * Returns whether this is a pass by hand of a change that hooks still block.
   */
  record(query: Query, review: Review, decision: Decision, isSecondOpinion: boolean): boolean {
    const wasRead = review.readers.length > 0;
    if (!query.counts || !(wasRead || review.exempt?.length)) return false;
    this.store.tryTo(() => this.entries.record(query, review, decision, !isSecondOpinion));
    if (!wasRead || query.hook || decision.result !== 'passed') return false;
    const blocked = this.entries.blockedStates(query);
    const isCachedAsBlock = (this.reviews.get(query.key) ?? []).some((earlier) => this.blocks(query, earlier));
    return isCachedAsBlock || query.steps.some(({ path, to }) => blocked.has(stateKey(path, to)));
  }

  /** Each path's blob in `tree`, or null where there is no such file. */
  async blobsAt(tree: string | null, paths: readonly string[]): Promise<Review['watched']> {
    if (!this.repo || !tree || paths.length === 0) return [];
    const objects = await describeObjects(
      this.repo,
      paths.map((path) => `${tree}:${path}`),
    );
    return paths.map((path, index) => [path, objects[index]?.id ?? null]);
  }

  private blocks({ thresholds }: Query, review: Review): boolean {
    const rulings = review.findings.length + review.filtered.length > 0 ? this.store.rulings() : [];
    return decide(review, thresholds, rulings).result === 'blocked';
  }

  private async exists(tree: string): Promise<boolean> {
    return this.repo !== null && !(await describeObjects(this.repo, [tree])).includes(null);
  }

  /** A block may rest on a file outside the change, so new content there invalidates it. */
  private async isInvalidated({ head }: Query, { watched }: Review): Promise<boolean> {
    const now = await this.blobsAt(
      head,
      watched.map(([path]) => path),
    );
    return now.some(([, blob], index) => blob !== watched[index]?.[1]);
  }

  private async cached(query: Query): Promise<Review[]> {
    const kept: Review[] = [];
    for (const review of this.reviews.get(query.key) ?? []) {
      if (!(this.blocks(query, review) && (await this.isInvalidated(query, review)))) kept.push(review);
    }
    return kept;
  }

  /**
   * What a block means for a change that leaves a blocked file as it was, with files added to it or taken out, or
   * committed in other steps. Null if it does not bear on the change, or if the cure may be in another of its files.
   */
  private async underBlock(
    query: Query,
    { block, decision, steps }: LiveBlock,
    cached: Review[],
  ): Promise<Known | null> {
    const isLeftAsItWas = steps.some(
      ({ path, to }) =>
        query.steps.some((step) => step.path === path && step.to === to) && hasSameTerms(block, query, path),
    );
    if (!isLeftAsItWas || (await this.isInvalidated(query, block.review))) return null;
    const all = [...block.steps, ...block.unread];
    const now = new Map(
      await this.blobsAt(
        query.head,
        all.map(({ path }) => path),
      ),
    );
    const isAt = (path: string, state: string | null): boolean => now.get(path) === (state?.split(' ')[1] ?? null);
    const moved = all.filter(({ path, to }) => !isAt(path, to));
    if (moved.some(({ path, from }) => !isAt(path, from))) return null;

    const { review, head } = block;
    const answer = cached.find((later) => answers(later, block, decision));
    if (answer) return { review: answer };
    const startsAlike = query.steps.every((step) => !now.has(step.path) || hasStep(all, step));
    const standing = decision.findings.filter(({ blocking }) => blocking);
    if (!review.complete) {
      // Its finished calls are saved, so the very same change can take the review up where it stopped.
      const isSame = startsAlike && moved.length === 0 && query.steps.length === all.length;
      return isSame && cached.length === 0 ? { standing } : { review };
    }
    if (moved.length === 0 && this.entries.isAllRead(query.steps, block)) return { review };
    return startsAlike && (await this.exists(head)) ? { previous: { head, review }, standing } : null;
  }
}
