import { DEFAULT_CONFIG } from '../config/defaults.js';
import type { FileDiff } from '../core/change.js';
import { UsageError } from '../core/errors.js';
import type { Finding } from '../core/finding.js';
import type { Report, Trigger } from '../core/report.js';
import { describeObjects } from '../git/objects.js';
import type { Repo } from '../git/repo.js';
import { runId } from '../review/context.js';
import { CHANGE, changeIn, DOCUMENT, type Request } from '../review/request.js';
import type { OnDamaged } from '../store/records.js';
import type { StoredRun } from '../store/shapes.js';
import { readSkips } from '../store/skips.js';
import type { Store } from '../store/store.js';
import { blankReport } from './conclude.js';

function skippedRuns(store: Store, onDamaged: OnDamaged): Map<string, StoredRun> {
  return new Map(
    readSkips(store.dir, onDamaged).map(({ at, hook }, index) => {
      // A hook script records whole seconds, and the skip cannot have come before a run of the same second ended.
      const id = runId(new Date(at.getTime() + (at.getMilliseconds() ? 0 : 999)), `skip${index + 1}`);
      const trigger: Trigger = hook === 'pre-commit' || hook === 'pre-push' ? hook : 'agent-hook';
      const reason = 'skipped with REVIEWGATE=0';
      const report = blankReport({ id, trigger, startedAt: at.toISOString(), reason, bypassed: true });
      return [id, { report: { ...report, target: { ...report.target, label: hook } }, replies: [], document: null }];
    }),
  );
}

/** Runs whose id `wanted` accepts, newest first, skips included. Each is read only when it is reached. */
export function* pastRuns(
  store: Store,
  onDamaged: OnDamaged,
  wanted: (id: string) => boolean = () => true,
): Generator<StoredRun> {
  const skips = skippedRuns(store, onDamaged);
  for (const id of [...store.runs.keys(), ...skips.keys()].filter(wanted).sort().reverse()) {
    const run = skips.get(id) ?? store.runs.get(id);
    if (run) yield run;
  }
}

/** The run whose id starts or ends with `name`; with no name, the last one that had something to review. */
export function findRun(store: Store, onDamaged: OnDamaged, name?: string): StoredRun {
  const matches = (id: string): boolean => !name || id.startsWith(name) || id.endsWith(name);
  let newest: StoredRun | undefined;
  for (const run of pastRuns(store, onDamaged, matches)) {
    if (name || run.report.files.length > 0) return run;
    newest ??= run;
  }
  if (newest) return newest;
  if (name) throw new UsageError(`no run has the id "${name}"`, '`reviewgate log` lists them.');
  throw new UsageError('nothing has been reviewed here yet', 'Start with `reviewgate run`.');
}

export type Reported = { finding: Finding; report: Report };

/** The latest report of a finding, by its id or the start of it. */
export function findFinding(store: Store, id: string): Reported {
  if (/^[0-9a-f]{4,}$/i.test(id)) {
    for (const { report } of pastRuns(store, () => {})) {
      const matches = [...report.findings, ...report.filtered].filter((finding) =>
        finding.id.startsWith(id.toLowerCase()),
      );
      const [finding] = matches;
      if (finding && matches.every((other) => other.id === finding.id)) return { finding, report };
      if (finding) throw new UsageError(`"${id}" starts several findings' ids`, 'Give the whole id.');
    }
  }
  throw new UsageError(`no finding has the id "${id}"`, '`reviewgate show` lists the findings of the last run.');
}

type PastRun = Pick<StoredRun, 'report' | 'document'>;

/** What a run reviewed, as far as it is in `paths`; null once git has pruned its trees. */
export async function reviewedIn(
  repo: Repo | null,
  { report, document }: PastRun,
  paths: (string | null)[],
): Promise<Pick<Request, 'change' | 'rules'> | null> {
  const snapshot = { ...report.target, messages: [], paths: [] };
  if (document) return { change: { snapshot, files: [document], document }, rules: DOCUMENT };
  if (!repo || !snapshot.base || (await describeObjects(repo, [snapshot.base, snapshot.head])).includes(null))
    return null;
  const wanted = new Set(paths);
  const files = (await changeIn(repo, snapshot)).files.filter(({ path }) => wanted.has(path));
  return { change: { snapshot, files }, rules: CHANGE };
}

/** The diff to show with a run's report, masked. */
export async function diffsOfRun(repo: Repo | null, run: PastRun): Promise<FileDiff[]> {
  const { audit, findings, files, reviewers } = run.report;
  if (run.document) return [run.document];
  const read = files.filter(({ status }) => status !== 'skipped' || reviewers.length === 0);
  const wanted = await reviewedIn(repo, run, audit ? findings.map(({ file }) => file) : read.map(({ path }) => path));
  if (!wanted) return [];
  const { loadDiff } = await import('../review/diff.js');
  return (await loadDiff({ repo, config: DEFAULT_CONFIG }, wanted)).files;
}
