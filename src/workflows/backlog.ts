import { UsageError } from '../core/errors.js';
import { takeSnapshot } from '../git/snapshot.js';
import { openContext } from '../review/context.js';
import type { Host } from '../review/host.js';
import { REPAIR, type ReviewOptions, wholeTree } from '../review/request.js';
import { judge, type Reviewed, unreadReview } from '../review/reviewed.js';
import { deferFindings, isDeferrable, listBacklog, markFixed } from '../store/backlog.js';
import type { BacklogItem, Review } from '../store/shapes.js';
import type { Store } from '../store/store.js';
import { conclude, type Outcome, recordSteps } from './conclude.js';
import { findFinding, findRun } from './history.js';
import { openSettledRepo } from './hook.js';

/** Defers the findings with these ids, or all of the last run's that do not block. Returns the new items. */
export function deferByIds(store: Store, ids: readonly string[] | 'all'): BacklogItem[] {
  if (ids === 'all') {
    const { report } = findRun(store, () => {});
    return deferFindings(store, report.findings.filter(isDeferrable), report.id);
  }
  const found = ids.map((id) => findFinding(store, id));
  for (const { finding } of found) {
    if (finding.state === 'fixed') throw new UsageError(`${finding.id} has been fixed`, 'There is nothing to defer.');
    if (finding.blocking)
      throw new UsageError(
        `${finding.id} blocks, so it cannot be deferred`,
        `Fix it, or: reviewgate dismiss ${finding.id} --reason "…"`,
      );
  }
  return found.flatMap(({ finding, report }) => deferFindings(store, [finding], report.id));
}

/** Works through the backlog's open items with the fix loop. */
export async function fixBacklog(host: Host, options: ReviewOptions): Promise<Outcome> {
  const repo = await openSettledRepo(host);
  const ctx = await openContext(host, options, { repo });
  const items = (await listBacklog(repo, ctx.store)).filter(({ status, finding }) => status === 'open' && finding.file);
  const change = await wholeTree(repo, (await takeSnapshot(repo, { kind: 'uncommitted' })).head, 'backlog');
  const request = { change, rules: REPAIR, options };
  const unread = (review: Partial<Review>): Reviewed => judge(ctx, request, unreadReview(review));
  if (items.length === 0) return conclude(ctx, unread({ reason: 'the backlog has nothing to fix' }));

  const { repair } = await import('../fix/fix.js');
  const findings = items.map(({ finding }) => finding);
  const { fix, reviewed, cycles } = await repair(ctx, request, findings, (start) => recordSteps(ctx, start));
  markFixed(ctx.store, reviewed.findings, fix, change.files);
  if (fix.status === 'applied') return conclude(ctx, reviewed, { fix, cycles });
  // With nothing applied, no model has passed anything, or blocked it.
  const unfixed = unread({ complete: false, reason: `the backlog was not fixed: ${fix.reason}` });
  return conclude(ctx, unfixed, { fix, cycles, findings: reviewed.findings });
}
