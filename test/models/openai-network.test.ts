import { createServer } from 'node:http';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { probeModel } from '../../src/models/call.js';
import { BEFORE, BLOCK, BUGGY, FILE } from '../support/cart.mjs';
import { sleepInstantly, stopwatch } from '../support/instant-sleep.mjs';
import { certificates, HOST, listen, proxyTo, withTls } from '../support/network.mjs';
import { seeded } from '../support/sandbox.mjs';
import { call, env, KEY, modelAt, rejection, serve } from './openai-support.js';

sleepInstantly();

const LOGIN = 'ann:s3cret/word';
const withLogin = (url, login = LOGIN) => url.replace('//', `//${login}@`);

async function behindProxy(scheme, options = {}, script = [{ content: 'fine' }]) {
  const server = await serve(script, { models: [{ id: 'qwen3' }] });
  const proxy = await proxyTo(server.baseUrl, options);
  const variable = `${scheme}_proxy`;
  const given = { ...env, [variable]: withLogin(proxy.url), NODE_EXTRA_CA_CERTS: certificates().caFile };
  return { server, proxy, variable, given, model: modelAt({ baseUrl: `${scheme}://${HOST}/v1` }) };
}

/** The call's failure, once the probe has been seen to say the same. */
async function sameFailure(model, given) {
  const error = await rejection(call(model, { env: given }));
  expect(await probeModel(model, given)).toEqual({ ok: false, detail: error.message, mend: error.hint });
  expect(`${error.message} ${error.hint}`).not.toMatch(/ann:|s3cret/);
  return error;
}

describe.each(['https', 'http'])('an %s server behind a proxy', (scheme) => {
  it.each([false, true])('is reached with the login (TLS to the proxy: %s)', async (secure) => {
    const { model, proxy, given, variable } = await behindProxy(scheme, { login: LOGIN, secure });
    expect((await call(model, { env: given })).text).toBe('fine');
    const detail = `qwen3 at ${scheme}://${HOST}/v1 through the proxy ${proxy.url} (${variable}), no key`;
    expect(await probeModel(model, given)).toEqual({ ok: true, detail, mend: null });
    const plain = secure ? `CONNECT ${HOST}:80` : `POST http://${HOST}/v1/chat/completions`;
    expect(proxy.seen[0]).toBe(scheme === 'http' ? plain : `CONNECT ${HOST}:443`);
  });

  it('names the proxy that refuses the login', async () => {
    const { model, proxy, given, variable } = await behindProxy(scheme, { login: 'ann:another' });
    const error = await sameFailure(model, given);
    expect(error.message).toContain(`${proxy.url} (${variable}): the proxy answered with 407`);
    expect(error.hint).toContain('wants a login');
    expect(proxy.seen).toHaveLength(2);
  });

  it('names the proxy that forbids the server', async () => {
    const { model, proxy, given } = await behindProxy(scheme, { login: LOGIN, faults: [403, 403] });
    expect((await sameFailure(model, given)).message).toContain(`through the proxy ${proxy.url}`);
  });

  it('names a proxy that is down, or is no HTTP proxy', async () => {
    const { model, given, variable, server } = await behindProxy(scheme);
    await server.close();
    const closed = new URL(server.baseUrl).origin;
    const down = await sameFailure(model, { ...given, [variable]: withLogin(closed) });
    expect(down.message).toContain(`through the proxy ${closed} (${variable}): connect ECONNREFUSED`);
    for (const value of ['socks5://127.0.0.1:1', 'http://127.0.0.1:port']) {
      const { message } = await sameFailure(model, { ...given, [variable]: withLogin(value) });
      expect(message).toContain(`${variable} is not the address of an HTTP proxy`);
    }
  });

  it('is reached once the proxy is well again', async () => {
    const { model, given } = await behindProxy(scheme, { faults: [502, 503] });
    expect((await call(model, { env: given })).text).toBe('fine');
  });
});

it('pauses between tries when a proxy hangs up, and names one that stays silent', async () => {
  const { model, proxy, given } = await behindProxy('https', { faults: Array(100).fill('hang up') });
  const slept = stopwatch();
  expect((await rejection(call(model, { env: given }))).message).toContain(proxy.url);
  expect(slept()).toBe(30);
  expect(proxy.seen.length).toBeLessThan(12);

  proxy.faults.fill('silence');
  const error = await rejection(call(model, { env: given, timeoutMs: 200 }));
  expect(error).toMatchObject({ code: 'TIMEOUT', message: expect.stringContaining(proxy.url) });
});

it("takes the proxy from the environment that it is handed, and not the process's; never for loopback", async () => {
  const { model, proxy, given, server } = await behindProxy('https');
  const other = await proxyTo(server.baseUrl);
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('https_proxy', other.url);
  await call(model, { env: given });
  await call(modelAt(server), { env: { ...given, http_proxy: proxy.url } });
  expect([proxy.seen, other.seen]).toEqual([[`CONNECT ${HOST}:443`], []]);
});

it('names NODE_EXTRA_CA_CERTS when a certificate is refused, and sends nothing', async () => {
  const { model, given, server } = await behindProxy('https');
  const direct = modelAt({ baseUrl: `https://127.0.0.1:${await withTls(server.baseUrl)}/v1` });
  const slept = stopwatch();
  for (const target of [model, direct]) {
    const { message, hint } = await sameFailure(target, { ...given, NODE_EXTRA_CA_CERTS: undefined });
    expect(message).toMatch(/certificate is refused .* NODE_EXTRA_CA_CERTS is not set/);
    expect(hint).toContain('set NODE_EXTRA_CA_CERTS');
  }
  const absent = await sameFailure(model, { ...given, NODE_EXTRA_CA_CERTS: '/no/such.pem' });
  expect(absent.message).toContain('NODE_EXTRA_CA_CERTS cannot be read');
  const misnamed = await rejection(call(modelAt({ baseUrl: 'https://other.reviewgate.test/v1' }), { env: given }));
  expect(misnamed.hint).toContain('wrong name');
  expect([server.requests, slept()]).toEqual([[], 0]);
  expect((await call(direct, { env: given })).text).toBe('fine');
});

it('keeps the query of an Azure address, sends the key as Azure wants it, and shows no query', async () => {
  const seen = [];
  const azure = createServer(({ url, headers }, response) => {
    seen.push([url, headers['api-key']]);
    const body = { data: [{ id: 'gpt-base' }], choices: [{ message: { content: 'fine' } }] };
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  const path = '/openai/deployments/mine';
  const query = '?api-version=2024-10-21&code=a%2Fb/';
  const origin = `http://127.0.0.1:${await listen(azure)}`;
  for (const end of ['', '/', '/chat/completions']) {
    const model = modelAt({ baseUrl: origin + path + end + query }, { apiKeyEnv: 'LOCAL_SECRET_NAME' });
    await call(model);
    expect(await probeModel(model, env)).toMatchObject({ ok: true, detail: expect.not.stringContaining('code=') });
    expect(seen.splice(0)).toEqual([
      [`${path}/chat/completions${query}`, KEY],
      [`${path}/models${query}`, KEY],
    ]);
  }
});

it('gates a real commit through a proxy with a private authority; without either, the hook and doctor say why', async () => {
  const pricing = { prompt: '0.00001', completion: '0.00001' };
  const models = [{ id: 'google/gemini-large', context_length: 200_000, pricing }];
  const server = await serve([{ content: BLOCK.reply }], { models });
  const proxy = await proxyTo(server.baseUrl, { login: LOGIN });
  const box = seeded({ [FILE]: BEFORE });
  box.configure({
    reviewers: ['openrouter'],
    challenge: false,
    models: { openrouter: { baseUrl: `https://${HOST}/v1` } },
  });
  Object.assign(box.env, { OPENROUTER_API_KEY: KEY, HTTPS_PROXY: withLogin(proxy.url) });
  await box.reviewgate(['install']);
  box.stage({ [FILE]: BUGGY });

  const trusting = { NODE_EXTRA_CA_CERTS: certificates().caFile };
  const causes = [
    [{}, 'set NODE_EXTRA_CA_CERTS'],
    [{ ...trusting, HTTPS_PROXY: withLogin(proxy.url, 'ann:s3cret') }, `the proxy ${proxy.url}`],
  ];
  for (const [env, words] of causes) {
    for (const { code, output } of [await box.commit([], { env }), await box.reviewgate(['doctor'], { env })]) {
      expect(code, output).not.toBe(0);
      expect(output.replace(/\s+/g, ' ')).toContain(words);
      expect(output).not.toContain('s3cret');
    }
  }
  expect((await box.reviewgate(['doctor'], { env: trusting })).code).toBe(0);
  expect((await box.commit([], { env: trusting })).output).toContain('Total throws on an empty cart');
});
