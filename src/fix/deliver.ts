import type { FixResult } from '../core/report.js';
import { amendWithFix } from '../git/amend.js';
import { applyFix, type Fix } from '../git/apply.js';
import { packFix } from '../git/keep.js';
import type { Repo } from '../git/repo.js';
import type { Context } from '../review/context.js';
import type { Candidate } from './candidate.js';
import type { LoopResult } from './loop.js';

/** What becomes of a fix that passes. */
export interface FixOptions {
  /** `ask` needs a person's yes; `propose` only saves. */
  mode: 'ask' | 'apply' | 'propose';
  /** Put the fix in the index as well as the work tree. */
  stage: boolean;
  /** The index is the commit's own, so what it holds will not be staged when a saved fix is applied. */
  indexIsTemporary?: boolean;
  /** Rewrite this commit, which is HEAD. */
  amend?: string;
  /** A hook manager that is hiding unstaged edits, which staging a fix could destroy. */
  heldBy?: string;
}

/** Applies a fix that passed, if it may be; else returns why it stays saved. */
async function offer(ctx: Context<Repo>, fix: Fix & Candidate, options: FixOptions): Promise<string | null> {
  const { person, signal } = ctx.host;
  const needsYes = fix.warnings.length > 0 ? `it needs a person's yes, because ${fix.warnings.join('; ')}` : null;
  if (options.heldBy)
    return needsYes ?? `it passed re-review, but ${options.heldBy} hides unstaged edits while hooks run`;
  if (options.mode === 'propose') return needsYes ?? 'it passed re-review';
  if (needsYes || options.mode === 'ask') {
    if (!person) return needsYes ?? 'there is nobody to ask';
    if (!(await person.acceptsPatch(fix.patch, fix.warnings))) return 'it was declined';
  }
  const result = options.amend
    ? await amendWithFix(ctx.repo, options.amend, fix, signal)
    : await applyFix(ctx.repo, { ...fix, stage: options.stage }, signal);
  return result.applied ? null : `it clashes with edits in ${result.clashes.join(', ')}; nothing was changed`;
}

/** Saves the loop's best patch first, so that it is never lost, then applies it where that is allowed. */
export async function deliver(
  ctx: Context<Repo>,
  from: string,
  loop: LoopResult,
  options: FixOptions,
): Promise<FixResult> {
  const { best, attempts, fixer } = loop;
  const checkedByOwnFamily = best?.reviewed.review.readers.some(({ family }) => family === fixer?.family) ?? false;
  const remaining = best?.open ?? [];
  const common = { fixer: fixer?.name ?? null, checkedByOwnFamily, attempts, remaining, patch: best?.patch ?? null };
  if (!best) return { ...common, status: 'none', reason: loop.reason };

  const { repo, store } = ctx;
  const { id } = ctx.log;
  const to = best.reviewed.request.change.snapshot.head;
  const stage = options.stage && !options.indexIsTemporary;
  store.fixes.put(id, { id, fix: await packFix(repo, from, to), stage, needsYes: best.warnings, gitDir: repo.gitDir });
  const whyNot = best.passed ? await offer(ctx, { from, to, ...best }, options) : loop.reason;
  return { ...common, status: whyNot ? 'saved' : 'applied', reason: whyNot ?? loop.reason };
}
