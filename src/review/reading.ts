import { ModelError } from '../core/errors.js';
import { digest } from '../core/hash.js';
import { inParallel } from '../core/parallel.js';
import type { Unfinished } from '../ledger/paid-work.js';
import type { Model } from '../models/types.js';
import { halve } from '../prompt/plan.js';
import { crossCheckPrompt } from '../prompt/prompts.js';
import { announce } from './announce.js';
import { type Caller, firstAnswer } from './caller.js';
import type { Context } from './context.js';
import type { Plan } from './plan.js';
import type { Panel } from './reviewers.js';
import { type Answer, promptFor, schedule, type Task } from './schedule.js';
import { withVouches } from './vouches.js';

/** Under this size a timeout means a stuck reviewer, and half a packet would only wait again. */
const WORTH_HALVING_BYTES = 8000;

const CROSS_CHECK = 'cross-check';

/** The calls of one plan: every packet, by every member of the panel, with fallbacks and halving where a call fails. */
export class Reading {
  readonly answers: Answer[];
  /** Each model's last failure that it did not recover from. */
  readonly errors = new Map<Model, ModelError>();
  /** Packets that neither their member's first choice nor any fallback could read. */
  readonly unread: { task: Task; error: ModelError }[] = [];
  crossCheck: Answer | 'failed' | null = null;
  private readonly panel: Panel;
  private readonly tasks: Task[];
  private done = 0;
  private earlierNotes: string[] = [];
  /** The models that each member has used, in order. */
  private readonly used: Model[][];

  constructor(
    private readonly ctx: Context,
    private readonly plan: Plan,
    private readonly caller: Caller,
    private readonly unfinished: Unfinished | null,
  ) {
    ({ panel: this.panel, tasks: this.tasks, reused: this.answers } = schedule(plan, unfinished?.replies.all()));
    this.used = this.panel.firstChoices.map((model) => [model]);
  }

  async run(crossCheck: boolean): Promise<void> {
    const { rounds } = this.plan;
    const members = this.used.length;
    const readAll = (first: boolean): Promise<unknown> =>
      inParallel(
        this.tasks.filter(({ round }) => round.first === first),
        Math.max(this.ctx.config.limits.concurrency, members),
        async (task) => {
          await this.read(task, this.panel.candidates(task.member), true);
          this.done++;
          this.showProgress();
        },
      );

    this.showProgress();
    await readAll(true);
    if (rounds.some(({ first }) => first)) this.earlierNotes = this.summaries();
    await readAll(false);

    const wasSplit = this.answers.length > rounds.length * members || this.tasks.some(({ part }) => part.of > 1);
    if (crossCheck && wasSplit && this.unreadPaths().size === 0) await this.checkAcross();
  }

  /** Files that got no reply from any member in some round, each with the reason. */
  unreadPaths(): Map<string, ModelError> {
    const missedBy = new Map<string, Set<number>>();
    const paths = new Map<string, ModelError>();
    for (const { task, error } of this.unread) {
      const diffs = task.chunks.length > 0 ? task.chunks.map(({ diff }) => diff) : this.plan.review;
      for (const { path } of diffs) {
        const key = `${task.round.id} ${path}`;
        const members = (missedBy.get(key) ?? new Set()).add(task.member);
        missedBy.set(key, members);
        if (members.size === this.used.length) paths.set(path, error);
      }
    }
    return paths;
  }

  private note(who: string): void {
    this.ctx.host.onProgress({ stage: 'note', who });
  }

  private showProgress(): void {
    const [done, total] = [this.done, this.tasks.length];
    const who = this.used.map((models) => models.at(-1)?.name).join(', ');
    if (done < total) this.ctx.host.onProgress({ stage: 'reviewing', who, done, total });
  }

  private takeOver(member: number, model: Model, { code }: ModelError): void {
    const used = this.used[member] ?? [];
    if (used.includes(model)) return;
    this.note(`${used.at(-1)?.name} failed (${code}), so ${model.name} takes over`);
    used.push(model);
    this.showProgress();
  }

  private summaries(): string[] {
    return this.answers.map(({ reply }) =>
      [reply.summary, ...reply.findings.map((claim) => `${claim.file}: ${claim.title}`)].join('\n'),
    );
  }

  private async read(task: Task, candidates: Model[], mayHalve: boolean, cause?: ModelError): Promise<void> {
    const [model, ...fallbacks] = candidates;
    if (!model) {
      if (cause) this.unread.push({ task, error: cause });
      return;
    }
    if (!this.panel.take(task.member, model)) return this.read(task, fallbacks, mayHalve, cause);
    if (cause) this.takeOver(task.member, model, cause);
    const prompt = promptFor(this.plan, task, this.earlierNotes);
    try {
      const { advisory, toVouchFor = [] } = this.plan.context;
      const reply = await this.caller.review(model, prompt, advisory, toVouchFor.length > 0);
      this.save(task.round.id, task.chunks, { model, reply: withVouches(reply, toVouchFor, task.chunks) });
      if (this.tasks.length > 1) announce(this.ctx, model.name, reply.findings);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      const isLarge = task.chunks.length > 1 || prompt.length > WORTH_HALVING_BYTES;
      const halves =
        mayHalve && (error.code === 'TOO_LARGE' || (error.code === 'TIMEOUT' && isLarge)) && halve(task.chunks);
      if (!halves) {
        this.errors.set(model, error);
        return this.read(task, fallbacks, mayHalve, error);
      }
      this.note(`${model.name} failed (${error.code}), so it gets that packet in two halves`);
      const part = { ...task.part, of: task.part.of + 1 };
      await inParallel(halves, 2, (chunks) => this.read({ ...task, chunks, part }, candidates, false));
    }
  }

  private save(pass: string, chunks: Task['chunks'], answer: Answer): void {
    this.answers.push(answer);
    const reader = this.plan.reviewers.fingerprint(answer.model);
    const pieces = chunks.map(({ id, diff }) => ({ id, path: diff.path }));
    const saved = { pass, reader, pieces, reply: answer.reply };
    this.ctx.store.tryTo(() => this.unfinished?.replies.put(digest([pass, reader, pieces]), saved));
  }

  /** No packet saw the whole change, so one more call looks for what falls between them. */
  private async checkAcross(): Promise<void> {
    const { context, reviewers } = this.plan;
    const models = [...new Set([...this.answers.map(({ model }) => model), ...this.panel.candidates(0)])];
    const prompt = crossCheckPrompt(context, this.summaries(), this.ctx.config.limits.packetBytes);
    const found = await firstAnswer(models, this.errors, async (model) => {
      const saved = this.unfinished?.replies.get(digest([CROSS_CHECK, reviewers.fingerprint(model), []]));
      if (saved) return saved.reply;
      this.ctx.host.onProgress({ stage: 'cross-checking', who: model.name });
      return this.caller.review(model, prompt, context.advisory);
    });
    this.crossCheck = found ? { model: found.model, reply: found.answer } : 'failed';
    if (this.crossCheck !== 'failed') this.save(CROSS_CHECK, [], this.crossCheck);
  }
}
