import { createServer } from 'node:http';
import { expect, test } from 'vitest';
import { GitHub } from '../../../src/integrations/github/client.js';
import { BLOCK } from '../../support/cart.mjs';
import { sleepInstantly, stopwatch } from '../../support/instant-sleep.mjs';
import { certificates, HOST, listen, proxyTo } from '../../support/network.mjs';
import { pullRequest } from './support.js';

sleepInstantly();

const JSON_TYPE = { 'content-type': 'application/json' };

async function clientAt(answer, env = {}) {
  const apiUrl = `http://127.0.0.1:${await listen(createServer(answer))}`;
  return new GitHub({ apiUrl, slug: 'acme/shop' }, null, { env, signal: new AbortController().signal });
}

test('a pull request is reviewed and published through a proxy with a private authority', async () => {
  const { box, github } = await pullRequest({ script: { review: [BLOCK] } });
  const proxy = await proxyTo(github.url, { login: 'ann:s3cret' });
  const login = (password) => proxy.url.replace('//', `//ann:${password}@`);
  Object.assign(box.env, { GITHUB_API_URL: `https://${HOST}/api/v3`, https_proxy: login('s3cret') });
  const untrusted = await box.reviewgate(['run', '--pr', '7']);
  expect([untrusted.code, untrusted.stderr]).toEqual([3, expect.stringContaining('set NODE_EXTRA_CA_CERTS')]);

  box.env.NODE_EXTRA_CA_CERTS = certificates().caFile;
  const refused = await box.reviewgate(['run', '--pr', '7'], { env: { https_proxy: login('s3cret-old') } });
  expect([refused.code, refused.stderr]).toEqual([3, expect.stringContaining(`the proxy ${proxy.url} (https_proxy)`)]);
  expect(untrusted.output + refused.output).not.toContain('s3cret');
  expect(github.requests).toEqual([]);

  const blocked = await box.reviewgate(['run', '--pr', '7']);
  expect(blocked.code, blocked.output).toBe(1);
  expect((await box.reviewgate(['publish', '--pr', '7', '--yes'])).code).toBe(0);
  expect([github.reviews.length, proxy.seen.length]).toEqual([1, github.requests.length + 2]);
});

test.each([
  ['502s', (response) => response.writeHead(502).end()],
  ['resets', (response) => response.socket.resetAndDestroy()],
  ['bodies that break off', (response) => response.writeHead(200, JSON_TYPE).write('[1,', () => response.destroy())],
])('a read or an edit rides out 25 s of %s, and a post is never repeated', async (_, fail) => {
  let slept = stopwatch();
  const methods = [];
  const github = await clientAt(({ method }, response) => {
    methods.push(method);
    if (slept() < 25) fail(response);
    else response.writeHead(200, JSON_TYPE).end('[1,2]');
  });
  expect(await github.list('issues')).toEqual([1, 2]);
  slept = stopwatch();
  expect(await github.send('PATCH', 'pulls/comments/1')).toEqual([1, 2]);
  slept = stopwatch();
  await expect(github.send('POST', 'issues')).rejects.toThrow(/^POST /);
  expect(methods.filter((method) => method === 'POST')).toHaveLength(1);
});

test('a redirect takes the way that its own address calls for', async () => {
  const moved = await listen(createServer((_request, response) => response.writeHead(200, JSON_TYPE).end('7')));
  const proxy = await proxyTo(`http://127.0.0.1:${moved}`);
  const redirect = (_request, response) => response.writeHead(301, { location: `http://${HOST}/moved` }).end();
  const github = await clientAt(redirect, { HTTP_PROXY: proxy.url });
  expect([await github.send('GET', 'pulls/7'), proxy.seen]).toEqual([7, [`GET http://${HOST}/moved`]]);
});
