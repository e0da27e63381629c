import type { Env } from '../../core/env.js';
import { familyOfModelId } from '../family.js';
import type { Model } from '../types.js';

/** Where an API model is, and what it takes to reach it. */
export interface Endpoint {
  /** Without the query, which may hold a key, so this may be shown. */
  baseUrl: string;
  /** Such as Azure's "?api-version=…", or empty. Every request keeps it. */
  query: string;
  /** Null for a server that needs no key. */
  keyVariable: string | null;
  key: string | null;
  // Each of these services differs from OpenAI's in some way.
  isOpenRouter: boolean;
  isOllama: boolean;
  isAzure: boolean;
  /** Names the proxies and certificate authorities. */
  env: Env;
}

const ADDRESSES = new Map([
  ['openrouter', 'https://openrouter.ai/api/v1'],
  ['ollama', 'http://localhost:11434/v1'],
]);

/** A name made by the program, such as "openrouter:google", uses the service before the colon. */
export function endpointOf({ name, settings }: Model, env: Env): Endpoint {
  const [service = ''] = name.split(':');
  const [, address = '', query = ''] = /^([^?#]*)([^#]*)/.exec(settings.baseUrl ?? ADDRESSES.get(service) ?? '') ?? [];
  const baseUrl = address.replace(/(\/chat\/completions)?\/?$/, '');
  const isOpenRouter = service === 'openrouter' || baseUrl === ADDRESSES.get('openrouter');
  const keyVariable = settings.apiKeyEnv ?? (isOpenRouter ? 'OPENROUTER_API_KEY' : null);
  return {
    baseUrl,
    query,
    keyVariable,
    key: (keyVariable && env[keyVariable]?.trim()) || null,
    isOpenRouter,
    isOllama: service === 'ollama' || /:11434(\/v1|\/api)?$/.test(baseUrl),
    isAzure: /[?&]api-version=/.test(query) || /^https:\/\/[^/]+\.azure\.com\//.test(baseUrl),
    env,
  };
}

/** A fallback of another family may be the author's own, so it cannot answer under this reviewer's name. */
export function hasForeignFallback({ family, settings }: Model): boolean {
  const other = familyOfModelId(settings.fallbackModel ?? '');
  return other !== null && other !== family && other !== familyOfModelId(settings.model ?? '');
}

/** A setting without which the model cannot be called. */
export interface MissingSetting {
  code: 'AUTH_ERROR' | 'CLI_ERROR';
  message: string;
  hint: string;
}

export function lacksKey(model: Model, { keyVariable, key }: Endpoint): MissingSetting | null {
  if (!keyVariable || (key && /^[!-~]+$/.test(key))) return null;
  const state = key ? 'holds spaces or other characters that no key has' : 'is not set';
  return {
    code: 'AUTH_ERROR',
    message: `${model.name} needs an API key, and ${keyVariable} ${state}`,
    hint: `Set ${keyVariable} to the key, or name another variable in models.${model.name}.apiKeyEnv.`,
  };
}

export function lacksModel({ name, settings }: Model): MissingSetting | null {
  if (settings.model) return null;
  return {
    code: 'CLI_ERROR',
    message: `${name} has no model to call`,
    hint: `Set models.${name}.model in the config.`,
  };
}

/** Servers quote the key that they were sent. One too short to be real, such as "ollama", is an ordinary word. */
export function withoutKey(text: string, { key, keyVariable }: Endpoint): string {
  return key && key.length >= 8 ? text.replaceAll(key, () => `$${keyVariable}`) : text;
}
