import { expect, onTestFinished } from 'vitest';
import { DEFAULT_CONFIG } from '../../src/config/defaults.js';
import { callModel } from '../../src/models/call.js';
import { resolveModel } from '../../src/models/choose.js';
import { openaiServer } from '../support/openai-server.mjs';

export const KEY = 'test-key-0123456789';
export const SCHEMA = { type: 'object', properties: {}, required: [], additionalProperties: false };
export const env = { ...process.env, OPENROUTER_API_KEY: KEY, LOCAL_SECRET_NAME: KEY };

export async function serve(script?, options?) {
  const server = await openaiServer(script, options);
  onTestFinished(() => server.close());
  return server;
}

export function modelAt(server, settings = {}, name = 'local') {
  const models = { [name]: { type: 'openai', model: 'qwen3', ...settings, baseUrl: server.baseUrl } };
  return resolveModel(name, { ...DEFAULT_CONFIG, models });
}

export function call(model, fields = {}) {
  const defaults = { role: 'review', prompt: 'Review this.', cwd: '.', schema: SCHEMA, effort: null, web: false };
  return callModel(model, { ...defaults, timeoutMs: 600_000, env, ...fields });
}

export const rejection = (promise) => promise.then(expect.unreachable, (error) => error);

/** A step for the server. */
export const refusal = (status, message, retryAfter?) => ({
  status,
  body: { error: { message } },
  headers: retryAfter ? { 'retry-after': retryAfter } : {},
});
