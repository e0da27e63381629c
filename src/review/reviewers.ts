import type { Config } from '../config/types.js';
import type { Env } from '../core/env.js';
import { digest } from '../core/hash.js';
import { type Eligible, eligibleReviewers, mayReview, resolveModel } from '../models/choose.js';
import type { Author, Model } from '../models/types.js';
import { quickInstructions } from '../prompt/templates.js';
import type { Fingerprint, Review } from '../store/shapes.js';
import type { Context } from './context.js';

/** Who may review one author's work under one config. */
export class Reviewers {
  private found: Eligible | undefined;

  constructor(
    readonly config: Config,
    private readonly author: Author,
    private readonly env: Env,
  ) {}

  /** Looked for only when needed, since a cached commit needs no installed model. */
  get eligible(): Eligible {
    this.found ??= eligibleReviewers(this.config, this.author, this.env);
    return this.found;
  }

  /** In the order to try them. */
  get queue(): Model[] {
    return this.eligible.queue;
  }

  /** How many review side by side: what was asked for, as far as there are reviewers. */
  get panelSize(): number {
    const { panel } = this.config;
    return panel === 1 ? 1 : Math.min(panel === 'all' ? Number.POSITIVE_INFINITY : panel, this.queue.length);
  }

  get quick(): boolean {
    return this.config.depth === 'quick';
  }

  fingerprint({ name, family, type, settings }: Model, quick = this.quick): Fingerprint {
    const effort = settings.effort ?? this.config.effort;
    const identity = [type, family, settings.command, settings.baseUrl, settings.model, effort];
    const parts = [identity, effort === 'auto' && this.config.maxEffort];
    if (!quick) return { name, family, settings: digest(parts) };
    return { name, family, settings: digest([...parts, quickInstructions()]), quick };
  }

  /** Whether `reader` is this model as it is set up today, and read at least as closely as is asked for. */
  standsFor(reader: Fingerprint, model: Model): boolean {
    const { name, settings } = this.fingerprint(model, !!reader.quick);
    return this.isDeepEnough(reader) && reader.name === name && reader.settings === settings;
  }

  /** Whether an earlier review is one that these reviewers could have made. */
  couldHaveMade({ readers, seats }: Pick<Review, 'readers' | 'seats'>): boolean {
    const isOneOfThem = (reader: Fingerprint): boolean =>
      mayReview(reader.family, this.author, this.config) && this.isConfigured(reader);
    return readers.length > 0 && readers.every(isOneOfThem) && seats >= this.panelSize;
  }

  private isDeepEnough(reader: Fingerprint): boolean {
    return this.quick || !reader.quick;
  }

  private isConfigured(reader: Fingerprint): boolean {
    const { config } = this;
    const { name } = reader;
    if (config.reviewers.includes(name)) return this.standsFor(reader, resolveModel(name, config));
    // "service:family" was chosen from a service's list. The service stays listed by itself while that cannot be read.
    const [service = '', family] = name.split(':');
    const isListed = !!family && config.reviewers.includes(service) && !resolveModel(service, config).settings.model;
    return isListed && this.isDeepEnough(reader);
  }
}

export async function readyReviewers(ctx: Context): Promise<Reviewers> {
  return new Reviewers(await ctx.readyConfig(), ctx.author, ctx.host.env);
}

/** The members of a panel, by number. Each has its first choice of model, and takes a fallback when that one fails. */
export class Panel {
  readonly firstChoices: Model[];
  private readonly fallbacks: Model[];
  private readonly takenBy = new Map<Model, number>();

  constructor(readonly reviewers: Reviewers) {
    const { queue, panelSize } = reviewers;
    const firstOfFamily = (model: Model): boolean => queue.find(({ family }) => family === model.family) === model;
    const ordered =
      panelSize === 1 ? queue : [...queue.filter(firstOfFamily), ...queue.filter((model) => !firstOfFamily(model))];
    this.firstChoices = ordered.slice(0, panelSize);
    this.fallbacks = ordered.slice(panelSize);
  }

  /** The member's first choice, then the fallbacks that no other member has taken. */
  candidates(member: number): Model[] {
    const free = this.fallbacks.filter((model) => (this.takenBy.get(model) ?? member) === member);
    return [...this.firstChoices.slice(member, member + 1), ...free];
  }

  /** False if another member has the model: one model in two places would agree with itself. */
  take(member: number, model: Model): boolean {
    if (!this.candidates(member).includes(model)) return false;
    if (this.fallbacks.includes(model)) this.takenBy.set(model, member);
    return true;
  }
}
