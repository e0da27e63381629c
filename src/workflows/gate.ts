import { stepsOf } from '../core/change.js';
import { explain } from '../core/errors.js';
import { blockingFindings, type Finding } from '../core/finding.js';
import type { FixOptions } from '../fix/deliver.js';
import type { Fixed } from '../fix/fix.js';
import { requireWritable } from '../git/read-only.js';
import type { Repo } from '../git/repo.js';
import type { TryKind, Turn } from '../ledger/attempts.js';
import { mayOverrule } from '../ledger/rules.js';
import type { Situation } from '../report/next-steps.js';
import type { Context } from '../review/context.js';
import type { Request } from '../review/request.js';
import { review } from '../review/review.js';
import { judge, type Reviewed } from '../review/reviewed.js';
import { buildReport, conclude, type Outcome, recordRun, recordSteps, stoppingSandbox } from './conclude.js';

export interface GateRequest extends Request, Pick<Situation, 'fixCommand' | 'pull'> {
  /** How it bears on a coding agent's attempts; with none, not at all. */
  attempt?: TryKind;
  /** Fix what blocks, and hand the fix over in this way. */
  fix?: FixOptions;
}

/** A request, with the context to run it in. */
export interface Job<R extends Repo | null = Repo | null> {
  ctx: Context<R>;
  request: GateRequest;
}

/** The gate: review → while blocked and fixable: fix, review → report. */
export async function gate({ ctx, request }: Job, firstReview: typeof review = review): Promise<Outcome> {
  if (request.fix) requireWritable(ctx.repo);
  const turn = beginAttempt(ctx, request);
  let reviewed = await firstReview(ctx, { ...request, turn, cycle: turn?.cycle });

  let wanted: Finding[] | null = request.fix && isFixable(reviewed) ? blockingFindings(reviewed) : [];
  if (wanted.length > 0 && request.fix?.mode === 'ask') {
    wanted = await triage(ctx, reviewed);
    reviewed = judge(ctx, reviewed.request, reviewed.review, reviewed.policy);
  }
  const fixed = request.fix && wanted?.length ? await fix(ctx, reviewed, wanted, request.fix) : null;
  reviewed = fixed?.reviewed ?? reviewed;
  const cycles = fixed?.cycles ?? turn?.cycle ?? 1;

  if (ctx.host.trigger === 'pre-commit' && reviewed.result === 'passed')
    ctx.store.tryTo(() => ctx.ledger.excuses.note(reviewed.review.excused));
  if (turn && !stoppingSandbox(ctx, reviewed)) endAttempt(ctx, turn, reviewed, cycles);
  const situation = { pull: request.pull, fixCommand: isFixable(reviewed) ? request.fixCommand : undefined };
  return { ...(await conclude(ctx, reviewed, { fix: fixed?.fix ?? null, cycles }, situation)), shown: wanted === null };
}

/** Local checks are the author's to mend: no model is shown a change that holds a secret. */
export function isFixable(reviewed: Reviewed): boolean {
  const blocking = blockingFindings(reviewed);
  return reviewed.review.complete && blocking.length > 0 && blocking.every(({ source }) => source === 'model');
}

function beginAttempt({ ledger, agent, config }: Context, { attempt, change }: GateRequest): Turn | undefined {
  const { base, head } = change.snapshot;
  const tried = { byAgent: agent !== null, base, head, steps: stepsOf(change.files) };
  return attempt && ledger.attempts.begin({ ...tried, kind: attempt }, config);
}

function endAttempt({ ledger }: Context, turn: Turn, reviewed: Reviewed, cycle: number): void {
  const { result, bypassed, isOverruled, policy, review } = reviewed;
  if (!policy) return;
  const endsCount = !bypassed && !isOverruled && (!turn.earlier || mayOverrule(review, turn.earlier.review));
  if (result === 'blocked') ledger.attempts.blocked(turn, { review, rules: policy.query.policy.rules, cycle });
  else if (result === 'passed' && endsCount) ledger.attempts.passed(turn);
}

/** Acts on the person's choices, and returns what they want fixed; null if they stop. */
async function triage(ctx: Context, blocked: Reviewed): Promise<Finding[] | null> {
  const { host, store, log } = ctx;
  const choices = await host.person?.triage(recordRun(ctx, blocked, buildReport(ctx, blocked)));
  if (!choices) return null;
  const [{ withoutSecrets }, { deferFindings }] = await Promise.all([
    import('../checks/mask.js'),
    import('../store/backlog.js'),
  ]);
  for (const { finding, reason } of choices.dismiss) store.dismiss(finding, await withoutSecrets(reason));
  // Putting off a blocking finding is a person's decision to commit with it.
  for (const finding of blockingFindings({ findings: choices.defer }))
    store.dismiss(finding, 'deferred to the backlog');
  deferFindings(store, choices.defer, log.id);
  return choices.fix;
}

async function fix(ctx: Context, start: Reviewed, wanted: Finding[], options: FixOptions): Promise<Fixed | null> {
  const { repo, host, log } = ctx;
  if (!repo) return null;
  try {
    const { fixFindings } = await import('../fix/fix.js');
    return await fixFindings({ ...ctx, repo }, { start, wanted, onStep: recordSteps(ctx, start) }, options);
  } catch (error) {
    if (!start.request.hook || host.signal.aborted) throw error;
    // The change was reviewed, so this is no failure for `onError` to let through.
    log.notices.add(`The fix broke down, and the block stands: ${explain(error)}`);
    return null;
  }
}
