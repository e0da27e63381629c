import { blockingFindings, type Finding, reproduction } from '../core/finding.js';
import { digest } from '../core/hash.js';
import type { FixResult } from '../core/report.js';
import { oneLine } from '../core/text.js';
import { listChanges } from '../git/changes.js';
import { treeWithFix } from '../git/keep.js';
import type { Repo } from '../git/repo.js';
import type { Context } from '../review/context.js';
import { CHANGE, changeIn, REPAIR, type Request } from '../review/request.js';
import { review } from '../review/review.js';
import { judge, type Reviewed, unreadReview } from '../review/reviewed.js';
import { readyReviewers } from '../review/reviewers.js';
import type { FinishedLoop } from '../store/shapes.js';
import { movedTo, reviewCandidate } from './candidate.js';
import { deliver, type FixOptions } from './deliver.js';
import { FixLoop, type LoopResult, type Task } from './loop.js';
import { verifier } from './verify.js';

export interface Fixed {
  fix: FixResult;
  /** The change as it now stands: the fixed one only if the fix was applied. */
  reviewed: Reviewed;
  /** The reviews that it took, the first included. */
  cycles: number;
}

/** What an earlier loop on this very change came to, with its patch laid on today's tree. Null if that does not serve. */
async function replay(ctx: Context<Repo>, task: Task, finished: FinishedLoop): Promise<LoopResult | null> {
  const { repo, store } = ctx;
  const { request } = task.start;
  const cycles = Math.max(request.cycle ?? 1, finished.cycles);
  const result = { ...finished, cycles, best: null, ranToEnd: true };
  if (!finished.saved) return result;

  const unfixed = request.change.snapshot.head;
  const saved = store.fixes.get(finished.saved);
  const tree = saved && (await treeWithFix(repo, unfixed, saved.fix));
  if (!tree) return null;
  // The project's commands depend on the whole tree, which a rebase changes.
  const { broken, warnings } =
    unfixed === finished.head
      ? { broken: null, warnings: finished.verifyWarnings }
      : await verifier(ctx, unfixed)(tree);
  if (broken) return null;
  const change = await movedTo(repo, request.change, tree, await listChanges(repo, unfixed, tree));
  const fixed = { change, after: task.start, cycle: cycles, given: finished.given, verifyWarnings: warnings };
  const best = await reviewCandidate(ctx, task, fixed);
  return finished.passed && !best.passed ? null : { ...result, best };
}

/** Code that was there already had no review as a change, so its patch gets one, by another family than the fixer's if there is one. */
async function reviewWholePatch(ctx: Context<Repo>, { request }: Reviewed, loop: LoopResult): Promise<LoopResult> {
  const { best, fixer } = loop;
  if (!best?.passed || !fixer) return loop;
  const asFixers = { ...ctx, author: { name: fixer.name, families: [...ctx.author.families, fixer.family] } };
  const hasOthers = (await readyReviewers(asFixers)).queue.length > 0;
  const { snapshot } = request.change;
  const ends = { base: snapshot.head, head: best.reviewed.request.change.snapshot.head };
  const change = await changeIn(ctx.repo, { ...snapshot, ...ends, kind: 'unstaged', label: 'the fix', paths: [] });
  const last = await review(hasOthers ? asFixers : ctx, { ...request, change, rules: CHANGE, cycle: loop.cycles });
  if (last.review.complete && last.verdict !== 'BLOCK') return loop;
  const titles = blockingFindings(last).map(({ title }) => oneLine(title));
  const why = last.review.complete ? `blocks it: ${titles.join('; ')}` : `failed: ${last.review.reason}`;
  return { ...loop, best: { ...best, passed: false }, reason: `the last review of the whole patch ${why}` };
}

/** The one way that findings get fixed: run the loop, unless it has run already, then save the patch and hand it over. */
export async function fixFindings(ctx: Context<Repo>, task: Task, options: FixOptions): Promise<Fixed> {
  const { config, ledger, log } = ctx;
  const { start, wanted } = task;
  const { request, policy } = start;
  // Another fixer, other commands, other findings or another depth make it another loop.
  const depth = config.depth === 'quick' ? [config.depth] : [];
  const tests = wanted.flatMap((finding) => reproduction(finding) ?? []);
  const key =
    policy &&
    digest([
      policy.query.key,
      config.fix.fixer,
      config.fix.verify,
      wanted.map(({ id }) => id).sort(),
      ...depth,
      ...tests,
    ]);
  const finished = key && request.options.cache !== false ? ledger.paid.finishedLoop(key) : null;
  // A loop that failed is worth another go under a higher cap, or when a person asks for it.
  const stands = finished && (finished.passed || (finished.maxCycles >= config.maxCycles && options.mode !== 'ask'));
  const replayed = stands ? await replay(ctx, task, finished) : null;
  if (replayed && !finished?.passed)
    log.notices.add('The fix loop has already run for this change. To run it again: reviewgate run --fix --no-cache');

  let loop = replayed ?? (await new FixLoop(ctx, task).run());
  if (!request.rules.gated) loop = await reviewWholePatch(ctx, start, loop);
  const { head } = request.change.snapshot;
  const fix = await deliver(ctx, head, loop, options);

  const { best, attempts, reason, fixer, given, cycles } = loop;
  if (key && !replayed && loop.ranToEnd && attempts.length > 0) {
    ledger.paid.noteLoop(key, {
      cycles,
      attempts,
      reason,
      given,
      head,
      maxCycles: config.maxCycles,
      fixer: fixer && { name: fixer.name, family: fixer.family },
      saved: best && log.id,
      passed: best?.passed ?? false,
      verifyWarnings: best?.verifyWarnings ?? [],
    });
  }
  return { fix, cycles, reviewed: fix.status === 'applied' && best ? best.reviewed : start };
}

/** Fixes findings in code that is already there, in the work tree. */
export function repair(
  ctx: Context<Repo>,
  { change, options }: Pick<Request, 'change' | 'options'>,
  findings: Finding[],
  recordSteps: (start: Reviewed) => Task['onStep'],
): Promise<Fixed> {
  const cited = new Set(findings.map(({ file }) => file));
  const files = change.files.filter(({ path }) => cited.has(path));
  const wanted = findings.map((finding): Finding => ({ ...finding, state: 'open' }));
  const request = { change: { ...change, files }, rules: REPAIR, options };
  const start = judge(ctx, request, unreadReview({ findings: wanted }));
  return fixFindings(ctx, { start, wanted, onStep: recordSteps(start) }, { mode: 'apply', stage: false });
}
