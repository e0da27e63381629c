import { explain, IncompleteError } from '../core/errors.js';
import type { FileResult } from '../core/report.js';
import type { Known } from '../ledger/ledger.js';
import type { Attempt, Excuse, Review } from '../store/shapes.js';
import { runCommands } from './commands.js';
import type { Context } from './context.js';
import { isCommittedByPerson } from './grounds.js';
import { type Policy, readPolicy } from './policy.js';
import type { Request } from './request.js';
import { judge, type Reviewed, unreadReview, weigh } from './reviewed.js';
import { awaitingProof } from './unproved.js';
import type { Approval, Work } from './work.js';

const BLOCKED_FIRST = 'a local check blocked first, so no model read it';

/** The pipeline: look up → load → checks → plan → call → collect → record → decide. */
export async function review(ctx: Context, request: Request, approve?: Approval): Promise<Reviewed> {
  const { change, rules, options, turn } = request;
  if (change.files.length === 0) return judge(ctx, request, unreadReview({ reason: 'nothing to review' }));
  const policy = await readPolicy(ctx, request);
  const finish = (found: Review): Reviewed => judge(ctx, request, found, policy);
  const waiting = (): void => ctx.host.onProgress({ stage: 'waiting', who: 'the same review is already under way' });
  const lock = request.isQueued ? null : await ctx.ledger.lock(policy.query, ctx.host.signal, waiting);
  let known: Known = {};
  let work: Work | undefined;
  try {
    known = await lookUp(ctx, request, policy);
    if (known.review) return finish(await replay(ctx, request, policy, known.review));
    if (turn?.capped && turn.earlier) return judge(ctx, request, pastTheCap(ctx, request, turn.earlier));

    // A change that is already known does not wait for the rest of the pipeline to load.
    const { Work } = await import('./work.js');
    work = await Work.load(ctx, request, policy, known);

    const stops = (found: Review): boolean => rules.gated && weigh(ctx, request, found.findings).verdict === 'BLOCK';
    if (stops(work.unread())) return finish(work.unread(BLOCKED_FIRST));
    work.requireLoaded();
    if (request.isQueued) return finish(work.unread('it is reviewed in the background'));
    work.commands = await runCommands(ctx, request);
    if (stops(work.unread())) return finish(work.unread(BLOCKED_FIRST));
    if (options.offline) return finish(work.unread('offline: no model read the change'));
    const blocked = await work.stillBlocked();
    if (blocked) return finish(blocked);
    if (work.hasPassedInParts()) return finish(work.settled('every file has already passed'));

    const plan = await work.prepare(approve);
    if (plan.review.length === 0) return finish(work.settled('every file was skipped'));
    return finish(await work.read(plan));
  } catch (error) {
    ctx.host.signal.throwIfAborted();
    const failed = { ...finish(notStarted(request, error, known, work)), failure: error };
    if (error instanceof IncompleteError || failed.bypassed || known.standing) return failed;
    throw error;
  } finally {
    await work?.release();
    lock?.release();
  }
}

/** Whether `review` would answer from the ledger alone. */
export async function isAnswered(ctx: Context, request: Request, policy: Policy): Promise<boolean> {
  return !!(request.turn?.capped || (await lookUp(ctx, request, policy)).review);
}

async function lookUp(ctx: Context, request: Request, { query }: Policy): Promise<Known> {
  const { ledger } = ctx;
  const { rules, options, turn } = request;
  if (options.cache === false || options.offline || request.isQueued) return { previous: request.previous };
  const known = rules.cache === 'review' ? await ledger.lookUp(query, options.questions) : {};
  // A review that took a person's word for a marker is no answer for someone else.
  const isUntrusted = ({ by, key }: Excuse): boolean =>
    by === 'marker' && !!key && !isCommittedByPerson(ctx, request, key);
  if (known.review?.excused?.some(isUntrusted)) return {};
  if (known.review) return known;
  const previous = request.previous ?? (turn && (await ledger.lastAttempt(query, turn))) ?? known.previous;
  return { ...known, previous: previous ?? request.passed };
}

/** A stored review as today's answer. The project's commands depend on the whole tree, so they are not part of it. */
async function replay(ctx: Context, request: Request, policy: Policy, stored: Review): Promise<Review> {
  const reviewers = stored.reviewers
    .filter(({ status }) => status === 'ok' || !stored.complete)
    .map((each) => ({ ...each, ms: 0, usage: null, selfReview: ctx.author.families.includes(each.family) }));
  const listed = new Map(stored.files.map((file) => [file.path, file]));
  const files = request.change.files.map(
    ({ path }): FileResult => listed.get(path) ?? { path, status: 'skipped', reason: 'it has already passed' },
  );
  const { failed } = await runCommands(ctx, request);
  let review: Review = { ...stored, reviewers, files };
  if (failed.length === 0 && awaitingProof(ctx, request, stored.findings).length > 0)
    review = await (await import('./prove.js')).proveStored(ctx, request, policy, review);
  return { ...review, findings: [...failed, ...review.findings] };
}

function allFailed({ change }: Request, reason: string): FileResult[] {
  return change.files.map(({ path }) => ({ path, status: 'failed', reason }));
}

function pastTheCap(ctx: Context, request: Request, { review: last }: Attempt): Review {
  ctx.log.notices.add(
    'The cap was reached, so this attempt was not reviewed. These are the findings of the last one that was.',
  );
  // Concerns stop a commit only in a complete review, and `onError` must not wave this one through.
  const complete = weigh(ctx, request, last.findings).verdict !== 'BLOCK';
  const files = allFailed(request, 'past the cap on attempts');
  return { ...last, files, complete, reason: 'the cap on attempts was reached' };
}

function notStarted(request: Request, error: unknown, { standing = [] }: Known, work?: Work): Review {
  const why = 'the review could not start';
  const stat = { files: request.change.files.length, added: 0, removed: 0 };
  const found = work?.unread(why, 'failed') ?? unreadReview({ stat, files: allFailed(request, why) });
  return { ...found, findings: [...standing, ...found.findings], complete: false, reason: explain(error) };
}
