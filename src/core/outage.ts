// Why a request got no answer, and how long it is worth trying again.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Env } from './env.js';
import { ExpectedError, messageOf, systemCode } from './errors.js';
import { findProxy, isLoopback, throughProxy } from './proxy.js';
import { oneLine } from './text.js';

/** How long to wait in all, in milliseconds. Past that, the person's time is better spent on another reviewer. */
export const PATIENCE = { none: 0, brief: 4000, outage: 30_000, minuteLimit: 75_000 } as const;

const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 10_000;

/** Rejects with the signal's own reason. */
export async function sleepUnlessAborted(ms: number, signal?: AbortSignal): Promise<void> {
  await sleep(ms, undefined, { signal }).catch(() => signal?.throwIfAborted());
}

/** The growing pauses between the tries of one request. */
export class Backoff {
  private pauses = 0;
  private waitedMs = 0;

  constructor(
    private readonly signal?: AbortSignal,
    private readonly deadline = Number.POSITIVE_INFINITY,
  ) {}

  /** Waits, at least as long as the server asked. False, at once, when it is time to give up. */
  async pause(patienceMs: number, askedMs = 0): Promise<boolean> {
    // The jitter keeps parallel requests from coming back all at once.
    const ownMs = Math.min(FIRST_PAUSE_MS * 2 ** this.pauses, LONGEST_PAUSE_MS) * (0.75 + Math.random() / 4);
    const leftMs = patienceMs - this.waitedMs;
    const ms = Math.ceil(Math.max(askedMs, Math.min(ownMs, leftMs)));
    if (leftMs <= 0 || askedMs > leftMs || Date.now() + ms >= this.deadline) return false;
    this.pauses++;
    this.waitedMs += ms;
    await sleepUnlessAborted(ms, this.signal);
    return true;
  }
}

/** No whole answer came. The message is written to follow the server's address. */
export class ConnectionError extends ExpectedError {
  constructor(
    message: string,
    hint: string | null,
    readonly patienceMs: number = PATIENCE.none,
  ) {
    super(message, hint);
  }
}

const DROPPED = /^(ECONNRESET|ECONNABORTED|EPIPE|UND_ERR_SOCKET|UND_ERR_RES_CONTENT_LENGTH_MISMATCH|HPE_INVALID_EOF)/;
const UNREACHABLE = /^(ECONNREFUSED|EAI_AGAIN|ENOTFOUND|E(HOST|NET)(UNREACH|DOWN))$/;
const TIMED_OUT = /^(ETIMEDOUT|UND_ERR_(CONNECT|HEADERS)_TIMEOUT)$/;
// https://nodejs.org/api/tls.html#x509-certificate-error-codes
const BAD_CERTIFICATE = /CERT|^UNABLE_TO_VERIFY|^INVALID_(CA|PURPOSE)$/;
const RECENT_MS = 15 * 60 * 1000;

/** A server that was there a moment ago is restarting. One that never was is not worth the wait. */
const lastContact = new Map<string, number>();

export function noteContact({ origin }: URL): void {
  lastContact.set(origin, Date.now());
}

function patienceFor(code: string, url: URL): number {
  if (DROPPED.test(code)) noteContact(url);
  else if (!UNREACHABLE.test(code) && !TIMED_OUT.test(code)) return PATIENCE.none;
  if (Date.now() - (lastContact.get(url.origin) ?? 0) < RECENT_MS) return PATIENCE.outage;
  return isLoopback(url) || TIMED_OUT.test(code) ? PATIENCE.none : PATIENCE.brief;
}

function rootCause(error: unknown): unknown {
  const inner = error instanceof AggregateError ? error.errors[0] : error instanceof Error && error.cause;
  return inner ? rootCause(inner) : error;
}

/** Turns what undici threw into the cause and the next step. */
export function explainConnection(error: unknown, url: URL, env: Env): ConnectionError {
  const cause = rootCause(error);
  if (cause instanceof ConnectionError) return cause;
  const [code, words] = [systemCode(cause) ?? '', oneLine(messageOf(cause), 200)];
  const route = throughProxy(url.href, env);
  if (BAD_CERTIFICATE.test(code)) {
    const file = env.NODE_EXTRA_CA_CERTS;
    const hint = /ALTNAME|EXPIRED|NOT_YET_VALID/.test(code)
      ? "Check the address and this machine's clock. NODE_EXTRA_CA_CERTS cannot mend a wrong name or date."
      : "If your network has its own certificate authority, set NODE_EXTRA_CA_CERTS to that authority's PEM file.";
    const state = file ? `is ${oneLine(file, 100)}` : 'is not set';
    return new ConnectionError(
      `${route}: the certificate is refused (${words}), and NODE_EXTRA_CA_CERTS ${state}`,
      hint,
    );
  }
  const proxy = findProxy(url, env);
  if (!proxy) return new ConnectionError(`: ${words}`, null, patienceFor(code, url));

  // undici gives a proxy's status only in its message.
  const status = Number(/^Proxy .*\((\d{3})\)/.exec(words)?.[1]);
  const hint =
    status === 407
      ? `The proxy wants a login. Check the one in ${proxy.variable}, written as http://user:password@host:port.`
      : `Check ${proxy.variable}, and that the proxy allows ${url.host}; or add ${url.hostname} to NO_PROXY.`;
  if (!status) return new ConnectionError(`${route}: ${words}`, hint, patienceFor(code, url));
  const patienceMs = status >= 500 || status === 429 ? PATIENCE.outage : PATIENCE.none;
  return new ConnectionError(`${route}: the proxy answered with ${status}`, hint, patienceMs);
}
