import { ModelError } from '../../core/errors.js';
import { digest } from '../../core/hash.js';
import { inParallel } from '../../core/parallel.js';
import type { Model } from '../../models/types.js';
import { halve } from '../../prompt/plan.js';
import { crossCheckPrompt } from '../../prompt/prompts.js';
import type { PromptContext } from '../../prompt/types.js';
import type { Unfinished } from '../../store/store.js';
import { type Caller, firstAnswer } from '../caller.js';
import { remember, type Session } from '../session.js';
import type { Panel } from './panel.js';
import type { Plan } from './plan.js';
import { readerOf } from './readers.js';
import { type Answer, promptFor, type Schedule, type Task } from './schedule.js';

/** Under this size a timeout means a stuck reviewer, and half a packet would only wait again. */
const WORTH_HALVING_BYTES = 8000;

const CROSS_CHECK = 'cross-check';

/** The models' reading of one plan: every packet, by every seat, with spares and halving where a call fails. */
export class Reading {
  readonly answers: Answer[] = [];
  /** Each model's last failure that it did not recover from. */
  readonly errors = new Map<Model, ModelError>();
  /** Packets that nobody in their seat could read. */
  readonly unread: { task: Task; error: ModelError }[] = [];
  crossCheck: Answer | 'failed' | null = null;
  private readonly count = { done: 0, total: 0 };
  /** Who has sat in each seat, in order. */
  private readonly seated: Model[][];

  constructor(
    private readonly session: Session,
    private readonly plan: Plan,
    private readonly panel: Panel,
    private readonly caller: Caller,
    private readonly unfinished: Unfinished | null,
  ) {
    this.seated = panel.leads.map((lead) => [lead]);
  }

  async run({ tasks, reused }: Schedule): Promise<void> {
    const { config } = this.session;
    this.answers.push(...reused);
    this.count.total = tasks.length;
    const readAll = (some: Task[], brief: PromptContext): Promise<unknown> =>
      inParallel(some, Math.max(config.limits.concurrency, this.panel.leads.length), async (task) => {
        await this.read(task, brief, this.panel.candidates(task.seat), true);
        this.count.done++;
        this.showProgress();
      });

    this.showProgress();
    const first = tasks.filter((task) => task.pass.first);
    await readAll(first, this.plan.brief);
    const earlierNotes = this.plan.passes.some((pass) => pass.first) ? this.summaries() : [];
    await readAll(
      tasks.filter((task) => !task.pass.first),
      { ...this.plan.brief, earlierNotes },
    );

    const wasSplit =
      this.answers.length > this.plan.passes.length * this.panel.leads.length || tasks.some(({ part }) => part.of > 1);
    if (wasSplit && this.plan.brief.mode !== 'audit' && this.unreadPaths().size === 0) await this.checkAcross();
  }

  /** Files that some pass got no reply for, from any seat, each with the reason. */
  unreadPaths(): Map<string, ModelError> {
    const seatsMissing = new Map<string, Set<number>>();
    const paths = new Map<string, ModelError>();
    for (const { task, error } of this.unread) {
      const diffs = task.pieces.length > 0 ? task.pieces.map((piece) => piece.diff) : this.plan.review;
      for (const { path } of diffs) {
        const key = `${task.pass.id} ${path}`;
        const seats = (seatsMissing.get(key) ?? new Set()).add(task.seat);
        seatsMissing.set(key, seats);
        if (seats.size === this.panel.leads.length) paths.set(path, error);
      }
    }
    return paths;
  }

  private showProgress(): void {
    const who = this.seated.map((models) => models.at(-1)?.name).join(', ');
    if (this.count.done < this.count.total) this.session.host.onProgress({ stage: 'reviewing', who, ...this.count });
  }

  private takeOver(seat: number, model: Model, { code }: ModelError): void {
    const before = this.seated[seat]?.at(-1);
    if (this.seated[seat]?.includes(model)) return;
    this.seated[seat]?.push(model);
    this.session.host.onProgress({
      stage: 'note',
      who: `${before?.name} failed (${code}), so ${model.name} takes over`,
    });
    this.showProgress();
  }

  private summaries(): string[] {
    return this.answers.map(({ reply }) =>
      [reply.summary, ...reply.findings.map((claim) => `${claim.file}: ${claim.title}`)].join('\n'),
    );
  }

  private async read(
    task: Task,
    brief: PromptContext,
    candidates: Model[],
    mayHalve: boolean,
    cause?: ModelError,
  ): Promise<void> {
    const [model, ...spares] = candidates;
    if (!model) {
      if (cause) this.unread.push({ task, error: cause });
      return;
    }
    if (!this.panel.take(task.seat, model)) return this.read(task, brief, spares, mayHalve, cause);
    if (cause) this.takeOver(task.seat, model, cause);
    const prompt = promptFor(this.session, brief, task);
    try {
      const reply = await this.caller.review(model, prompt, brief.advisory);
      this.keep(
        task.pass.id,
        task.pieces.map(({ id, diff }) => ({ id, path: diff.path })),
        { model, seat: task.seat, reply },
      );
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      const isLarge = task.pieces.length > 1 || prompt.length > WORTH_HALVING_BYTES;
      const halves =
        mayHalve && (error.code === 'TOO_LARGE' || (error.code === 'TIMEOUT' && isLarge)) && halve(task.pieces);
      if (!halves) {
        this.errors.set(model, error);
        return this.read(task, brief, spares, mayHalve, error);
      }
      this.session.host.onProgress({
        stage: 'note',
        who: `${model.name} failed (${error.code}), so it gets that packet in two halves`,
      });
      const part = { ...task.part, of: task.part.of + 1 };
      await inParallel(halves, 2, (pieces) => this.read({ ...task, pieces, part }, brief, candidates, false));
    }
  }

  private keep(pass: string, pieces: { id: string; path: string }[], answer: Answer): void {
    this.answers.push(answer);
    const reader = readerOf(this.session, answer.model);
    const part = { pass, reader, pieces, reply: answer.reply };
    remember(this.session, () => this.unfinished?.parts.put(digest([pass, reader, pieces]), part));
  }

  /** No packet saw the whole change, so one more call looks for what falls between them. */
  private async checkAcross(): Promise<void> {
    const readers = [...new Set(this.answers.map(({ model }) => model))];
    const models = [...new Set([...readers, ...this.panel.candidates(0)])];
    const prompt = crossCheckPrompt(this.plan.brief, this.summaries(), this.session.config.limits.packetBytes);
    const found = await firstAnswer(
      models,
      async (model) => {
        const kept = this.unfinished?.parts.get(digest([CROSS_CHECK, readerOf(this.session, model), []]));
        if (kept) return kept.reply;
        this.session.host.onProgress({ stage: 'cross-checking', who: model.name });
        return this.caller.review(model, prompt, this.plan.brief.advisory);
      },
      (model, error) => this.errors.set(model, error),
    );
    this.crossCheck = found ? { model: found.model, seat: 0, reply: found.answer } : 'failed';
    if (this.crossCheck !== 'failed') this.keep(CROSS_CHECK, [], this.crossCheck);
  }
}
