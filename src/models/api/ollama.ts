// Ollama's own API. Its OpenAI-compatible one cannot set the window, which is 4,096 tokens on most machines, and drops
// the start of a longer prompt without a word: https://github.com/ollama/ollama/issues/17889

import { type Fields, fieldsOf, numberOf } from '../../core/json.js';
import type { ModelCall } from '../types.js';
import type { Endpoint } from './endpoint.js';

const BYTES_PER_TOKEN = 3;
const REPLY_TOKENS = 8192;
/** Ollama loads the model again whenever the window changes, so it grows in large steps. */
const WINDOW_STEP = 16_384;

/** Every version takes these three levels. */
const THINKING: Record<string, string | false> = { none: false, minimal: 'low', xhigh: 'high', max: 'high' };

export function ollamaUrl({ baseUrl }: Endpoint, path: string): string {
  return `${baseUrl.replace(/\/(v1|api)$/, '')}/api/${path}`;
}

/** A window that holds the prompt and a reply. Ollama lowers it to the most that the model has. */
export function windowFor(prompt: string): number {
  return Math.ceil((Buffer.byteLength(prompt) / BYTES_PER_TOKEN + REPLY_TOKENS) / WINDOW_STEP) * WINDOW_STEP;
}

export function ollamaBody(
  id: string,
  { prompt, schema, effort }: Pick<ModelCall, 'prompt' | 'schema' | 'effort'>,
  windowTokens: number,
): object {
  return {
    model: id,
    messages: [{ role: 'user', content: prompt }],
    stream: true,
    ...(schema && { format: schema }),
    ...(effort && { think: THINKING[effort] ?? effort }),
    options: { num_ctx: windowTokens },
    // Fail rather than drop a part of the prompt, either before the reply or to make room during it.
    truncate: false,
    shift: false,
  };
}

/** An event of Ollama's stream in the shape of OpenAI's; null for anything else. */
export function fromOllamaEvent(data: unknown): Fields | null {
  const { model, message, done, done_reason, prompt_eval_count, eval_count, error } = fieldsOf(data);
  if (typeof done !== 'boolean') return null;
  return {
    model,
    error,
    choices: [{ message, finish_reason: done ? (done_reason ?? 'stop') : null }],
    usage: done && { prompt_tokens: prompt_eval_count, completion_tokens: eval_count },
  };
}

/** Words for `doctor` on how much a model can read, from Ollama's answer to `/api/show`. */
export function describeWindow(shown: unknown): string {
  const info = fieldsOf(fieldsOf(shown).model_info);
  const tokens = numberOf(info[`${info['general.architecture']}.context_length`]);
  if (!tokens) return '';
  const bytes = (tokens - Math.min(REPLY_TOKENS, tokens / 4)) * BYTES_PER_TOKEN;
  return `; it reads ${tokens} tokens, enough for a limits.packetBytes of ${Math.floor(bytes / 1000) * 1000}`;
}
