import { createServer } from 'node:http';
import timers from 'undici/lib/util/timers.js';
import { describe, expect, it } from 'vitest';
import { probeModel } from '../../src/models/call.js';
import { BLOCK, BUGGY, FILE } from '../support/cart.mjs';
import { sleepInstantly, stopwatch } from '../support/instant-sleep.mjs';
import { certificates, HOST, listen, proxyTo } from '../support/network.mjs';
import { seeded } from '../support/sandbox.mjs';
import { call, env, modelAt, refusal, rejection, serve } from './openai-support.js';

sleepInstantly();

const FINE = { content: 'fine' };
const EVENTS = { 'content-type': 'text/event-stream' };
const LAST_EVENT = `data: ${JSON.stringify({ choices: [{ delta: FINE, finish_reason: 'stop' }] })}\n\n`;
const at = (port) => modelAt({ baseUrl: `http://127.0.0.1:${port}/v1` });

describe('an outage', () => {
  it.each([
    ['a 500', 25, refusal(500, 'broken')],
    ['a 503 that says "now"', 25, refusal(503, 'busy', '0')],
    ['a 503 with a date', 25, refusal(503, 'busy', new Date(0).toUTCString())],
    ["a gateway's page", 25, { status: 502, body: '<html>Bad Gateway</html>' }],
    ['an error inside a stream', 25, { error: { code: 502, message: 'provider down' } }],
    ['an error inside a 200', 25, { error: { message: 'Overloaded' }, stream: false }],
    ['a dropped stream', 25, { drop: true }],
    ['a stream that just ends', 25, { finish: null }],
    ['a stream that ends inside an event', 25, { status: 200, headers: EVENTS, body: 'data: {"choi\n\n' }],
    ['a limit for each minute', 60, refusal(429, 'Rate limit reached on tokens per min (TPM)')],
    ['a 429 that says "in a second"', 60, refusal(429, 'slow down', '1')],
    ['a 402 with Retry-After', 60, refusal(402, 'in-flight budget', '60')],
  ])('of %s for %i s is ridden out, with the same request', async (_, seconds, step) => {
    const slept = stopwatch();
    const server = await serve(() => (slept() < seconds ? step : FINE));
    expect((await call(modelAt(server), { effort: 'high' })).text).toBe('fine');
    expect(server.bodies().at(-1)).toEqual(server.bodies()[0]);
    expect(server.bodies().length).toBeLessThan(14);
  });

  it('of resets is ridden out, by a call and by a probe', async () => {
    let resets = 5;
    const server = createServer(({ socket, method }, response) => {
      if (resets-- > 0) socket.resetAndDestroy();
      else response.writeHead(200, EVENTS).end(method === 'GET' ? '{}' : LAST_EVENT);
    });
    const model = at(await listen(server));
    expect((await call(model)).text).toBe('fine');
    resets = 2;
    expect((await probeModel(model, env)).ok).toBe(true);
  });

  it('is waited for when a server goes away, but not when it was never there', async () => {
    const [known, unknown] = [await serve(), await serve()];
    await call(modelAt(known));
    await Promise.all([known.close(), unknown.close()]);
    const slept = stopwatch();
    // Under a name that no other test has used for this port.
    await rejection(call(modelAt({ baseUrl: unknown.baseUrl.replace('http:', 'https:') })));
    expect(slept()).toBe(0);
    expect((await rejection(call(modelAt(known)))).code).toBe('NETWORK');
    expect(slept()).toBe(30);
  });

  it.each([
    [refusal(500, 'broken'), 30, '500 broken'],
    [refusal(429, 'slow down'), 75, '429 slow down'],
    [refusal(429, 'Rate limit exceeded: free-models-per-day'), 0, '429 Rate limit exceeded: free-models-per-day'],
    [refusal(429, 'come back', '3600'), 0, 'try again in 3600 s: 429 come back'],
  ])('that lasts ends the call, and leaves no retry to the caller: %j', async (step, seconds, message) => {
    const slept = stopwatch();
    expect(await rejection(call(modelAt(await serve([step]))))).toMatchObject({ message, retryable: false });
    expect(slept()).toBe(seconds);
  });
});

it.each([
  ['its headers', false, false],
  ['its first word', true, false],
  ['its headers, behind a proxy', false, true],
])('a model may be silent for over 300 s before %s', async (_, sendsHeaders, isProxied) => {
  const waiting = [];
  const server = createServer((_request, response) => {
    response.writeHead(200, EVENTS);
    if (sendsHeaders) response.flushHeaders();
    waiting.push(response);
  });
  const port = await listen(server);
  const proxy = await proxyTo(`http://127.0.0.1:${port}`);
  const given = { ...env, HTTPS_PROXY: proxy.url, NODE_EXTRA_CA_CERTS: certificates().caFile };
  const answer = call(isProxied ? modelAt({ baseUrl: `https://${HOST}/v1` }) : at(port), { env: given });
  await expect.poll(() => waiting.length, { timeout: 60_000 }).toBe(1);

  // undici's clock is moved on until a request with its default limits, which began later, has been given up.
  const { fetch, Agent } = await import('undici');
  let failure = null;
  fetch(`http://127.0.0.1:${port}`, { dispatcher: new Agent() })
    .then((response) => response.text())
    .catch((error) => {
      failure = error.cause.code;
    });
  await expect.poll(() => waiting.length, { timeout: 60_000 }).toBe(2);
  await expect
    .poll(() => timers.tick(301_000) ?? failure, { timeout: 60_000 })
    .toMatch(/^UND_ERR_(HEADERS|BODY)_TIMEOUT/);
  waiting[0].end(LAST_EVENT);
  expect((await answer).text).toBe('fine');
  expect(waiting).toHaveLength(2);
});

describe('a request that a service refuses as it is', () => {
  it('is halved when it is larger than a whole minute allows', async () => {
    const words = 'Request too large for gpt-4o on tokens per min (TPM): Limit 30000, Requested 45000.';
    const server = await serve(({ messages: [{ content }] }) => {
      if (content.includes('reduce') && content.includes('launch()')) return refusal(429, words, '20');
      return content.includes('reduce') ? { content: BLOCK.reply } : {};
    });
    const box = seeded();
    box.configure({
      reviewers: ['api'],
      challenge: false,
      models: { api: { baseUrl: server.baseUrl, model: 'gpt-4o' } },
    });
    box.stage({ [FILE]: BUGGY, 'src/other.js': 'launch();\n' });
    const { report, stderr } = await box.json(['run']);
    expect([report.verdict, report.complete], stderr).toEqual(['BLOCK', true]);
    expect(
      server.bodies().filter(({ messages: [{ content }] }) => /reduce/.test(content) && /launch\(\)/.test(content)),
    ).toHaveLength(1);
  });

  const credit = (tokens) =>
    refusal(
      402,
      `This request requires more credits, or fewer max_tokens. You requested up to 65536 tokens, but can only afford ${tokens}.`,
    );

  it('gets a limit that the credit pays for, again as the credit falls', async () => {
    const server = await serve([credit(9000), credit(5000), FINE]);
    expect((await call(modelAt(server, {}, 'openrouter'))).text).toBe('fine');
    expect(server.bodies().map((body) => body.max_tokens)).toEqual([undefined, 8100, 4500]);
  });

  it.each([
    [[credit(200)], 1],
    [[credit(9000)], 2],
    [[credit(2000), { finish: 'length' }], 2],
  ])('asks for credit when no limit helps', async (script, requests) => {
    const server = await serve(script);
    const error = await rejection(call(modelAt(server, {}, 'openrouter')));
    expect(error).toMatchObject({ code: 'RATE_LIMIT', hint: expect.stringContaining('Add credit') });
    expect(server.bodies()).toHaveLength(requests);
  });

  it('is foreseen by the probe when the key has no credit left', async () => {
    const server = createServer(({ url }, response) =>
      response.end(url === '/v1/key' ? '{"data":{"limit_remaining":0}}' : '{"data":[{"id":"a/b"}]}'),
    );
    const baseUrl = `http://127.0.0.1:${await listen(server)}/v1`;
    const probe = (model) => probeModel(modelAt({ baseUrl }, { model }, 'openrouter'), env);
    expect(await probe('a/b')).toMatchObject({ ok: false, detail: expect.stringContaining('credit limit') });
    expect((await probe('a/b:free')).ok).toBe(true);
  });

  it.each(["Error in iterating prediction stream: ValueError: 'type' must be a string", 'Unsupported keyword'])(
    'goes without the schema after "%s" inside the stream',
    async (message) => {
      const body = `event: error\ndata: ${JSON.stringify({ error: { message }, message })}\n\n`;
      const server = await serve((request) =>
        request.response_format ? { status: 200, headers: EVENTS, body } : FINE,
      );
      expect(await call(modelAt(server), { effort: 'high' })).toMatchObject({ text: 'fine', effort: 'high' });
      expect(server.bodies()).toHaveLength(2);
    },
  );
});
