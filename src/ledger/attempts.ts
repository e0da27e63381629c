// Everything that counts against `maxCycles` from one process to the next.
import type { Step } from '../core/change.js';
import type { Finding } from '../core/finding.js';
import { digest } from '../core/hash.js';
import { decide, type Thresholds } from '../findings/decide.js';
import type { Records } from '../store/records.js';
import type { Attempt, Review } from '../store/shapes.js';
import { dismissalKey, type Store } from '../store/store.js';

/** After a day, an agent at the same files is taken to be at new work. */
const ATTEMPT_LIFETIME_MS = 24 * 60 * 60 * 1000;
/** Nothing says when a conversation is over, so the oldest counts are dropped. */
const CONVERSATIONS_KEPT = 100;

/**
 * How a review bears on an agent's attempts at a change.
 * - `commit` is always an attempt, and `review` only if the change is not the one last tried.
 * - `watch` is nobody's attempt, but the agent's commit would reuse its verdict, so it is held to the same cap.
 * - `aside` covers only a part of the work. It is held to the cap, and leaves the open findings alone.
 */
export type TryKind = 'commit' | 'review' | 'watch' | 'aside';

export interface Try {
  kind: TryKind;
  byAgent: boolean;
  base: string;
  head: string;
  steps: Step[];
}

/** Where a try stands among the attempts before it. */
export interface Turn extends Try {
  cycle: number;
  /** The last blocked try: on the same base, and at some of the same files. */
  earlier: Attempt | null;
  /** It is reviewed against the earlier one's open findings. */
  continues: boolean;
  /** It gets no review: only an answer that is already known can pass it. */
  capped: boolean;
}

interface Refusal {
  /** A digest of the agent's reason. */
  reason: string;
  answer: string;
}

const wasReadInFull = ({ complete, readers }: Review): boolean => complete && readers.length > 0;

export class Attempts {
  private readonly attempts: Records<Attempt>;
  private readonly stops: Records<number>;
  private readonly rebuttals: Records<Refusal[]>;
  private readonly key: string;

  constructor(
    private readonly store: Store,
    /** Each worktree has its own attempt. */
    gitDir: string,
  ) {
    this.attempts = store.records('cache/attempts');
    this.stops = store.records('cache/stops');
    this.rebuttals = store.records('cache/rebuttals');
    this.key = digest(gitDir);
  }

  begin(next: Try, config: Thresholds & { maxCycles: number }): Turn {
    const earlier = this.lastAttemptAt(next);
    const isAgents = earlier && (next.byAgent || (next.kind === 'watch' && earlier.count > 0));
    if (!isAgents) return { ...next, earlier, cycle: 1, continues: false, capped: false };
    const cycle = Math.max(1, earlier.count + Number(next.kind === 'commit' || earlier.head !== next.head));
    // The cap holds back reviews of what a model blocked. Once a person has dismissed that, the agent may go on.
    const capped =
      cycle > config.maxCycles &&
      earlier.review.readers.length > 0 &&
      decide(earlier.review, config, this.store.rulings()).result === 'blocked';
    return { ...next, earlier, cycle: capped ? earlier.count : cycle, continues: next.kind !== 'aside', capped };
  }

  /** A pass ends the count. */
  passed({ kind, earlier }: Turn): void {
    if (earlier && kind !== 'aside') this.store.tryTo(() => this.attempts.remove(this.key));
  }

  blocked(turn: Turn, { review, rules, cycle }: { review: Review; rules: string; cycle: number }): void {
    const { kind, byAgent, earlier, base, head, steps } = turn;
    if (kind === 'aside') return;
    // A try that models did not read in full leaves the open findings of the one before it standing.
    const keepsEarlier = earlier && wasReadInFull(earlier.review) && !wasReadInFull(review);
    const attempt = keepsEarlier ? earlier : { base, head, steps, rules, review };
    const count = byAgent ? cycle : (earlier?.count ?? 0);
    this.store.tryTo(() => this.attempts.put(this.key, { ...attempt, count, at: Date.now() }));
  }

  /**
   * Whether a Stop hook sends the agent back to work. Attempts start over when it moves to other files, so the times
   * that it was sent back in a row are capped too.
   */
  sendsBack(
    stop: { conversation: string; wasSentBack: boolean },
    blocked: boolean,
    cycle: number,
    cap: number,
  ): boolean {
    const key = digest(stop.conversation);
    const inARow = 1 + (stop.wasSentBack ? (this.stops.get(key) ?? 0) : 0);
    const sendsBack = blocked && Math.max(cycle, inARow) < cap;
    if (sendsBack) this.stops.put(key, inARow, CONVERSATIONS_KEPT);
    else if (!stop.wasSentBack) this.stops.remove(key);
    return sendsBack;
  }

  /** How many of an agent's reasons against a finding the reviewer has refused, and its answer if this is one of them. */
  refusals(finding: Finding, reason: string): { count: number; answer: string | undefined } {
    const all = this.rebuttals.get(dismissalKey(finding)) ?? [];
    return { count: all.length, answer: all.find((refusal) => refusal.reason === digest(reason))?.answer };
  }

  refused(finding: Finding, reason: string, answer: string): void {
    const key = dismissalKey(finding);
    this.rebuttals.put(key, [...(this.rebuttals.get(key) ?? []), { reason: digest(reason), answer }]);
  }

  private lastAttemptAt({ base, steps }: Try): Attempt | null {
    const attempt = this.attempts.get(this.key);
    if (!attempt || attempt.base !== base || Date.now() - attempt.at > ATTEMPT_LIFETIME_MS) return null;
    const paths = new Set(steps.map(({ path }) => path));
    return attempt.steps.some(({ path }) => paths.has(path)) ? attempt : null;
  }
}
