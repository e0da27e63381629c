import type { Env } from '../core/env.js';
import type { ModelError } from '../core/errors.js';
import { digest } from '../core/hash.js';
import { userCache } from './cache.js';
import type { Model } from './types.js';

const COOLDOWN_MS = 30 * 60 * 1000;
const cooldowns = (env: Env) => userCache<Cooldown>(env, 'cooldown');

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
export function startCooldown(model: Model, env: Env, { message, hint }: ModelError): void {
  cooldowns(env).put(recordKey(model), { until: Date.now() + COOLDOWN_MS, message, hint });
}

export function endCooldown(model: Model, env: Env): void {
  cooldowns(env).remove(recordKey(model));
}

export function currentCooldown(model: Model, env: Env): Cooldown | null {
  const cooldown = cooldowns(env).get(recordKey(model));
  return cooldown && cooldown.until > Date.now() ? cooldown : null;
}

export function isCoolingDown(model: Model, env: Env): boolean {
  return currentCooldown(model, env) !== null;
}
