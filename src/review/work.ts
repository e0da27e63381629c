import { stepsOf } from '../core/change.js';
import { sum } from '../core/collections.js';
import { unsureEncodingNotice } from '../core/encoding.js';
import type { Finding } from '../core/finding.js';
import { digest } from '../core/hash.js';
import { loadExeca } from '../core/platform/process-group.js';
import type { FileResult } from '../core/report.js';
import { oneLine } from '../core/text.js';
import { generatedMatcher } from '../git/attributes.js';
import { gitHasStarted } from '../git/run.js';
import { treeEntries } from '../git/tree.js';
import type { Known, Previous } from '../ledger/ledger.js';
import type { Unfinished } from '../ledger/paid-work.js';
import type { Review } from '../store/shapes.js';
import { type HeldCheckout, holdCheckout } from './checkout.js';
import { ranked } from './collect.js';
import type { CommandResults } from './commands.js';
import type { Context } from './context.js';
import { loadDiff, type MaskedDiff, pathsNotReadWhole } from './diff.js';
import { type Plan, planReview } from './plan.js';
import type { Policy } from './policy.js';
import { askModels } from './read.js';
import type { Request } from './request.js';
import { unreadReview, weigh } from './reviewed.js';
import type { Reviewers } from './reviewers.js';
import { Selection } from './selection.js';

/** Sees the plan before any call is made, and may cut it down or throw. */
export type Approval = (plan: Plan, unfinished: Unfinished | null) => Promise<Plan>;

/** A loaded change, as each later step of the pipeline gets it. */
export interface Loaded {
  readonly ctx: Context;
  readonly request: Request;
  readonly policy: Policy;
  readonly diff: MaskedDiff;
  readonly selection: Selection;
  readonly previous: Previous | undefined;
}

/** The steps of one review that the ledger could not answer. */
export class Work {
  commands: CommandResults = { failed: [], passed: [] };
  /** Dismissed findings that earlier passes leaned on. */
  private setAside: Finding[] = [];
  private checkout?: HeldCheckout;

  private constructor(
    private readonly loaded: Loaded,
    private readonly standing: Finding[] | undefined,
  ) {}

  static async load(ctx: Context, request: Request, policy: Policy, { previous, standing }: Known = {}): Promise<Work> {
    const diff = await loadDiff(ctx, request, {
      ownFiles: ctx.configFiles.ownFiles,
      isGenerated: generatedMatcher(policy.attributes),
    });
    const selection = new Selection(diff);
    for (const { path, guessedEncoding } of selection.review) {
      if (guessedEncoding) ctx.log.notices.add(unsureEncodingNotice(path, guessedEncoding));
    }
    for (const { path, content, oldBlob, newBlob } of diff.files) {
      if (content === 'too-large' && newBlob && newBlob !== oldBlob && !diff.unloaded)
        ctx.log.notices.add(`Too large to load, so not searched for secrets: ${oneLine(path, 400)}`);
    }
    return new Work({ ctx, request, policy, diff, selection, previous }, standing);
  }

  /** What is known if no model reads the change: the findings of the checks. */
  unread(reason = '', status: FileResult['status'] = 'skipped'): Review {
    const { ctx, diff, selection } = this.loaded;
    const files = diff.files.map(({ path }) => selection.skipped.get(path) ?? { path, status, reason });
    const findings = ranked(ctx.config, [...this.commands.failed, ...diff.findings, ...this.setAside]);
    return unreadReview({ findings, files, reason, stat: this.stat(), excused: diff.excused });
  }

  /** The same for a change that is left with nothing for a model to read. */
  settled(reason: string): Review {
    return { ...this.unread(reason), exempt: [...this.loaded.selection.skipped.keys()] };
  }

  /** Throws if part of the change was too large to load. */
  requireLoaded(): void {
    if (this.loaded.diff.unloaded) throw this.loaded.diff.unloaded;
  }

  /** A review that skips or samples a blocked file cannot end its block. Null if there is no such file. */
  async stillBlocked(): Promise<Review | null> {
    const { ctx, policy, diff } = this.loaded;
    const standing = await ctx.ledger.standingOn(policy.query, pathsNotReadWhole(diff));
    if (standing.length === 0) return null;
    const found = this.unread('an earlier review blocked a file that this one would not read whole');
    return { ...found, findings: [...standing, ...found.findings] };
  }

  /** Whether earlier passes cover every file that a model would read, as they do after a squash. */
  hasPassedInParts(): boolean {
    const { ctx, request, policy, selection } = this.loaded;
    if (!request.acceptsPasses || this.standing || selection.review.length === 0) return false;
    const passes = ctx.ledger.entries.passedAtCommit(policy.query, stepsOf(selection.review));
    this.setAside = ctx.ledger.entries.leanedOn(passes ?? []).filter(({ source }) => source === 'model');
    return passes !== null;
  }

  /** The plan alone, with nothing made ready for its calls. */
  plan(): Promise<Plan> {
    return planReview(this.loaded, this.commands.passed);
  }

  /** The plan to `read`. Unless it needs approval, its checkout is made meanwhile, so `release` must follow. */
  async prepare(approve?: Approval): Promise<Plan> {
    if (!approve) return planReview(this.loaded, this.commands.passed, (reviewers) => this.startCheckout(reviewers));
    const plan = await this.plan();
    return plan.review.length > 0 ? approve(plan, this.unfinished()) : plan;
  }

  async release(): Promise<void> {
    await this.checkout?.release();
  }

  /** Has the models read the plan, and caches the review if it is whole. */
  async read(plan: Plan): Promise<Review> {
    const { ctx, request, policy, diff } = this.loaded;
    const unfinished = this.unfinished();
    const { review: read, everyoneAnswered } = await askModels(this.loaded, plan, unfinished, this.checkout);
    const local = request.rules.checked === 'since' ? plan.foundSince : diff;
    // With no reply there is nothing to say that an earlier block has gone.
    const standing = read.readers.length === 0 && read.findings.length === 0 ? (this.standing ?? []) : [];
    const findings = ranked(ctx.config, [...local.findings, ...standing, ...read.findings]);
    const exempt = [...this.loaded.selection.skipped.keys()];
    const review = { ...read, stat: this.stat(), findings, excused: local.excused, exempt };

    // A pass waits for the members of the panel that failed. A block does not, or a retry could get rid of it.
    const isWhole = review.complete && (everyoneAnswered || weigh(ctx, request, findings).verdict === 'BLOCK');
    const isCached = isWhole && request.rules.cache === 'review';
    if (isCached) await ctx.ledger.cache(policy.query, review);
    ctx.store.tryTo(() => (isCached ? unfinished?.clear() : ctx.ledger.paid.pruneUnfinished()));
    return { ...review, findings: [...this.commands.failed, ...findings] };
  }

  private async startCheckout({ queue, quick }: Reviewers): Promise<void> {
    const { ctx, request, diff } = this.loaded;
    if (!ctx.repo || request.change.document || quick || queue.length === 0) return;
    const tree = request.change.snapshot.head;
    this.checkout = holdCheckout(ctx, { tree, maskedTexts: diff.maskedTexts });
    // Planning keeps Node busy, so it waits until git has listed the files and begun to write them.
    await Promise.allSettled([treeEntries(ctx.repo, tree), gitHasStarted().then(loadExeca)]);
    await gitHasStarted();
  }

  private stat(): Review['stat'] {
    const { files } = this.loaded.diff;
    return {
      files: files.length,
      added: sum(files.map(({ added }) => added)),
      removed: sum(files.map(({ removed }) => removed)),
    };
  }

  /** Audit replies are saved per file, so an interrupted audit can resume. Other replies hold only for that very change. */
  private unfinished(): Unfinished | null {
    const { ctx, request, policy, previous } = this.loaded;
    const { cache, questions = [] } = request.options;
    const perFile = request.rules.cache === 'replies';
    if (cache === false && !perFile) return null;
    return ctx.ledger.paid.unfinished(digest([perFile ? policy.id : policy.query.key, previous?.head, questions]));
  }
}
