import { type Step, stepsOf } from '../core/change.js';
import { groupBy } from '../core/collections.js';
import type { Finding } from '../core/finding.js';
import { digest } from '../core/hash.js';
import { type Decision, decide } from '../findings/decide.js';
import { rulingsFor } from '../findings/rulings.js';
import { together } from '../models/author.js';
import type { Author } from '../models/types.js';
import type { Records } from '../store/records.js';
import type { Block, Entry, Review } from '../store/shapes.js';
import type { Store } from '../store/store.js';
import { Chain, type Link, stateKey } from './chain.js';
import {
  blockedSteps,
  countsAtCommit,
  countsAtPush,
  hasSamePolicy,
  hasSameTerms,
  hasStep,
  mayOverrule,
  type Query,
} from './rules.js';

// These are searched by what they hold, so their number bounds the cost of a look-up.
const BLOCKS_KEPT = 100;
const AUTHORS_KEPT = 1000;

/** Null for a pass that version 0.1.0 stored. It knows only its steps, and counts as it is. */
export type Pass = Entry | null;

/** A block whose findings still block, under the query's thresholds and today's dismissals. */
export interface LiveBlock {
  block: Block;
  decision: Decision;
  /** The steps that it objects to. */
  steps: Step[];
}

/** The lasting part of the ledger: who read which steps, and what they found. */
export class Entries {
  private readonly bareSteps: Records<Step[]>;
  private readonly passes: Records<Entry>;
  private readonly blocks: Records<Block>;
  private readonly authors: Records<{ states: string[]; author: Author }>;

  constructor(private readonly store: Store) {
    this.bareSteps = store.records('passes');
    this.passes = store.records('ledger/passes');
    this.blocks = store.records('ledger/blocks');
    this.authors = store.records('ledger/authors');
  }

  liveBlocks({ thresholds }: Query): LiveBlock[] {
    const blocks = this.blocks.all();
    const rulings = blocks.length > 0 ? this.store.rulings() : [];
    return blocks.flatMap((block) => {
      const decision = decide(block.review, thresholds, rulings);
      return decision.result === 'blocked' ? [{ block, decision, steps: blockedSteps(block, decision) }] : [];
    });
  }

  /** The live blocks that a hook has to keep to, newest first. */
  bindingBlocks(query: Query): LiveBlock[] {
    return this.liveBlocks(query)
      .filter(({ block }) => block.hook || block.policy.rules === query.policy.rules)
      .sort((a, b) => (b.block.at ?? 0) - (a.block.at ?? 0));
  }

  /** The file states that no pass may lead to, however many small steps it was reviewed in. */
  blockedStates(query: Query): Set<string> {
    return new Set(this.bindingBlocks(query).flatMap(({ steps }) => steps.map(({ path, to }) => stateKey(path, to))));
  }

  /** Stores a review as a pass, as a block, or as both if only dismissals let it pass. `isFinal`: it may end a block. */
  record(query: Query, review: Review, decision: Decision, isFinal: boolean): void {
    const { key, head, author, policy, thresholds } = query;
    const read = new Set(review.files.flatMap(({ path, status }) => (status === 'reviewed' ? path : [])));
    const steps = stepsOf(query.files.filter(({ path }) => read.has(path)));
    const isExempt = new Set(review.exempt);
    const exempt = stepsOf(query.files.filter(({ path }) => isExempt.has(path)));
    const entry = { steps, ...(exempt.length > 0 && { exempt }), author, policy, hook: query.hook ? thresholds : null };
    if (decision.result === 'passed' && review.complete) {
      if (isFinal && review.readers.length > 0) this.endBlocks(query, review);
      const { findings, filtered } = decision;
      const { opinions, readers } = review;
      const seats = Math.min(review.seats, readers.length);
      const pass = { ...entry, review: { findings, filtered, opinions, readers, seats, complete: true } };
      if (!this.passes.get(digest(pass))) this.passes.put(digest(pass), pass);
    }
    if (head && review.readers.length > 0 && decide(review, thresholds, []).result === 'blocked') {
      const unread = stepsOf(query.files.filter(({ path }) => !read.has(path)));
      const id = digest([key, query.hook, review.readers, review.findings.map(({ id }) => id)]);
      // A block that is only being repeated keeps its age and its origin.
      const { at = Date.now(), keepsTerms = query.inBackground } = this.blocks.get(id) ?? {};
      this.blocks.put(id, { ...entry, review, head, unread, at, keepsTerms }, BLOCKS_KEPT);
    }
  }

  noteAuthor(steps: readonly Step[], author: Author): void {
    if (author.name === 'unknown' || steps.length === 0) return;
    const record = { states: steps.map(({ path, to }) => stateKey(path, to)), author };
    this.authors.put(digest(record), record, AUTHORS_KEPT);
  }

  /** Tells who the commit hook saw bringing a file to the step's new state. */
  authorsAtCommit(): (step: Step) => Author | null {
    const seen = () => this.authors.all().flatMap(({ states, author }) => states.map((state) => ({ state, author })));
    // A push of commits that a hook has passed never asks.
    let byState: Map<string, { author: Author }[]> | undefined;
    return ({ path, to }) => {
      byState ??= groupBy(seen(), ({ state }) => state);
      const found = byState.get(stateKey(path, to));
      return found ? together(found.map(({ author }) => author)) : null;
    };
  }

  /** The passes that together cover `steps` for a commit; null if any step is new. */
  passedAtCommit(query: Query, steps: readonly Step[]): Pass[] | null {
    return this.passesAtCommit(query)(steps);
  }

  /** The same for many lists of steps, from one reading of the records. */
  passesAtCommit(query: Query): (steps: readonly Step[]) => Pass[] | null {
    const rulings = this.store.rulings();
    const route = this.router(query);
    return (steps) => {
      const routes = steps.map((step) => route(step, (pass) => countsAtCommit(pass, query, step.path, rulings)));
      return routes.includes(null) ? null : routes.flatMap((passes) => passes ?? []);
    };
  }

  /** Gives the passes that cover a step for a push; null if it is open. `declared` is from the config or a trailer. */
  passedAtPush(query: Query, allowSelfReview: boolean): (step: Step, declared: Author) => Pass[] | null {
    const rulings = this.store.rulings();
    const route = this.router(query, { withExempt: true });
    const authorAtCommit = this.authorsAtCommit();
    return (step, declared) =>
      route(
        step,
        (pass, link) =>
          (!pass.exempt?.includes(link) || hasSamePolicy(pass, query, link.path)) &&
          countsAtPush(pass, query, { atCommit: () => authorAtCommit(link), declared, allowSelfReview }, rulings),
      );
  }

  /** The findings that dismissals set aside in these passes. */
  leanedOn(passes: readonly Pass[]): Finding[] {
    const found = [...new Set(passes)].flatMap((pass) => pass?.review.findings ?? []);
    const unique = [...new Map(found.map((finding) => [finding.id, finding])).values()];
    const ruled = rulingsFor(
      unique.filter(({ state }) => state !== 'fixed'),
      this.store.rulings(),
    );
    return unique.filter((finding) => ruled.get(finding)?.kind === 'dismissed');
  }

  /** Whether some model has read every step, either in `block` or in a pass. */
  isAllRead(steps: readonly Step[], block: Block): boolean {
    const own = [...block.steps, ...block.unread];
    if (steps.every((step) => hasStep(own, step))) return true;
    const chain = new Chain([...this.links(), ...own.map((step) => ({ step, pass: block }))]);
    return steps.every((step) => chain.route(step, () => true));
  }

  /** A block is among the links, because it is a pass once its findings are dismissed. */
  private links(withExempt = false): Link<Pass>[] {
    const entries: Entry[] = [...this.passes.all(), ...this.blocks.all()];
    const stepsIn = ({ steps, exempt = [] }: Entry): Step[] => (withExempt ? [...steps, ...exempt] : steps);
    return [
      ...entries.flatMap((pass) => stepsIn(pass).map((step) => ({ step, pass }))),
      ...this.bareSteps.all().flatMap((steps) => steps.map((step) => ({ step, pass: null }))),
    ];
  }

  private router(
    query: Query,
    { withExempt = false } = {},
  ): (step: Step, counts: (pass: Entry, link: Step) => boolean) => Pass[] | null {
    const chain = new Chain(this.links(withExempt));
    const blocked = this.blockedStates(query);
    return (whole, counts) =>
      chain.route(
        whole,
        ({ step, pass }) => !blocked.has(stateKey(step.path, step.to)) && (!pass || counts(pass, step)),
      );
  }

  /** A hook's pass ends every block on the steps that it covers. A pass by hand ends only those that it was held to. */
  private endBlocks(query: Query, pass: Review): void {
    for (const id of this.blocks.keys()) {
      const block = this.blocks.get(id);
      if (!block || !mayOverrule(pass, block.review)) continue;
      const decision = query.hook
        ? decide(block.review, block.hook ?? query.thresholds, [])
        : decide(block.review, query.thresholds, this.store.rulings());
      const steps = blockedSteps(block, decision);
      const covers = (step: Step): boolean =>
        hasStep(query.steps, step) && (query.hook || hasSameTerms(block, query, step.path));
      if (steps.length > 0 && steps.every(covers)) this.blocks.remove(id);
    }
  }
}
