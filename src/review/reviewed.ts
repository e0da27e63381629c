import type { Finding } from '../core/finding.js';
import { type Decision, decide, type Facts } from '../findings/decide.js';
import type { Review } from '../store/shapes.js';
import type { Context } from './context.js';
import { type Policy, thresholdsFor } from './policy.js';
import type { Request } from './request.js';

/** A request, what was found, and what was decided. */
export interface Reviewed extends Decision {
  request: Request;
  review: Review;
  /** Null where nothing was looked up or read. */
  policy: Policy | null;
  /** It passed by hand, but an earlier block of the same change still holds for hooks. */
  isOverruled?: boolean;
  /** What kept the review from starting. */
  failure?: unknown;
}

/** A review that no model has read, with whatever else is known. */
export function unreadReview(fields: Partial<Review> = {}): Review {
  return {
    complete: true,
    reason: null,
    stat: { files: 0, added: 0, removed: 0 },
    summary: '',
    lenses: [],
    files: [],
    checked: [],
    notChecked: [],
    strengths: [],
    alternatives: [],
    findings: [],
    filtered: [],
    opinions: [],
    reviewers: [],
    readers: [],
    seats: 0,
    claims: 0,
    questions: [],
    watched: [],
    ...fields,
  };
}

function decideUnder(ctx: Context, request: Request, facts: Facts): Decision {
  const rulings = facts.findings.length + facts.filtered.length > 0 ? ctx.store.rulings() : [];
  return decide(facts, thresholdsFor(ctx, request), rulings, {
    hook: request.hook,
    advisory: request.options.advisory,
  });
}

/** What these findings alone come to, under the request's thresholds and today's dismissals. */
export function weigh(ctx: Context, request: Request, findings: Finding[]): Decision {
  return decideUnder(ctx, request, unreadReview({ findings }));
}

/** Decides on a review. With its `policy`, the ledger also notes the pass or the block. */
export function judge(ctx: Context, request: Request, review: Review, policy: Policy | null = null): Reviewed {
  const decision = decideUnder(ctx, request, review);
  const { cache, questions = [] } = request.options;
  // A failed command is about the whole tree, not about the steps that the ledger keeps.
  const isAboutSteps = !review.findings.some(({ source, file }) => source === 'check' && !file);
  const isSecondOpinion = cache === false || questions.length > 0;
  const isOverruled = !!policy && isAboutSteps && ctx.ledger.record(policy.query, review, decision, isSecondOpinion);
  if (isOverruled)
    ctx.log.notices.add(
      'An earlier review blocked this very change, and hooks keep to it unless they have another reviewer. Fix or dismiss what it found.',
    );
  return { ...decision, request, review, policy, isOverruled };
}
