import type { Report } from '../../core/report.js';
import { isUnresolved } from '../../report/facts.js';
import type { GitHub } from './client.js';
import { type Placed, type PullFile, placeInDiff } from './placement.js';
import type { Pull } from './pull.js';

const MAX_INLINE = 5;

/** What a run comes to on a pull request. */
export interface Draft {
  pull: Pull;
  report: Report;
  inline: Placed[];
  /** The pull request's files that the run did not cover. */
  unread: string[];
}

export async function draftReview(github: GitHub, pull: Pull, report: Report): Promise<Draft> {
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
