import type { Masker } from '../checks/mask.js';
import { ModelError } from '../core/errors.js';
import type { Reply } from '../core/finding.js';
import { type ReviewerResult, totalUsage, type Usage } from '../core/report.js';
import { clip } from '../core/text.js';
import { parseChallengeReply, parseReply } from '../findings/reply.js';
import type { ChallengeAnswer } from '../findings/reply-schema.js';
import { challengeSchema, replySchema } from '../findings/wire-schema.js';
import { callModel } from '../models/call.js';
import type { Model, ModelCall } from '../models/types.js';
import type { Context } from './context.js';
import { masked } from './diff.js';
import type { Host } from './host.js';

/** The history is kept for good, so a runaway reply is cut there, after it has been read whole. */
const RAW_REPLY_LIMIT = 200_000;

/** Failures that the next call to the same model would meet too. */
const LASTING = new Set(['CLI_NOT_FOUND', 'AUTH_ERROR', 'RATE_LIMIT', 'NETWORK', 'PERMISSION', 'SANDBOX']);

export interface Question<T> extends Pick<ModelCall, 'role' | 'prompt'> {
  schema?: ModelCall['schema'];
  web?: boolean;
  /** Throws a `ModelError` when the text is no answer. */
  read(text: string): T;
}

export function addUsage(a: Usage | null, b: Usage | null): Usage | null {
  return a && b ? totalUsage([a, b]) : (a ?? b);
}

/** Makes model calls in one folder: retries where that can help, masks what comes back, and keeps the tally. */
export class Caller {
  private readonly tally = new Map<string, ReviewerResult>();
  private readonly firstCallAt = new Map<string, number>();
  private readonly unusable = new Map<string, ModelError>();

  constructor(
    private readonly ctx: Pick<Context, 'config' | 'author' | 'log'> & {
      host: Pick<Host, 'env' | 'signal' | 'beforeCall' | 'afterCall'>;
    },
    /** `autoEffort` is what `effort: "auto"` means here. With `quick`, no call gets tools. */
    private readonly place: { cwd: string; masker: Masker; cycle?: number; autoEffort?: string; quick?: boolean },
  ) {}

  async ask<T>(model: Model, question: Question<T>): Promise<T> {
    const known = this.unusable.get(model.name);
    if (known) throw known;
    try {
      return await this.once(model, question).catch((error: unknown) => {
        if (error instanceof ModelError && error.retryable) return this.once(model, question);
        throw error;
      });
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      const safe = new ModelError(error.code, await masked(this.place.masker, error.message), {
        hint: error.hint ?? undefined,
      });
      if (LASTING.has(safe.code)) this.unusable.set(model.name, safe);
      throw safe;
    }
  }

  /** A call whose answer is a reviewer's reply. */
  review(model: Model, prompt: string, advisory = false, vouches = false): Promise<Reply> {
    const read = (text: string): Reply => {
      const parsed = parseReply(text, prompt, this.ctx.config.blockOn);
      if ('reply' in parsed) return parsed.reply;
      throw new ModelError('BAD_OUTPUT', parsed.unreadable, { hint: '`reviewgate show --raw` prints what it said.' });
    };
    return this.ask(model, { role: 'review', prompt, schema: replySchema(advisory, vouches), read });
  }

  /** A call that rules on a finding. Null if the answer holds no ruling. */
  challenge(model: Model, prompt: string): Promise<ChallengeAnswer | null> {
    const read = (text: string): ChallengeAnswer | null => parseChallengeReply(text, prompt);
    return this.ask(model, { role: 'challenge', prompt, schema: challengeSchema(), read });
  }

  /** The model's line in the report, so far. */
  result(model: Model, error: ModelError | null = null): ReviewerResult {
    const result = this.tally.get(model.name) ?? {
      name: model.name,
      family: model.family,
      model: model.settings.model ?? null,
      effort: this.effort(model),
      status: 'ok',
      error: null,
      ms: 0,
      usage: null,
      selfReview: this.ctx.author.families.includes(model.family),
    };
    if (!error) return result;
    const { code, message, hint } = error;
    return { ...result, status: 'failed', error: { code, message, ...(hint && { hint }) } };
  }

  private effort(model: Model): string | null {
    const effort = model.settings.effort ?? this.ctx.config.effort;
    return effort === 'auto' ? (this.place.autoEffort ?? 'medium') : effort;
  }

  private async keep(model: Model, role: ModelCall['role'], text: string): Promise<void> {
    const { cycle = 1 } = this.place;
    this.ctx.log.replies.push({
      cycle,
      role,
      model: model.name,
      text: clip(await masked(this.place.masker, text), RAW_REPLY_LIMIT),
    });
  }

  private async once<T>(model: Model, { role, prompt, schema = null, web = false, read }: Question<T>): Promise<T> {
    const { env, signal, beforeCall, afterCall } = this.ctx.host;
    signal.throwIfAborted();
    beforeCall?.();
    const timeoutMs = this.ctx.config.timeoutSeconds * 1000;
    const startedAt = this.firstCallAt.get(model.name) ?? Date.now();
    this.firstCallAt.set(model.name, startedAt);
    const { cwd, quick } = this.place;
    const call = { role, prompt, schema, web, cwd, quick, effort: this.effort(model), timeoutMs, env, signal };
    const sentAt = Date.now();
    const answer = await callModel(model, call).catch(async (error: unknown) => {
      this.tally.set(model.name, { ...this.result(model), ms: Date.now() - startedAt });
      if (error instanceof ModelError && error.raw) await this.keep(model, role, error.raw);
      throw error;
    });
    afterCall?.({ role, promptBytes: Buffer.byteLength(prompt), ms: Date.now() - sentAt, usage: answer.usage });
    const before = this.result(model);
    this.tally.set(model.name, {
      ...before,
      model: answer.model ?? before.model,
      effort: answer.effort,
      ms: Date.now() - startedAt,
      usage: addUsage(before.usage, answer.usage),
    });
    await this.keep(model, role, answer.text);
    return masked(this.place.masker, read(answer.text));
  }
}

/** The first answer from `models`, tried in order. `failures` gains the error of each model that gave none. */
export async function firstAnswer<T>(
  models: readonly Model[],
  failures: Map<Model, ModelError>,
  ask: (model: Model) => Promise<T>,
): Promise<{ model: Model; answer: T } | null> {
  for (const model of models) {
    try {
      return { model, answer: await ask(model) };
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      failures.set(model, error);
    }
  }
  return null;
}

export function describeFailures(failures: ReadonlyMap<Model, ModelError>): string[] {
  return [...failures].map(([{ name }, { code, message }]) => `${name}: ${code}: ${message}`);
}
