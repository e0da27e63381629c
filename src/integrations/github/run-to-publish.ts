import { UsageError } from '../../core/errors.js';
import type { Report } from '../../core/report.js';
import { rulingsFor } from '../../findings/rulings.js';
import { shortId } from '../../git/commits.js';
import { isUnresolved } from '../../report/facts.js';
import type { Store } from '../../store/store.js';
import { findRun, pastRuns } from '../../workflows/history.js';
import { type Pull, pullLabel } from './pull.js';

function latestOf(store: Store, number: number): Report | null {
  for (const { report } of pastRuns(store, () => {})) {
    if (report.target.kind === 'pr' && report.target.label === pullLabel(number)) return report;
  }
  return null;
}

/** The named run, or the pull request's latest. It must still be true: of the present head, with nothing dismissed since. */
export function runToPublish(store: Store, pull: Pull, name?: string): Report {
  const label = pullLabel(pull.number);
  const command = `reviewgate run --pr ${pull.number}`;
  const report = name ? findRun(store, () => {}, name).report : latestOf(store, pull.number);
  if (!report) throw new UsageError(`${label} has not been reviewed here`, `Start with: ${command}`);
  const { commit, kind } = report.target;
  if (commit !== pull.head.sha || kind === 'audit') {
    const subject = kind === 'pr' && commit ? `${report.target.label} at ${shortId(commit)}` : report.target.label;
    throw new UsageError(
      `run ${report.id} reviewed ${subject}, and ${label} is now at ${shortId(pull.head.sha)}`,
      `Review that first: ${command}`,
    );
  }
  const dismissals = store.dismissals
    .all()
    .filter(({ at }) => at > report.startedAt)
    .map(({ finding, reason }) => ({ kind: 'dismissed' as const, finding, reason }));
  const [dismissed] = rulingsFor(report.findings.filter(isUnresolved), dismissals).keys();
  if (!dismissed) return report;
  throw new UsageError(
    `${dismissed.id} was dismissed after run ${report.id}`,
    `Bring the verdict up to date first, which reuses the review: ${command}`,
  );
}
