// Reads the proxy variables much as curl does, and so git: https://curl.se/libcurl/c/libcurl-env.html
// undici's own reader knows no address ranges and no loopback, and `example.com` there leaves out its subdomains.

import { BlockList, isIP } from 'node:net';
import { unescape as decodeLeniently } from 'node:querystring';
import type { Env } from './env.js';

export interface ProxySetting {
  /** The variable that it came from, spelt as the user spelt it. */
  variable: string;
  /** Holds no login, so it may be shown. Null when the value is no address of an HTTP or HTTPS proxy. */
  origin: string | null;
  /** The value of the Proxy-Authorization header. */
  authorization?: string;
}

function bareHost(host: string): string {
  return host.toLowerCase().replace(/^\[|\]$|\.$/g, '');
}

/** `range` is an IP address, with or without a prefix length. */
function isInRange(host: string, range: string): boolean {
  const [address = '', bits] = range.split('/');
  const version = (ip: string) => (isIP(ip) === 6 ? 'ipv6' : 'ipv4');
  const allBits = isIP(address) === 6 ? 128 : 32;
  const prefix = Number(bits || allBits);
  if (!isIP(host) || !isIP(address) || !Number.isInteger(prefix) || prefix < 0 || prefix > allBits) return false;
  const list = new BlockList();
  list.addSubnet(address, prefix, version(address));
  return list.check(host, version(host));
}

export function isLoopback({ hostname }: URL): boolean {
  const host = bareHost(hostname);
  // Servers print 0.0.0.0 as their address, and a connection to it stays on this machine.
  return /(^|\.)localhost$/.test(host) || ['127.0.0.0/8', '::1', '0.0.0.0', '::'].some((own) => isInRange(host, own));
}

function matchesNoProxy(url: URL, entry: string): boolean {
  const [, name = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (port && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  if (name === '*') return true;
  const [host, listed] = [bareHost(url.hostname), bareHost(name).replace(/^\*?\./, '')];
  return isIP(host) ? isInRange(host, listed) : host === listed || host.endsWith(`.${listed}`);
}

/** The lower-case variable wins, unless it is empty. */
function readVariable(env: Env, name: string): { variable: string; value: string } {
  const variable = env[name]?.trim() ? name : name.toUpperCase();
  return { variable, value: env[variable]?.trim() ?? '' };
}

/** Null when a request to `url` goes straight to its server. */
export function findProxy(url: URL, env: Env): ProxySetting | null {
  const { variable, value } = readVariable(env, url.protocol === 'https:' ? 'https_proxy' : 'http_proxy');
  const exceptions = readVariable(env, 'no_proxy').value.match(/[^,\s]+/g) ?? [];
  if (!value || isLoopback(url) || exceptions.some((entry) => matchesNoProxy(url, entry))) return null;

  // Split by hand: given a password with "#" or "/" in it, `URL` would take a part of the login for the host.
  const [, scheme = 'http://', login, place = ''] = /^(\w+:\/\/)?(?:(.*)@)?(.*)$/s.exec(value) ?? [];
  const isUsable = /^https?:/i.test(scheme) && URL.canParse(scheme + place);
  const origin = isUsable ? new URL(scheme + place).origin : null;
  if (!login) return { variable, origin };
  const pair = decodeLeniently(login.includes(':') ? login : `${login}:`);
  return { variable, origin, authorization: `Basic ${Buffer.from(pair).toString('base64')}` };
}

/** Words to put after a server's address in a message; empty when no proxy is on the way. */
export function throughProxy(url: string, env: Env): string {
  const proxy = findProxy(new URL(url), env);
  return proxy?.origin ? ` through the proxy ${proxy.origin} (${proxy.variable})` : '';
}
