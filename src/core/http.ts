// Every request that the program makes itself goes through here.

import { readFileSync } from 'node:fs';
import type { buildConnector, Dispatcher } from 'undici';
import type { Env } from './env.js';
import { messageOf } from './errors.js';
import { ConnectionError, explainConnection, noteContact } from './outage.js';
import { findProxy } from './proxy.js';

const TUNNEL_TIMEOUT_MS = 30_000;

/** Once bundled, a CommonJS library has only its default export. */
const loadUndici = async () => (await import('undici')).default;

/** Node has read its own NODE_EXTRA_CA_CERTS at start. A program that calls the gate may hand it another. */
async function trustedAuthorities({ NODE_EXTRA_CA_CERTS: file }: Env): Promise<{ ca?: string[] }> {
  if (!file || file === process.env.NODE_EXTRA_CA_CERTS) return {};
  const { rootCertificates } = await import('node:tls');
  try {
    return { ca: [...rootCertificates, readFileSync(file, 'utf8')] };
  } catch (error) {
    throw new ConnectionError(`: NODE_EXTRA_CA_CERTS cannot be read: ${messageOf(error)}`, 'Set it to a PEM file.');
  }
}

/** When a proxy hangs up on CONNECT, undici goes by the error's code and reconnects without end. This hides the code. */
function failingOnce(connect: buildConnector.connector): buildConnector.connector {
  return (options, done) =>
    connect(options, (...result) =>
      result[0] ? done(new Error('no tunnel', { cause: result[0] }), null) : done(...result),
    );
}

/** Chooses the way for each origin anew, since a redirect may lead to one that NO_PROXY treats otherwise. */
async function openDispatcher(env: Env, isSecure: boolean): Promise<Dispatcher> {
  const { Agent, Pool, ProxyAgent, buildConnector } = await loadUndici();
  const tls = isSecure ? await trustedAuthorities(env) : {};
  // By default undici gives up after 300 s of silence, which a local model can pass. The caller's signal is the limit.
  const unhurried = { headersTimeout: 0, bodyTimeout: 0 };
  return new Agent({
    factory(origin) {
      const proxy = findProxy(new URL(origin), env);
      if (!proxy) return new Pool(origin, { ...unhurried, connect: tls });
      if (!proxy.origin) {
        const hint = `Write it as http://host:port (SOCKS is not supported), or add the server to NO_PROXY.`;
        throw new ConnectionError(`: ${proxy.variable} is not the address of an HTTP proxy`, hint);
      }
      return new ProxyAgent({
        uri: proxy.origin,
        token: proxy.authorization,
        requestTls: tls,
        // Many proxies allow a tunnel only to port 443, so plain HTTP is forwarded.
        proxyTunnel: false,
        clientFactory: (address) =>
          new Pool(address, {
            headersTimeout: TUNNEL_TIMEOUT_MS,
            // undici would give TLS the proxy's host as a name even when it is an IP address, which Node objects to.
            connect: (options, done) => buildConnector(tls)({ ...options, servername: undefined }, done),
          }),
        factory(address, options) {
          const { connect } = options as { connect: buildConnector.connector };
          return new Pool(address, { ...unhurried, connect: failingOnce(connect) });
        },
      });
    },
  });
}

/**
 * `fetch` with the proxies and certificate authorities that `env` names, and with no time limit but `init.signal`.
 * Rejects with a `ConnectionError`, or with the signal's reason.
 */
export async function httpFetch(address: string, init: RequestInit, env: Env): Promise<Response> {
  const url = new URL(address);
  const { fetch } = await loadUndici();
  const dispatcher = await openDispatcher(env, url.protocol === 'https:' || findProxy(url, env) !== null);
  try {
    // Node's types for `fetch` come from another version of undici.
    const response = await fetch(url, { ...(init as Parameters<typeof fetch>[1]), dispatcher });
    noteContact(url);
    // This waits for the body to be read.
    dispatcher.close().catch(() => {});
    return response as unknown as Response;
  } catch (error) {
    // A connection that is still being made would keep the process alive.
    dispatcher.destroy().catch(() => {});
    init.signal?.throwIfAborted();
    throw explainConnection(error, url, env);
  }
}
