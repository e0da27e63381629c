import type { ModelType } from '../config/types.js';
import { type Env, omitVariables, withoutRepository } from '../core/env.js';
import { ModelError } from '../core/errors.js';
import { oneLine } from '../core/text.js';
import { withoutAgentMarkers } from './agents.js';
import { endCooldown, startCooldown } from './cooldown.js';
import { BRIEF_LIMIT, ReportedFailure } from './failure.js';
import { noteServedModel } from './in-use.js';
import { blameSandbox, cutsOff, sandboxAround } from './sandbox.js';
import type { Backend, Health, Model, ModelAnswer, ModelCall } from './types.js';

const BACKENDS: Record<ModelType, () => Promise<Backend>> = {
  codex: async () => (await import('./codex/backend.js')).codexBackend,
  claude: async () => (await import('./claude/backend.js')).claudeBackend,
  gemini: async () => (await import('./gemini/backend.js')).geminiBackend,
  command: async () => (await import('./command.js')).commandBackend,
  openai: async () => (await import('./openai.js')).openaiBackend,
};

/** Nothing in it may lead the child back to the user's repository or to the author's session. */
function childEnv(env: Env): Env {
  const detached = withoutAgentMarkers(withoutRepository(env));
  return omitVariables(detached, (name) => ['PWD', 'OLDPWD', 'INIT_CWD'].includes(name));
}

/** Servers quote the key that they reject. */
function withoutKeys(text: string, env: Env): string {
  return Object.entries(env)
    .filter(([name]) => /(KEY|TOKEN|SECRET|PASSWORD)$/i.test(name))
    .reduce((rest, [name, value = '']) => (value.length < 8 ? rest : rest.replaceAll(value, `$${name}`)), text);
}

function explained(error: ModelError, env: Env): ModelError {
  const message = withoutKeys(error.message, env);
  const { code, hint, retryable, raw } = error;
  return new ModelError(code, message, { hint: hint ?? undefined, retryable, raw: raw ?? undefined });
}

/** A limit for each minute is no quota: it is over before the next commit. */
function refusesAccount(error: ModelError): boolean {
  if (error instanceof ReportedFailure && error.obstacle === 'account') return true;
  return error.code === 'RATE_LIMIT' && !BRIEF_LIMIT.test(error.message);
}

/** The calls of one run come with one `env`, by which those to one model find what the others learnt of its service. */
const services = new WeakMap<Env, Map<string, { reached: boolean }>>();

function sharedService({ name }: Model, env: Env): { reached: boolean } {
  const byName = services.get(env) ?? new Map<string, { reached: boolean }>();
  const service = byName.get(name) ?? { reached: false };
  services.set(env, byName.set(name, service));
  return service;
}

/**
 * One call. A short outage is waited out; any other retry is for the caller to make, by the error's `retryable`.
 * `family` is that of the model that answered, which behind a gateway may not be `model.family`.
 */
export async function callModel(model: Model, call: ModelCall): Promise<ModelAnswer & { family: string }> {
  const sandbox = sandboxAround(call.env);
  // A CLI would go on trying for minutes.
  if (sandbox && cutsOff(sandbox, model))
    throw blameSandbox(sandbox, new ModelError('NETWORK', 'it allows no network'));
  const backend = await BACKENDS[model.type]();
  const env = { ...childEnv(call.env), REVIEWGATE_ROLE: call.role };
  const answer = await backend.call(model, { ...call, env, service: sharedService(model, call.env) }).catch((error) => {
    if (!(error instanceof ModelError)) throw error;
    const shown = explained(error, call.env);
    if (refusesAccount(error)) startCooldown(model, call.env, shown);
    throw blameSandbox(sandbox, shown);
  });
  endCooldown(model, call.env);
  const family = noteServedModel(model, answer.model, call.env);
  if (call.barredFamilies?.includes(family)) {
    const served = oneLine(answer.model ?? model.name, 80);
    throw new ModelError('PERMISSION', `it was answered by ${served}, which is of the author's family (${family})`, {
      hint: 'Add a reviewer of another family to "reviewers", or set "allowSelfReview": true in the config.',
    });
  }
  return { ...answer, family };
}

export async function probeModel(model: Model, env: Env, role: ModelCall['role'] = 'review'): Promise<Health> {
  const health = await (await BACKENDS[model.type]()).probe(model, childEnv(env), role);
  return { ...health, detail: oneLine(withoutKeys(health.detail, env), 300) };
}
