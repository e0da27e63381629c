import type { ModelError } from '../core/errors.js';
import type { FileResult } from '../core/report.js';
import { plural } from '../core/text.js';
import type { Unfinished } from '../ledger/paid-work.js';
import { type Eligible, noReviewerError } from '../models/choose.js';
import type { Review } from '../store/shapes.js';
import { Caller } from './caller.js';
import { challengeFindings } from './challenge.js';
import { checkoutFor, type HeldCheckout, inCheckout } from './checkout.js';
import { collectFindings, joinNotes } from './collect.js';
import type { Plan } from './plan.js';
import { proveFindings } from './prove.js';
import { Reading } from './reading.js';
import { pathsIn } from './request.js';
import { unreadReview } from './reviewed.js';
import { vouchedSteps } from './vouches.js';
import type { Loaded } from './work.js';

function fileResults(
  { diff, selection }: Loaded,
  plan: Plan,
  failure: (path: string) => ModelError | undefined,
): FileResult[] {
  const skipped = new Map(plan.skipped.map((file) => [file.path, file]));
  return diff.files.map(({ path }) => {
    const error = failure(path);
    return skipped.get(path) ?? (error ? { path, status: 'failed', reason: error.code } : selection.reviewed(path));
  });
}

function withoutReviewer(loaded: Loaded, plan: Plan): Review {
  const { ctx, diff } = loaded;
  const error = noReviewerError(plan.reviewers.config, ctx.author, ctx.host.env);
  const caller = new Caller(ctx, { cwd: ctx.host.cwd, masker: diff.masker });
  return unreadReview({
    complete: false,
    reason: `${error.message}\n${error.hint}`,
    files: fileResults(loaded, plan, () => error),
    reviewers: plan.reviewers.eligible.missing.map((model) => ({
      ...caller.result(model),
      status: 'failed',
      error: { code: 'CLI_NOT_FOUND', message: 'not installed' },
    })),
  });
}

function shortPanel(wanted: number, { queue, missing, ownFamily }: Eligible): string {
  const absent = [
    ...missing.map(({ name }) => `${name} is not installed`),
    ...ownFamily.filter((model) => !queue.includes(model)).map(({ name }) => `${name} is of the author's family`),
  ];
  const why = absent.join('; ') || '"reviewers" names no more';
  return `A panel of ${wanted} was asked for, but only ${queue.length} can review: ${why}.`;
}

function whyIncomplete(reading: Reading, unread: Map<string, ModelError>, total: number): string | null {
  if (unread.size === 0) return reading.crossCheck === 'failed' ? 'the cross-check of the parts failed' : null;
  const codes = [...new Set([...unread.values()].map((error) => error.code))].join(', ');
  return unread.size >= total
    ? `no reviewer answered (${codes})`
    : `${unread.size} of ${plural(total, 'file')} could not be reviewed (${codes})`;
}

/** The models' part of a review: call, collect, prove, challenge. */
export async function askModels(
  loaded: Loaded,
  plan: Plan,
  unfinished: Unfinished | null,
  held?: HeldCheckout,
): Promise<{ review: Review; everyoneAnswered: boolean }> {
  const { ctx, request, policy, diff } = loaded;
  const { config, log } = ctx;
  const { change, rules, cycle } = request;
  const { reviewers } = plan;
  const { queue, quick } = reviewers;
  if (queue.length === 0) return { review: withoutReviewer(loaded, plan), everyoneAnswered: false };
  if (config.panel !== 'all' && queue.length < config.panel)
    log.notices.add(shortPanel(config.panel, reviewers.eligible));

  const askIn = async (cwd: string) => {
    const caller = new Caller(ctx, { cwd, masker: diff.masker, cycle, autoEffort: plan.autoEffort, quick });
    const reading = new Reading(ctx, plan, caller, unfinished);
    // A cross-check is shown no code, so without tools it could quote none.
    await reading.run(rules.crossCheck && !quick);
    const { answers, errors, crossCheck } = reading;
    const unread = reading.unreadPaths();
    const reason = whyIncomplete(reading, unread, plan.delta?.length || plan.review.length);
    const everyoneAnswered = reading.unread.length === 0;
    if (!reason && !everyoneAnswered) log.notices.add('Part of the panel failed; the verdict stands on the rest.');

    const collected = await collectFindings(loaded, plan, answers);
    const models = queue.filter((model) => !errors.has(model));
    const proved = await proveFindings(loaded, { caller, models }, collected.findings);
    const challengers = { caller, queue, failed: [...errors.keys()], saved: unfinished?.challenges };
    const findings = await challengeFindings(loaded, challengers, proved);

    const readers = queue.filter((model) => answers.some((answer) => answer.model === model));
    const changed = pathsIn(change.files);
    const cited = findings.flatMap(({ file }) => file ?? []);
    const inherited = loaded.previous?.review.watched.map(([path]) => path) ?? [];
    const outside = [...new Set([...plan.shown, ...cited, ...inherited])].filter((path) => !changed.has(path));
    const notes = joinNotes(answers.map(({ reply }) => reply));
    const review = unreadReview({
      ...notes,
      summary: (crossCheck !== 'failed' && crossCheck?.reply.summary) || notes.summary,
      opinions: answers.map(({ model, reply }) => ({ reviewer: model.name, verdict: reply.verdict })),
      claims: answers.flatMap(({ reply }) => reply.findings).length,
      complete: reason === null,
      reason,
      findings,
      filtered: collected.filtered,
      lenses: plan.context.lenses.map((lens) => lens.name),
      files: fileResults(loaded, plan, (path) => unread.get(path)),
      reviewers: queue
        .filter((model) => readers.includes(model) || errors.has(model))
        .map((model) => caller.result(model, errors.get(model))),
      readers: readers.map((model) => reviewers.fingerprint(model)),
      seats: reviewers.panelSize,
      ...(request.vouching && {
        vouched: vouchedSteps(
          request.vouching,
          answers.map(({ reply }) => reply),
        ),
      }),
      questions: [...plan.context.questions],
      watched: findings.length > 0 ? await ctx.ledger.blobsAt(policy.query.head, outside) : [],
    });
    return { review, everyoneAnswered };
  };
  return held ? askIn(await held.dir) : inCheckout(ctx, await checkoutFor(loaded, quick), askIn);
}
