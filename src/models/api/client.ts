import { setMaxListeners } from 'node:events';
import OpenAI, { type APIError } from 'openai';
import { ModelError } from '../../core/errors.js';
import { httpFetch } from '../../core/http.js';
import { isRecord } from '../../core/json.js';
import { MAX_OUTPUT_BYTES } from '../../core/platform/process-group.js';
import type { Endpoint } from './endpoint.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;
// A stream wraps every few characters of the answer in an event of its own.
const MAX_RESPONSE_BYTES = 4 * MAX_OUTPUT_BYTES;

function withSizeLimit(response: Response): Response {
  let bytes = 0;
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, stream) {
      bytes += chunk.length;
      if (bytes <= MAX_RESPONSE_BYTES) stream.enqueue(chunk);
      else stream.error(new ModelError('BAD_OUTPUT', 'the answer did not end', { retryable: false }));
    },
  });
  const { body, status, headers } = response;
  return new Response(body?.pipeThrough(counter), { status, headers: [...headers] });
}

class Client extends OpenAI {
  /** Not every server puts its reason under `error`, where the library looks. */
  protected override makeStatusError(
    status: number,
    body: object,
    text: string | undefined,
    headers: Headers,
  ): APIError {
    const first: unknown = Array.isArray(body) ? body[0] : body;
    return super.makeStatusError(status, isRecord(first) && first.error ? first : { error: first }, text, headers);
  }
}

/** The library would take keys, headers and a log level from OPENAI_* variables, which belong to another service. */
export function clientFor({ baseUrl, query, key, isAzure, env }: Endpoint): OpenAI {
  const headers = {
    accept: 'application/json',
    'content-type': 'application/json',
    'user-agent': 'reviewgate',
    ...(key && { authorization: `Bearer ${key}` }),
    ...(key && isAzure && { 'api-key': key }),
  };
  return new Client({
    baseURL: baseUrl,
    apiKey: 'set in the headers above',
    logLevel: 'off',
    // Its own retries cannot see an error inside a 200.
    maxRetries: 0,
    // Its own timeout ends at the headers; `withDeadline` covers the whole answer.
    timeout: LONGEST_TIMER_MS,
    // Following a redirect would send the code to an address that nobody configured.
    fetch: (url, init) =>
      httpFetch(`${url}${query}`, { ...init, headers, redirect: 'manual' }, env).then(
        withSizeLimit,
        (error: unknown) => {
          throw new NoAnswer(error);
        },
      ),
  });
}

/** Carries a failure past the library, which drops any whose message or cause speaks of a timeout. */
export class NoAnswer extends Error {
  constructor(readonly failure: unknown) {
    super('no answer');
  }
}

/** Rejects with the signal's reason when it aborts, and with a TIMEOUT that names `what` when time is up. */
export async function withDeadline<T>(
  { timeoutMs, signal }: { timeoutMs: number; signal?: AbortSignal },
  { what, hint }: { what: string; hint: string },
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const stop = new AbortController();
  // The library leaves a listener behind for each attempt, and Node prints a warning at the eleventh.
  setMaxListeners(100, stop.signal);
  const abort = (): void => stop.abort();
  const timer = setTimeout(abort, Math.min(timeoutMs, LONGEST_TIMER_MS));
  signal?.addEventListener('abort', abort);
  try {
    return await work(stop.signal);
  } catch (error) {
    signal?.throwIfAborted();
    if (!stop.signal.aborted) throw error;
    throw new ModelError('TIMEOUT', `${what} gave no whole answer in ${timeoutMs / 1000} s`, { hint });
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
    // Closes a stream that was left half read.
    abort();
  }
}
