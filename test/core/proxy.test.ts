import { expect, test } from 'vitest';
import { findProxy } from '../../src/core/proxy.js';

// Nothing here makes a request.
const PROXY = 'http://proxy.test:3128';
const both = { HTTP_PROXY: PROXY, HTTPS_PROXY: PROXY };
const find = (url, env) => findProxy(new URL(url), env);

test.each([
  ['https://a.test', { HTTPS_PROXY: PROXY }, 'HTTPS_PROXY'],
  ['https://a.test', { HTTPS_PROXY: 'http://other.test', https_proxy: PROXY }, 'https_proxy'],
  ['https://a.test', { HTTPS_PROXY: ' proxy.test:3128/ ', https_proxy: '' }, 'HTTPS_PROXY'],
  ['http://a.test', { HTTP_PROXY: PROXY, HTTPS_PROXY: 'http://other.test' }, 'HTTP_PROXY'],
  ['http://a.test', { http_proxy: PROXY }, 'http_proxy'],
])('%s with %j goes by %s', (url, env, variable) => {
  expect(find(url, env)).toEqual({ variable, origin: PROXY });
});

test.each([
  'localhost:11434',
  'LOCALHOST.',
  'a.localhost',
  '127.0.0.1',
  '127.8.0.2',
  '[::1]',
  '[::ffff:127.0.0.1]',
  '0.0.0.0',
])('%s is never sent to a proxy', (host) => expect(find(`http://${host}`, both)).toBeNull());

test.each([
  ['*', 'https://a.test', true],
  ['b.test, A.test', 'https://a.test', true],
  ['a.test', 'https://api.a.test', true],
  ['.a.test', 'https://a.test', true],
  ['*.a.test', 'https://api.a.test', true],
  ['a.test:443', 'https://a.test', true],
  ['192.0.2.0/24', 'http://192.0.2.7:8000', true],
  ['[2001:db8::1]:80', 'http://[2001:db8::1]', true],
  ['2001:db8::/32', 'http://[2001:db8::1]', true],
  ['a.test', 'https://extra.test', false],
  ['a.test:8443', 'https://a.test', false],
  ['192.0.2.0/24', 'http://198.51.100.7', false],
  ['2.7, 192.0.2.0/99, 192.0.2.0/x,,', 'http://192.0.2.7', false],
  ['', 'http://127.0.0.1.a.test', false],
])('NO_PROXY=%s exempts %s: %s', (list, url, isExempt) => {
  for (const name of ['NO_PROXY', 'no_proxy']) expect(find(url, { ...both, [name]: list }) === null).toBe(isExempt);
});

test.each([
  ['me:p%40ss', 'me:p@ss'],
  ['me:12#3/4@5%', 'me:12#3/4@5%'],
  ['token', 'token:'],
])('the login %s is kept apart from the address', (written, meant) => {
  expect(find('https://a.test', { HTTPS_PROXY: `http://${written}@proxy.test:3128` })).toEqual({
    variable: 'HTTPS_PROXY',
    origin: PROXY,
    authorization: `Basic ${btoa(meant)}`,
  });
});
