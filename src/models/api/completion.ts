import type OpenAI from 'openai';
import { APIError } from 'openai';
import { Stream } from 'openai/streaming';
import { sum } from '../../core/collections.js';
import { ModelError } from '../../core/errors.js';
import { type Fields, fieldsOf, isRecord, numberOf } from '../../core/json.js';
import { ConnectionError, PATIENCE } from '../../core/outage.js';
import type { Usage } from '../../core/report.js';
import { fromOllamaEvent } from './ollama.js';

export interface Completion {
  text: string;
  refusal: string;
  /** Why the model stopped; empty until it has. */
  finish: string;
  model: string | null;
  usage: Usage | null;
  /** Tokens of the prompt that came from the server's cache. Some servers leave them out of `usage.inputTokens`. */
  cachedTokens: number;
  isFromOllama: boolean;
}

/** Content is a string, or a list of parts of which only the text is the answer. */
function textIn(content: unknown): string {
  if (typeof content === 'string') return content;
  if (!Array.isArray(content)) return '';
  return content.map(fieldsOf).reduce((text, part) => (part.type === 'text' ? text + textIn(part.text) : text), '');
}

/** OpenAI, DeepSeek, llama.cpp and gateways to Anthropic each have their own field, and some fill in two. */
function countCached(usage: Fields, timings: Fields): number {
  const counts = [fieldsOf(usage.prompt_tokens_details).cached_tokens, usage.prompt_cache_hit_tokens, timings.cache_n];
  const anthropic = [usage.cache_read_input_tokens, usage.cache_creation_input_tokens];
  const known = (values: unknown[]) => values.map((value) => numberOf(value) ?? 0);
  return Math.max(...known(counts), sum(known(anthropic)));
}

/** Adds a whole response or one event of a stream. Any server may answer, so no field is taken on trust. */
function addEvent(completion: Completion, data: unknown, headers: Headers): void {
  const body = fieldsOf(fromOllamaEvent(data) ?? data);
  const choice = fieldsOf(Array.isArray(body.choices) ? body.choices[0] : null);
  const error = body.error || choice.error || (choice.finish_reason === 'error' && { message: 'the model failed' });
  if (error) throw new APIError(undefined, error, undefined, headers);

  const message = fieldsOf(choice.delta ?? choice.message);
  completion.text += textIn(message.content);
  completion.refusal += textIn(message.refusal);
  completion.finish = textIn(choice.finish_reason) || completion.finish;
  completion.model = textIn(body.model) || completion.model;
  completion.isFromOllama ||= body.system_fingerprint === 'fp_ollama';
  if (isRecord(body.usage)) {
    const { prompt_tokens, completion_tokens, cost } = body.usage;
    completion.usage = {
      inputTokens: numberOf(prompt_tokens),
      outputTokens: numberOf(completion_tokens),
      costUsd: numberOf(cost),
    };
    completion.cachedTokens = countCached(body.usage, fieldsOf(body.timings));
  }
}

/** Null for an answer in one piece, which some servers give even when asked to stream. */
function openStream(response: Response, client: OpenAI): AsyncIterable<unknown> | null {
  const type = response.headers.get('content-type') ?? '';
  if (type.includes('text/event-stream')) return Stream.fromSSEResponse(response, new AbortController(), client);
  if (!type.includes('ndjson') || !response.body) return null;
  return Stream.fromReadableStream(response.body, new AbortController(), client);
}

/** One request, read to its end. */
export async function complete(
  client: OpenAI,
  { path, body }: { path: string; body: object },
  signal: AbortSignal,
): Promise<Completion> {
  const response = await client.post(path, { body, signal }).asResponse();
  const completion: Completion = {
    text: '',
    refusal: '',
    finish: '',
    model: null,
    usage: null,
    cachedTokens: 0,
    isFromOllama: false,
  };
  const events = openStream(response, client);
  if (!events) {
    addEvent(completion, await response.json(), response.headers);
    return { ...completion, finish: completion.finish || 'stop' };
  }
  const broken = new ConnectionError(': the answer broke off before its end', null, PATIENCE.outage);
  try {
    for await (const event of events) addEvent(completion, event, response.headers);
  } catch (error) {
    // A stream that is closed in the middle of an event leaves half of its JSON.
    throw error instanceof SyntaxError ? broken : error;
  }
  // An aborted stream just ends.
  signal.throwIfAborted();
  if (!completion.finish) throw broken;
  return completion;
}

/** The answer, if the model gave one and finished it. */
export function finishedAnswer({ text, refusal, finish }: Completion): string {
  if (refusal || finish === 'content_filter') {
    throw new ModelError('PERMISSION', 'the model or its content filter refused to answer', { raw: refusal || text });
  }
  if (finish === 'length') {
    throw new ModelError('BAD_OUTPUT', "the answer was cut off at the model's output limit", { raw: text });
  }
  // Local reasoning models put their drafts in the content, where one could pass for the reply.
  const answer = text.replace(/^\s*<think>[\s\S]*?(<\/think>\s*|$)/, '');
  if (answer.trim() === '') throw new ModelError('BAD_OUTPUT', 'the answer was empty', { raw: text });
  return answer;
}
