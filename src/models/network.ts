// Proxies and private CAs, for the programs that the gate starts.
import { connect } from 'node:net';
import { networkInterfaces } from 'node:os';
import { resolve } from 'node:path';
import type { Env } from '../core/env.js';
import { findProxy, isLoopback } from '../core/proxy.js';

const CA_VARIABLES = ['NODE_EXTRA_CA_CERTS', 'CODEX_CA_CERTIFICATE', 'SSL_CERT_FILE'];
const LOOPBACK = ['localhost', '127.0.0.1', '::1'];

/**
 * The user's variables, made to work for a child. It runs in the scratch checkout, where a relative path would name
 * one of the reviewed files. And a proxy cannot reach a server on this machine, but not every CLI knows that.
 */
export function withNetworkSettings(env: Env): Env {
  const files = CA_VARIABLES.flatMap((name) => (env[name] ? [[name, resolve(env[name])]] : []));
  const direct = [env.no_proxy, env.NO_PROXY].flatMap((list) => list?.match(/[^,\s]+/g) ?? []);
  const proxied = Object.keys(env).some((name) => /^(https?|all)_proxy$/i.test(name) && env[name]);
  const list = direct.includes('*') ? '*' : [...new Set([...direct, ...LOOPBACK])].join(',');
  return { ...env, ...Object.fromEntries(files), ...(proxied && { NO_PROXY: list, no_proxy: list }) };
}

function refusesConnections({ hostname, port, protocol }: URL): Promise<boolean> {
  return new Promise((settle) => {
    const host = hostname.replace(/^\[|\]$/g, '');
    const socket = connect({ host, port: Number(port || (protocol === 'https:' ? 443 : 80)), timeout: 2000 });
    const end = (refused: boolean) => (): void => {
      socket.destroy();
      settle(refused);
    };
    socket.once('connect', end(false)).once('timeout', end(false)).once('error', end(true));
  });
}

/** True when this machine has no network at all, and the server is on another. */
export function isOffline(baseUrl: string): boolean {
  if (URL.canParse(baseUrl) && isLoopback(new URL(baseUrl))) return false;
  try {
    return Object.values(networkInterfaces()).every((addresses) => addresses?.every(({ internal }) => internal));
  } catch {
    // A sandbox that allows no network may refuse the question too.
    return true;
  }
}

/** Says so if requests to `baseUrl` go to a server or a proxy on this machine that is not running. Sends nothing. */
export async function stoppedLocalServer(baseUrl: string, env: Env): Promise<string | null> {
  if (!URL.canParse(baseUrl)) return null;
  const proxy = findProxy(new URL(baseUrl), env)?.origin;
  const firstHop = new URL(proxy ?? baseUrl);
  if (!isLoopback(firstHop) || !(await refusesConnections(firstHop))) return null;
  return `its ${proxy ? 'proxy' : 'server'} at ${firstHop.host} takes no connections`;
}
