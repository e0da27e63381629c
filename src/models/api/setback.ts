import { APIConnectionError, APIError } from 'openai';
import { ModelError, type ModelErrorCode } from '../../core/errors.js';
import { isRecord } from '../../core/json.js';
import { explainConnection, PATIENCE } from '../../core/outage.js';
import { throughProxy } from '../../core/proxy.js';
import { ADD_CREDIT_HINT, failure } from '../failure.js';
import { NoAnswer } from './client.js';
import { type Endpoint, withoutKey } from './endpoint.js';

/** A failed request, and what may be done about it. */
export interface Setback {
  error: ModelError;
  /** The HTTP status, or the one given inside a 200. */
  status: number | null;
  /** The server gave an error inside a 200, with no status and no sign that it is merely busy. */
  isUnexplained: boolean;
  /** How long the same request is worth sending again. */
  patienceMs: number;
  retryAfterMs?: number;
}

const CODES: Record<number, ModelErrorCode> = {
  401: 'AUTH_ERROR',
  402: 'RATE_LIMIT',
  403: 'PERMISSION',
  408: 'TIMEOUT',
  413: 'TOO_LARGE',
  429: 'RATE_LIMIT',
  504: 'TIMEOUT',
};

/** The last is Ollama's, when the window that a prompt needs does not fit the machine. */
const OVER_THE_WINDOW =
  /context.(window|length|size)|maximum context|(prompt|input) is too long|too many tokens|requires more system memory/i;
/** A 429 for one request that is larger than a whole minute's allowance. No wait lets it through. */
const OVER_THE_ALLOWANCE = /request too large/i;

function readRetryAfter(headers: Headers | undefined): number | undefined {
  const value = headers?.get('retry-after')?.trim();
  if (!value) return undefined;
  const ms = Number.isNaN(Number(value)) ? Date.parse(value) - Date.now() : Number(value) * 1000;
  return Number.isNaN(ms) ? undefined : Math.max(0, ms);
}

function readReason({ error: body, message, status }: APIError, { baseUrl, env }: Endpoint): string {
  const route = throughProxy(baseUrl, env);
  // An answer that is not JSON may be the proxy's own page, and those can quote the login that they were sent.
  if (route && body === undefined) return `${status} from ${baseUrl}${route}`;
  // OpenRouter says only "Provider returned error", and keeps the provider's words in the metadata.
  const metadata = isRecord(body) ? body.metadata : null;
  return isRecord(metadata) && typeof metadata.raw === 'string' ? `${message}: ${metadata.raw}` : message;
}

function hintFor(code: ModelErrorCode, status: number | null, { keyVariable }: Endpoint): string | null {
  if (code === 'AUTH_ERROR')
    return keyVariable ? `Check the key in ${keyVariable}.` : 'Set "apiKeyEnv" for this model.';
  if (status === 402) return ADD_CREDIT_HINT;
  return status && (status === 404 || status < 400) ? 'Check this model\'s "baseUrl" and "model" in the config.' : null;
}

/** Never marked retryable: by the time it reaches the gate, the retries have been made. */
function finalError(code: ModelErrorCode, reason: string, hint: string | null, endpoint: Endpoint): ModelError {
  const usual = failure(withoutKey(reason, endpoint), { code });
  return new ModelError(code, usual.message, { hint: hint ?? usual.hint ?? undefined, retryable: false });
}

function patienceFor(code: ModelErrorCode, status: number | null, words: string, namesWait: boolean): number {
  if (code === 'TOO_LARGE' || code === 'AUTH_ERROR') return PATIENCE.none;
  if (code === 'RATE_LIMIT') {
    const isSpent = status === 402 || failure(words).obstacle === 'account';
    return isSpent && !namesWait ? PATIENCE.none : PATIENCE.minuteLimit;
  }
  // 501 says that the server cannot do this at all.
  const mayPass = status === null || status === 408 || (status >= 500 && status !== 501);
  if (!mayPass) return PATIENCE.none;
  return namesWait ? PATIENCE.minuteLimit : PATIENCE.outage;
}

function readRefusal(error: APIError, endpoint: Endpoint): Setback {
  const status = error.status ?? (Number(error.code) >= 400 ? Number(error.code) : null);
  const retryAfterMs = readRetryAfter(error.headers);
  const reason = readReason(error, endpoint);
  const byWords = status === null ? failure(reason) : null;
  const isTooLarge = OVER_THE_ALLOWANCE.test(reason) || (status !== 429 && OVER_THE_WINDOW.test(reason));
  const code = isTooLarge ? 'TOO_LARGE' : (CODES[status ?? 0] ?? byWords?.code ?? 'CLI_ERROR');
  const when = retryAfterMs && !isTooLarge ? `try again in ${Math.ceil(retryAfterMs / 1000)} s: ` : '';
  return {
    error: finalError(code, when + reason, hintFor(code, status, endpoint), endpoint),
    status,
    isUnexplained: code === 'CLI_ERROR' && byWords?.retryable === false,
    patienceMs: patienceFor(code, status, `${error.code} ${reason}`, retryAfterMs !== undefined),
    retryAfterMs,
  };
}

/** Makes sense of whatever a request threw. */
export function readSetback(error: unknown, endpoint: Endpoint): Setback {
  const final = { status: null, isUnexplained: false, patienceMs: PATIENCE.none };
  if (error instanceof ModelError) return { ...final, error };
  if (error instanceof APIError && !(error instanceof APIConnectionError)) return readRefusal(error, endpoint);
  const { baseUrl, env } = endpoint;
  if (error instanceof SyntaxError) {
    const message = `${baseUrl}${throughProxy(baseUrl, env)} did not answer in JSON`;
    return { ...final, error: new ModelError('BAD_OUTPUT', message) };
  }
  const cause = error instanceof Error && error.cause instanceof NoAnswer ? error.cause.failure : error;
  const { message, hint, patienceMs } = explainConnection(cause, new URL(baseUrl), env);
  return { ...final, error: finalError('NETWORK', `no answer from ${baseUrl}${message}`, hint, endpoint), patienceMs };
}
