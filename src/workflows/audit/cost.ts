import { sum } from '../../core/collections.js';
import { IncompleteError } from '../../core/errors.js';
import { plural } from '../../core/text.js';
import type { Unfinished } from '../../ledger/paid-work.js';
import type { Context } from '../../review/context.js';
import type { Plan } from '../../review/plan.js';
import { promptFor, schedule } from '../../review/schedule.js';
import type { Approval } from '../../review/work.js';
import type { SavedReply } from '../../store/shapes.js';
import type { AuditOptions } from './audit.js';

export const BYTES_PER_TOKEN = 4;

/** What is still to send, given the calls that earlier runs finished. */
export function estimate(plan: Plan, saved: SavedReply[]) {
  const tasks = plan.chunks.length > 0 ? schedule(plan, saved).tasks : [];
  const bytes = sum(tasks.map((task) => Buffer.byteLength(promptFor(plan, task))));
  return {
    files: new Set(tasks.flatMap(({ chunks }) => chunks.map(({ diff }) => diff.path))),
    packets: Math.ceil(tasks.length / (plan.rounds.length * Math.max(1, plan.reviewers.panelSize))),
    calls: tasks.length,
    tokens: Math.ceil(bytes / BYTES_PER_TOKEN),
  };
}

function without(plan: Plan, paths: string[]): Plan {
  const leftOut = new Set(paths);
  return {
    ...plan,
    chunks: plan.chunks.filter(({ diff }) => !leftOut.has(diff.path)),
    review: plan.review.filter(({ path }) => !leftOut.has(path)),
    skipped: [
      ...plan.skipped,
      ...paths.map((path) => ({ path, status: 'skipped' as const, reason: 'left out by --budget' })),
    ],
  };
}

/** Keeps as many of the files still to send as fit, riskiest first. Those already audited cost nothing, and stay. */
function withinBudget(ctx: Context, plan: Plan, saved: SavedReply[], budget: number): Plan {
  const due = estimate(plan, saved).files;
  const ordered = [...new Set(plan.chunks.map(({ diff }) => diff.path))].filter((path) => due.has(path));
  const tokensFor = (count: number): number => estimate(without(plan, ordered.slice(count)), saved).tokens;
  let [fits, tooMany] = [0, ordered.length + 1];
  while (tooMany - fits > 1) {
    const middle = Math.floor((fits + tooMany) / 2);
    if (tokensFor(middle) <= budget) fits = middle;
    else tooMany = middle;
  }
  if (fits === ordered.length) return plan;
  if (fits === 0) {
    throw new IncompleteError(
      `a budget of ${budget} tokens covers no file: the next, ${ordered[0]}, needs about ${tokensFor(1)}`,
      'Raise --budget, or use fewer lenses with --focus.',
    );
  }
  ctx.log.notices.add(`--budget leaves out ${plural(ordered.length - fits, 'file')}. Run it again to go on.`);
  return without(plan, ordered.slice(fits));
}

/** For `--no-cache`. A saved reply may cover other files too, and goes on counting for those. */
function forget({ replies, challenges }: Unfinished, plan: Plan): void {
  const paths = new Set(plan.review.map(({ path }) => path));
  for (const key of replies.keys()) {
    const reply = replies.get(key);
    if (!reply?.pieces.some(({ path }) => paths.has(path))) continue;
    const pieces = reply.pieces.map((chunk) => (paths.has(chunk.path) ? { ...chunk, id: '' } : chunk));
    if (pieces.some(({ id }) => id !== '')) replies.put(key, { ...reply, pieces });
    else replies.remove(key);
  }
  for (const key of challenges.keys()) challenges.remove(key);
}

async function confirmSize({ config, host }: Context, packets: number): Promise<void> {
  const { maxPackets } = config.limits;
  if (packets <= maxPackets) return;
  const size = `${plural(packets, 'packet')}, and limits.maxPackets is ${maxPackets}`;
  if (await host.person?.confirms(`That is ${size}. Go on?`)) return;
  throw new IncompleteError(
    `the audit was not started: it needs ${size}`,
    'Pass --yes to go on, or narrow it with paths, --ext, --focus or --budget.',
  );
}

/** Says what the audit will cost, holds it to the budget, and asks before a large one. */
export function approveCost(ctx: Context, { budget, yes, cache }: AuditOptions): Approval {
  return async (whole, unfinished) => {
    const afresh = cache === false;
    const saved = (!afresh && unfinished?.replies.all()) || [];
    const plan = budget === undefined ? whole : withinBudget(ctx, whole, saved, budget);
    const { files, packets, calls, tokens } = estimate(plan, saved);
    const known = plan.review.length - files.size;
    const cost = `${plural(files.size, 'file')} to send${known > 0 ? ` (${known} already audited)` : ''}, ${plural(calls, 'call')}, about ${tokens.toLocaleString('en')} tokens`;
    ctx.host.onProgress({ stage: 'note', who: cost });
    if (!yes) await confirmSize(ctx, packets);
    if (afresh && unfinished) forget(unfinished, plan);
    return plan;
  };
}
