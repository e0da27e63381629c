import type { Env } from '../core/env.js';
import type { ModelError } from '../core/errors.js';
import { digest } from '../core/hash.js';
import { withCache } from './cache.js';
import type { Model } from './types.js';

const COOLDOWN_MS = 30 * 60 * 1000;
const FOLDER = 'cooldown';

/** For a while after its account was refused, a model goes to the back of every queue. */
interface Cooldown {
  until: number;
  /** The refusal, for `doctor`, which cannot ask for it without a paid call. */
  message?: string;
  hint?: string | null;
}

function recordKey({ name, settings }: Model): string {
  return digest([name, settings.command, settings.model, settings.baseUrl]);
}

/** A quota belongs to the user, not to a repository, so it is noted in the user's cache. */
export function startCooldown(model: Model, env: Env, refusal?: ModelError): void {
  const cooldown = { until: Date.now() + COOLDOWN_MS, message: refusal?.message, hint: refusal?.hint };
  withCache<Cooldown, void>(env, FOLDER, (records) => records.put(recordKey(model), cooldown));
}

export function endCooldown(model: Model, env: Env): void {
  withCache(env, FOLDER, (records) => records.remove(recordKey(model)));
}

export function currentCooldown(model: Model, env: Env): Cooldown | null {
  const cooldown = withCache<Cooldown, Cooldown | null>(env, FOLDER, (records) => records.get(recordKey(model)));
  return cooldown && cooldown.until > Date.now() ? cooldown : null;
}

export function isCoolingDown(model: Model, env: Env): boolean {
  return currentCooldown(model, env) !== null;
}
