import { UsageError } from '../../core/errors.js';
import type { Severity } from '../../core/finding.js';
import { digest } from '../../core/hash.js';
import type { AuditResult, FileResult } from '../../core/report.js';
import { compareText } from '../../core/text.js';
import { comparePlaces } from '../../findings/identity.js';
import { projectAt } from '../../fix/verify.js';
import type { Repo } from '../../git/repo.js';
import { takeSnapshot } from '../../git/snapshot.js';
import { isSourcePath } from '../../prompt/path-kinds.js';
import { openContext } from '../../review/context.js';
import type { Host } from '../../review/host.js';
import { AUDIT, type Change, type ReviewOptions, wholeTree } from '../../review/request.js';
import { review } from '../../review/review.js';
import { conclude, type Outcome } from '../conclude.js';
import type { Job } from '../gate.js';
import { openSettledRepo } from '../hook.js';
import { approveCost } from './cost.js';
import { fixAudit } from './fix.js';

export interface AuditOptions extends ReviewOptions {
  paths?: string[];
  /** File endings to audit in place of the known source ones. */
  ext?: string[];
  shard?: NonNullable<AuditResult['shard']>;
  /** Estimated prompt tokens that this run may send. */
  budget?: number;
  yes?: boolean;
  fix?: boolean;
  fixUpTo?: Severity;
}

/** By the path alone, so that every machine agrees and a file stays in its shard as it changes. */
function isInShard(path: string, shard: AuditOptions['shard']): boolean {
  return !shard || Number.parseInt(digest(path).slice(0, 8), 16) % shard.of === shard.index - 1;
}

/** The tracked files to audit, as they are on disk, and the others in scope with the reason that they are not. */
async function scope(
  repo: Repo,
  { paths = [], ext, shard }: AuditOptions,
): Promise<{ change: Change; others: FileResult[] }> {
  const snapshot = await takeSnapshot(repo, { kind: 'unstaged' }, paths);
  const whole = await wholeTree(repo, snapshot.head, 'audit', snapshot.paths);
  const named = new Set(snapshot.paths);
  const endings = ext?.map((ending) => `.${ending.replace(/^\*?\./, '').toLowerCase()}`);
  const isWanted = (path: string): boolean =>
    named.has(path) || (endings ? endings.some((ending) => path.toLowerCase().endsWith(ending)) : isSourcePath(path));
  if (!whole.files.some(({ path }) => isWanted(path))) {
    const what = endings ? `ends in ${endings.join(' or ')}` : 'is source code';
    throw new UsageError(
      `no tracked file${paths.length > 0 ? ` under ${paths.join(', ')}` : ''} ${what}`,
      'Name other paths, or choose file endings with --ext.',
    );
  }
  const ours = whole.files.filter(({ path }) => isInShard(path, shard));
  const reason = endings ? 'left out by --ext' : 'not source code';
  return {
    change: { ...whole, files: ours.filter(({ path }) => isWanted(path)) },
    others: ours.filter(({ path }) => !isWanted(path)).map(({ path }) => ({ path, status: 'skipped', reason })),
  };
}

/** A review of a whole code base, as a change in which every line is new. */
export async function auditJob(host: Host, options: AuditOptions): Promise<Job<Repo> & { others: FileResult[] }> {
  if (options.fix && (options.advisory || options.offline || options.shard))
    throw new UsageError('--fix cannot go with --advisory, --offline or --shard', 'Fix in a run of its own.');
  if (options.fix && options.quick)
    throw new UsageError(
      'an audit fixes only what has been challenged, which --quick leaves out',
      'Drop --quick or --fix.',
    );
  const repo = await openSettledRepo(host);
  const ctx = await openContext(host, options.fix ? { ...options, quick: false } : options, { repo });
  const { change, others } = await scope(repo, options);
  // Nothing is fixed or deferred on one model's word.
  return { ctx, others, request: { change, rules: AUDIT, options, challengesAll: options.fix } };
}

export async function runAudit(host: Host, options: AuditOptions): Promise<Outcome> {
  const { ctx, request, others } = await auditJob(host, options);
  const { languages, tooling } = await projectAt(ctx.repo, request.change.snapshot.head);
  if (languages.length > 0)
    host.onProgress({ stage: 'note', who: `auditing ${[...languages, ...tooling].join(', ')}` });

  const before = await review(ctx, request, approveCost(ctx, options));
  if (before.failure) throw before.failure;
  const { after, fixed, ...fixing } =
    options.fix && before.review.complete
      ? await fixAudit(ctx, before, options.fixUpTo ?? 'P1')
      : { after: before, fixed: null };

  const local = before.review.findings.filter(({ source }) => source === 'check').length;
  const counts = { raw: before.review.claims + local, unique: before.review.findings.length };
  // A fix may touch a file that was out of scope, and then it has been read.
  const byPath = new Map([...others, ...after.review.files].map((file) => [file.path, file]));
  return conclude(ctx, after, {
    ...fixing,
    files: [...byPath.values()].sort((a, b) => compareText(a.path, b.path)),
    filtered: after.filtered.toSorted(comparePlaces),
    audit: { ...counts, languages, tooling, shard: options.shard ?? null, fixed },
  });
}
