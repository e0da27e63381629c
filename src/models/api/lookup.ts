import { isRecord, listOf } from '../../core/json.js';
import { Backoff, PATIENCE } from '../../core/outage.js';
import { throughProxy } from '../../core/proxy.js';
import { clientFor, withDeadline } from './client.js';
import type { Endpoint } from './endpoint.js';
import { readSetback } from './setback.js';

/** No model has to think for a look-up, so a server that takes longer is stuck. */
const TIMEOUT_MS = 10_000;

export interface LookUpOptions {
  signal?: AbortSignal;
  /** The longest wait for an outage to pass. */
  patienceMs?: number;
  /** Makes the request a POST. */
  body?: object;
}

/** A request that costs nothing. Null when the server has no such path. */
export async function lookUp(endpoint: Endpoint, path: string, options: LookUpOptions = {}): Promise<unknown> {
  const { signal, body, patienceMs = PATIENCE.brief } = options;
  const what = endpoint.baseUrl + throughProxy(endpoint.baseUrl, endpoint.env);
  const hint = 'Check the connection, then try again.';
  const backoff = new Backoff(signal);
  for (;;) {
    try {
      return await withDeadline({ timeoutMs: TIMEOUT_MS, signal }, { what, hint }, async (stop) => {
        const sent = clientFor(endpoint).request({ method: body ? 'post' : 'get', path, body, signal: stop });
        return (await sent.asResponse()).json();
      });
    } catch (error) {
      signal?.throwIfAborted();
      const setback = readSetback(error, endpoint);
      if (setback.status === 404) return null;
      if (!(await backoff.pause(Math.min(setback.patienceMs, patienceMs), setback.retryAfterMs))) throw setback.error;
    }
  }
}

export type Listing = Record<string, unknown> & { id: string };

/** Null when the server keeps no list. */
export async function listModels(endpoint: Endpoint, options?: LookUpOptions): Promise<Listing[] | null> {
  const body = await lookUp(endpoint, '/models', options);
  if (!isRecord(body) || !('data' in body)) return null;
  return listOf(body.data).filter((entry): entry is Listing => isRecord(entry) && typeof entry.id === 'string');
}
