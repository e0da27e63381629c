import type { Env } from '../core/env.js';
import { ModelError } from '../core/errors.js';
import { fieldsOf } from '../core/json.js';
import { PATIENCE } from '../core/outage.js';
import { typed } from '../core/platform/spelling.js';
import { throughProxy } from '../core/proxy.js';
import { ask } from './api/ask.js';
import {
  type Endpoint,
  endpointOf,
  hasForeignFallback,
  lacksKey,
  lacksModel,
  type MissingSetting,
} from './api/endpoint.js';
import { type Listing, listModels, lookUp } from './api/lookup.js';
import { describeWindow, ollamaUrl } from './api/ollama.js';
import type { Backend, Health, Model, ModelAnswer, ModelCall } from './types.js';

function refuse(missing: MissingSetting | null): void {
  if (missing) throw new ModelError(missing.code, missing.message, { hint: missing.hint });
}

async function call(model: Model, request: ModelCall): Promise<ModelAnswer> {
  if (request.role === 'fix') {
    throw new ModelError('CLI_ERROR', `${model.name} is an API model, which cannot edit files`);
  }
  const endpoint = endpointOf(model, request.env);
  const { model: id = '', fallbackModel } = model.settings;
  refuse(lacksKey(model, endpoint));
  // OpenRouter is left without a model when its list could not be had. Whatever kept the list away is the real cause.
  if (!id && endpoint.isOpenRouter) await listModels(endpoint, { signal: request.signal, patienceMs: PATIENCE.none });
  refuse(lacksModel(model));
  try {
    return await ask(id, request, endpoint);
  } catch (first) {
    // The fallback is behind the same address and key.
    const mayHelp = first instanceof ModelError && first.code !== 'AUTH_ERROR';
    if (!mayHelp || !fallbackModel || hasForeignFallback(model)) throw first;
    return ask(fallbackModel, request, endpoint).catch((second: unknown) => {
      if (!(second instanceof ModelError)) throw second;
      throw new ModelError(second.code, `${id}: ${first.message}; then ${fallbackModel}: ${second.message}`, {
        hint: second.hint ?? undefined,
        raw: second.raw ?? undefined,
        retryable: false,
      });
    });
  }
}

/** Ollama adds ":latest" to a bare name, and OpenRouter's variants, such as ":nitro", are not listed. */
function isOffered(wanted: string, listed: readonly Listing[], { isOpenRouter }: Endpoint): boolean {
  const names = listed.flatMap(({ id }) => [id, id.replace(/^models\/|:latest$/g, '')]);
  return names.some((name) => name === wanted || (isOpenRouter && wanted.startsWith(`${name}:`)));
}

async function examine(model: Model, endpoint: Endpoint): Promise<Health> {
  const { baseUrl, keyVariable, isOpenRouter, isOllama, isAzure, env } = endpoint;
  const { model: id, free } = model.settings;
  refuse(lacksKey(model, endpoint) ?? (isOpenRouter ? null : lacksModel(model)));
  // OpenRouter shows its list to anyone, so the key is tried apart.
  const [all, account] = await Promise.all([listModels(endpoint), isOpenRouter && lookUp(endpoint, '/key')]);
  // Azure is asked for a deployment, which its list of models does not name.
  const listed = isAzure ? null : all;
  if (id && listed && !isOffered(id, listed, endpoint)) {
    const mend = isOllama ? `ollama pull ${typed.word(id)}` : `Correct models.${model.name}.model.`;
    return { ok: false, detail: `${baseUrl} does not offer ${id}`, mend };
  }
  const credit = fieldsOf(fieldsOf(account).data).limit_remaining;
  if (typeof credit === 'number' && credit <= 0 && !(id ? id.endsWith(':free') : free)) {
    return {
      ok: false,
      detail: `the key in ${keyVariable} has reached its credit limit`,
      mend: "Raise the key's limit.",
    };
  }
  // The window is only advice, and a gateway in front of Ollama may not pass this path on.
  const shown =
    isOllama && (await lookUp(endpoint, ollamaUrl(endpoint, 'show'), { body: { model: id } }).catch(() => null));
  const place = `${id ?? 'models from the list'} at ${baseUrl}${throughProxy(baseUrl, env)}`;
  const key = keyVariable ? `key from ${keyVariable}` : 'no key';
  const unconfirmed = listed ? '' : ' (it lists no models; `reviewgate doctor --live` tries a call)';
  return { ok: true, detail: `${place}, ${key}${unconfirmed}${describeWindow(shown)}`, mend: null };
}

async function probe(model: Model, env: Env): Promise<Health> {
  const endpoint = endpointOf(model, env);
  try {
    return await examine(model, endpoint);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    const isDown = endpoint.isOllama && /ECONNREFUSED/.test(error.message) && !throughProxy(endpoint.baseUrl, env);
    return { ok: false, detail: error.message, mend: isDown ? 'ollama serve' : error.hint };
  }
}

export const openaiBackend: Backend = { call, probe };
