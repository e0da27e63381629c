import { withoutSecrets } from '../checks/mask.js';
import { IncompleteError, type ModelError, UsageError } from '../core/errors.js';
import type { Finding } from '../core/finding.js';
import { covers } from '../findings/rulings.js';
import { findRepo } from '../git/repo.js';
import { noReviewerError } from '../models/choose.js';
import type { Model } from '../models/types.js';
import { rebuttalPrompt } from '../prompt/prompts.js';
import { Caller, describeFailures, firstAnswer } from '../review/caller.js';
import { inCheckout } from '../review/checkout.js';
import { type Context, openContext } from '../review/context.js';
import { loadDiff } from '../review/diff.js';
import type { Host } from '../review/host.js';
import { readyReviewers } from '../review/reviewers.js';
import { dismissalKey, type Store } from '../store/store.js';
import { findFinding, type Reported, reviewedIn } from './history.js';
import { committedTree } from './hook.js';

interface Ruled {
  dismissed: boolean;
  /** The reviewer's answer to an agent's reason. */
  answer: string | null;
}

export type DismissResult = Ruled & { finding: Finding };

export function undoDismissal(store: Store, id: string): Finding {
  const own = store.dismissals.all().filter(({ finding }) => finding.id === id);
  // A reworded finding may be reported under another id than the one that was dismissed.
  const raised = own.length === 0 ? findFinding(store, id).finding : null;
  const matches = raised
    ? store.dismissals.all().filter(({ finding }) => finding.id === raised.id || covers(finding, raised))
    : own;
  const [first] = matches;
  if (!first) throw new UsageError(`${id} is not dismissed`, '`reviewgate show` gives the state of each finding.');
  for (const { finding } of matches) store.dismissals.remove(dismissalKey(finding));
  return first.finding;
}

async function putToReviewer(ctx: Context, { report, finding }: Reported, reason: string): Promise<Ruled> {
  const { store, config, host, log } = ctx;
  const raisedIt = (name: string): number => Number(finding.reviewers.includes(name));
  const reviewers = await readyReviewers(ctx);
  const models = reviewers.queue.toSorted((a, b) => raisedIt(b.name) - raisedIt(a.name));
  if (models.length === 0) throw noReviewerError(reviewers.config, ctx.author, host.env);
  const run = store.runs.get(report.id);
  const paths = report.files.map(({ path }) => path);
  const wanted = await reviewedIn(ctx.repo, { report, document: run?.document ?? null }, paths);
  if (!wanted)
    throw new UsageError(
      'git no longer has the change that this finding is about',
      'Review it again first: reviewgate run',
    );

  const { files, masker, maskedTexts } = await loadDiff(ctx, wanted);
  const diff = files.find(({ path }) => path === finding.file) ?? null;
  const prompt = rebuttalPrompt(finding, masker.mask(reason), diff, config.limits.packetBytes);
  const failures = new Map<Model, ModelError>();
  const found = await inCheckout(ctx, { tree: run?.document ? null : report.target.head, maskedTexts }, (cwd) => {
    const caller = new Caller(ctx, { cwd, masker });
    return firstAnswer(models, failures, (model) => {
      host.onProgress({ stage: 'asking', who: model.name });
      return caller.review(model, prompt);
    });
  });
  if (run) store.runs.put(report.id, { ...run, replies: [...run.replies, ...log.replies] });
  if (!found)
    throw new IncompleteError(
      `no reviewer could rule on it (${describeFailures(failures).join('; ')})`,
      'The finding stands. Stop and ask the person.',
    );
  return {
    dismissed: found.answer.resolved.includes(finding.id),
    answer: `${found.model.name}: ${found.answer.summary}`,
  };
}

/** An agent's reason holds only if the reviewer accepts it, and the same reason always gets the same answer. */
async function rebut(ctx: Context, { report, finding }: Reported, reason: string): Promise<Ruled> {
  const { attempts } = ctx.ledger;
  const refuse = (answer: string) => ({ dismissed: false, answer });
  if (finding.source === 'check') return refuse('Only a person can dismiss a local check. Stop and ask the person.');
  const { count, answer } = attempts.refusals(finding, reason);
  if (answer) return refuse(answer);
  if (count >= ctx.config.maxCycles)
    return refuse(`The reviewer has turned down ${count} reasons. Stop and ask the person.`);
  const ruled = await putToReviewer(ctx, { report, finding }, reason);
  if (!ruled.dismissed) attempts.refused(finding, reason, ruled.answer ?? '');
  return ruled;
}

export async function dismissFinding(host: Host, id: string, reason: string, config?: string): Promise<DismissResult> {
  if (reason.trim() === '') throw new UsageError('the reason is empty', 'Say why the finding is wrong: --reason "…"');
  const repo = await findRepo(host.cwd, host.env);
  // The committed config names the reviewer, so that an agent cannot choose its own judge.
  const ctx = await openContext(host, { config }, { repo, configBase: repo ? committedTree(repo) : undefined });
  const { finding, report } = findFinding(ctx.store, id);
  if (finding.source === 'check' && !finding.file)
    throw new UsageError(
      `${finding.id} is a failed command, which cannot be dismissed`,
      'Make it pass, or take it out of "checks".',
    );
  const safeReason = await withoutSecrets(reason.trim());
  const ruled = ctx.agent ? await rebut(ctx, { report, finding }, safeReason) : { dismissed: true, answer: null };
  if (ruled.dismissed) ctx.store.dismiss(finding, safeReason, ctx.agent ?? 'person');
  return { finding, ...ruled };
}
