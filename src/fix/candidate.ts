import { withoutSecrets } from '../checks/mask.js';
import { type ChangedFile, stepsOf } from '../core/change.js';
import { blockingFindings, type Finding } from '../core/finding.js';
import { listChanges } from '../git/changes.js';
import { readDiffs } from '../git/diff.js';
import { patchText } from '../git/patch.js';
import type { Repo } from '../git/repo.js';
import type { Previous } from '../ledger/ledger.js';
import { hasStep } from '../ledger/rules.js';
import type { Context } from '../review/context.js';
import { type Change, pathsIn, touching, type Vouching } from '../review/request.js';
import { review } from '../review/review.js';
import type { Reviewed } from '../review/reviewed.js';
import { overreach } from './guard.js';
import { readTexts } from './verify.js';

/** A state of the change that a fixer left, and that `fix.verify` has passed. */
interface FixedState {
  change: Change;
  /** The last review that models made. */
  after: Reviewed;
  cycle: number;
  /** Every finding that the fixer was given on the way. */
  given: readonly Finding[];
  verifyWarnings: string[];
}

/** A fixed state that has been reviewed. */
export interface Candidate {
  reviewed: Reviewed;
  /** From the unfixed head, masked. */
  patch: string;
  /** Why it may not be applied without a person's yes. */
  warnings: string[];
  /** Those of them that came from `fix.verify`. */
  verifyWarnings: string[];
  /** What blocks, and what else was to be fixed and is not. */
  open: Finding[];
  /** Its re-review is complete, nothing in it blocks, and it mends something. */
  passed: boolean;
}

/** The change after a fix: the files that it had, and any others that the fix touched. */
export async function movedTo(
  repo: Repo,
  change: Change,
  head: string,
  touched: readonly ChangedFile[],
): Promise<Change> {
  const all = await listChanges(repo, change.snapshot.base, head);
  return { snapshot: { ...change.snapshot, head }, files: touching(all, pathsIn([...change.files, ...touched])) };
}

export async function maskedPatch(repo: Repo, from: string, to: string): Promise<string> {
  const paths = (await listChanges(repo, from, to)).map(({ oldPath }) => oldPath);
  const before = [...(await readTexts(repo, from, paths)).values()];
  return withoutSecrets(await patchText(repo, from, to), before);
}

/**
 * A re-review sees only what changed since the last one. So it is asked about a file only if all that the fix did to it
 * before then has been vouched for.
 */
async function vouchingFor(
  repo: Repo,
  files: readonly ChangedFile[],
  unfixed: string,
  last: Previous,
): Promise<Vouching> {
  const { vouched = [] } = last.review;
  const earlier = files.length > 0 && last.head !== unfixed ? stepsOf(await listChanges(repo, unfixed, last.head)) : [];
  const doubted = new Set(earlier.flatMap((step) => (hasStep(vouched, step) ? [] : step.path)));
  const steps = stepsOf(files).filter(({ path }) => !doubted.has(path));
  return {
    held: steps.filter((step) => hasStep(earlier, step)),
    asked: steps.filter((step) => !hasStep(earlier, step)),
  };
}

export async function reviewCandidate(
  ctx: Context<Repo>,
  { start, wanted }: { start: Reviewed; wanted: readonly Finding[] },
  { change, after, cycle, given, verifyWarnings }: FixedState,
): Promise<Candidate> {
  const { rules, options, hook } = start.request;
  const previous = { head: after.request.change.snapshot.head, review: after.review };
  const snapshot = { ...change.snapshot, base: start.request.change.snapshot.head };
  const files = await listChanges(ctx.repo, snapshot.base, snapshot.head);
  const { forPerson, toVouchFor } = overreach(await readDiffs(ctx.repo, snapshot.base, snapshot.head, files), {
    scope: ctx.config.fix.scope,
    changed: pathsIn(start.request.change.files),
    cited: new Set(given.map(({ file }) => file)),
    ownFiles: ctx.configFiles.ownFiles,
  });
  const vouching = await vouchingFor(ctx.repo, toVouchFor, snapshot.base, previous);
  const reviewed = await review(ctx, { change, rules, options, hook, previous, cycle, vouching });
  const { complete, readers, vouched = [] } = reviewed.review;
  const isClear = complete && blockingFindings(reviewed).length === 0;

  const unvouched = toVouchFor.filter((file) => !stepsOf([file]).every((step) => hasStep(vouched, step)));
  const warnings = [
    ...verifyWarnings,
    ...forPerson,
    ...unvouched.map(({ path }) => `it changes ${path}, and the re-review did not vouch for that`),
  ];
  if (change.files.length === 0) warnings.push('it takes back the whole change');
  else if (isClear && readers.length === 0) warnings.push('it leaves nothing in the change that a model reads');

  const ids = new Set(wanted.map(({ id }) => id));
  // A blocking finding in the backlog counts as dismissed, which does not make it fixed.
  const open = reviewed.findings.filter(
    ({ blocking, id, state }) => blocking || (ids.has(id) && !['fixed', 'refuted'].includes(state)),
  );
  const patch = await maskedPatch(ctx.repo, snapshot.base, snapshot.head);
  return { reviewed, warnings, verifyWarnings, open, patch, passed: isClear && open.length < wanted.length };
}

/** Lower is better: a pass, then the fewest open findings, then what no model read. */
export function rank({ reviewed: { review }, passed, open }: Candidate): number {
  const wasRead = review.complete && review.readers.length > 0;
  return (passed ? 0 : wasRead ? 1e6 : 2e6) + open.length;
}
