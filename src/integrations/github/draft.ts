import { UsageError } from '../../core/errors.js';
import type { Report } from '../../core/report.js';
import { rulingsFor } from '../../findings/rulings.js';
import { shortId } from '../../git/commits.js';
import { isUnresolved } from '../../report/facts.js';
import type { Store } from '../../store/store.js';
import { findRun, pastRuns } from '../../workflows/history.js';
import type { GitHub } from './client.js';
import { type Placed, type PullFile, placeInDiff } from './placement.js';
import { type Pull, pullLabel } from './pull.js';

const MAX_INLINE = 5;

/** What a run comes to on a pull request. */
export interface Draft {
  pull: Pull;
  report: Report;
  inline: Placed[];
  /** The pull request's files that the run did not cover. */
  unread: string[];
}

function latestOf(store: Store, label: string): Report | null {
  for (const { report } of pastRuns(store, () => {})) {
    if (report.target.kind === 'pr' && report.target.label === label) return report;
  }
  return null;
}

/** The named run, or the pull request's latest. It must still be true: of the present head, with nothing dismissed since. */
function runToPublish(store: Store, pull: Pull, name?: string): Report {
  const label = pullLabel(pull.number);
  const command = `reviewgate run --pr ${pull.number}`;
  const report = name ? findRun(store, () => {}, name).report : latestOf(store, label);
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

export async function draftReview(github: GitHub, store: Store, pull: Pull, run?: string): Promise<Draft> {
  const report = runToPublish(store, pull, run);
  const files = await github.list<PullFile>(`pulls/${pull.number}/files`);
  const inline = report.findings
    // Another kind of run may have another base, so its removed lines are not the pull request's.
    .filter((finding) => isUnresolved(finding) && (finding.side === 'new' || report.target.kind === 'pr'))
    .sort((a, b) => Number(b.blocking) - Number(a.blocking))
    .flatMap((finding) => placeInDiff(finding, files) ?? [])
    .slice(0, MAX_INLINE);
  const covered = new Set(report.files.map(({ path }) => path));
  const unread = files.map(({ filename }) => filename).filter((path) => !covered.has(path));
  return { pull, report, inline, unread };
}
