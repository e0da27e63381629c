import type { Report } from '../core/report.js';
import { isQuick } from '../ledger/rules.js';
import { sandboxAround } from '../models/sandbox.js';
import { dismissalNotices, nextSteps, type Situation } from '../report/next-steps.js';
import type { Context } from '../review/context.js';
import { type Reviewed, unreadReview } from '../review/reviewed.js';
import type { Excuse, Review } from '../store/shapes.js';

export const UNREVIEWED = 'This change goes through UNREVIEWED, because onError is "warn".';

export interface Outcome {
  report: Report;
  /** What the report means under `failOn` and, in hooks, `onError`. */
  result: Reviewed['result'];
  /** The person has just read this report at the prompt, and lacks only its next steps. */
  shown?: boolean;
}

function reportedPart(review: Review) {
  const { stat, summary, reviewers, lenses, files, checked, notChecked, strengths, alternatives } = review;
  return { stat, summary, reviewers, lenses, files, checked, notChecked, strengths, alternatives };
}

/** Each once, though a push meets it both in its commit and in the net change. */
function reportedExcuses(excuses: readonly Excuse[]): Pick<Report, 'excused'> {
  const unique = new Map(excuses.map(({ key, ...excuse }) => [JSON.stringify(excuse), excuse]));
  return unique.size > 0 ? { excused: [...unique.values()] } : {};
}

/** The report of a run in which nothing was reviewed. */
export function blankReport(fields: Pick<Report, 'id' | 'trigger' | 'startedAt' | 'reason'> & Partial<Report>): Report {
  return {
    schemaVersion: 1,
    verdict: null,
    complete: false,
    cached: false,
    cycles: 0,
    maxCycles: 0,
    bypassed: false,
    ms: 0,
    target: { kind: 'staged', base: '', head: '', label: '', commit: null },
    author: 'unknown',
    findings: [],
    filtered: [],
    ...reportedPart(unreadReview()),
    notices: [],
    next: [],
    fix: null,
    audit: null,
    ...fields,
  };
}

export function buildReport(
  { host, config, author, log }: Context,
  reviewed: Reviewed,
  fields: Partial<Report> = {},
): Report {
  const { request, review, verdict, findings, filtered, because, bypassed } = reviewed;
  const { kind, base, head, label, commit } = request.change.snapshot;
  const advisory = request.options.advisory ? 'advisory: no verdict is given' : null;
  return blankReport({
    id: log.id,
    verdict,
    complete: review.complete,
    reason: verdict && review.complete ? because : (review.reason ?? advisory),
    cached: review.readers.length > 0 && log.replies.length === 0 && (review.complete || verdict === 'BLOCK'),
    cycles: request.cycle ?? 1,
    maxCycles: config.maxCycles,
    trigger: host.trigger,
    bypassed,
    startedAt: log.startedAt.toISOString(),
    ms: Date.now() - log.startedAt.getTime(),
    target: { kind, base, head, label, commit },
    author: author.name,
    findings,
    filtered,
    ...reportedPart(review),
    ...reportedExcuses([...log.excused, ...(review.excused ?? [])]),
    ...(request.options.questions?.length ? { questions: review.questions } : {}),
    ...(isQuick(review) ? { quick: true } : {}),
    notices: [...log.notices],
    ...fields,
  });
}

/** The agent whose sandbox left a review unfinished, if one did. */
export function stoppingSandbox({ host }: Context, { review }: Reviewed): string | undefined {
  const wasStopped = !review.complete && review.reviewers.some(({ error }) => error?.code === 'SANDBOX');
  return wasStopped ? sandboxAround(host.env)?.agent : undefined;
}

/** Writes the run to history as it stands, and returns its report. */
export function recordRun({ store, log }: Context, { request }: Reviewed, report: Report): Report {
  store.tryTo(() =>
    store.runs.put(log.id, { report, replies: log.replies, document: request.change.storedDocument ?? null }),
  );
  return { ...report, notices: [...new Set([...report.notices, ...log.notices])] };
}

/** Ends a run: says what to do next, and records it. */
export async function conclude(
  ctx: Context,
  reviewed: Reviewed,
  fields: Partial<Report> = {},
  situation: Omit<Situation, 'result' | 'byAgent'> = {},
): Promise<Outcome> {
  const { config, store, log } = ctx;
  const { result, request } = reviewed;
  if (reviewed.bypassed) log.notices.add(UNREVIEWED);
  const report = buildReport(ctx, reviewed, fields);
  if (result === 'passed' && config.deferOnPass && report.verdict && request.rules.gated) {
    const { asDeferred, deferFindings, isDeferrable } = await import('../store/backlog.js');
    store.tryTo(() => {
      deferFindings(store, report.findings.filter(isDeferrable), report.id);
      report.findings = asDeferred(report.findings);
    });
  }
  const notices = [...report.notices, ...dismissalNotices(report, result === 'passed', () => store.rulings())];
  const surroundings = { stoppedBy: stoppingSandbox(ctx, reviewed), isForgotten: ctx.repo?.isReadOnly };
  const next = nextSteps(report, { ...situation, ...surroundings, result, byAgent: ctx.agent !== null });
  return { report: recordRun(ctx, reviewed, { ...report, notices, next }), result };
}

/** For a fix loop to record its run after each step. */
export function recordSteps(ctx: Context, start: Reviewed): (fix: Report['fix'], cycles: number) => void {
  return (fix, cycles) => void recordRun(ctx, start, buildReport(ctx, start, { fix, cycles }));
}
