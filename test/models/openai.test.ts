import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { probeModel } from '../../src/models/call.js';
import { sleepInstantly } from '../support/instant-sleep.mjs';
import { call, env, KEY, modelAt, refusal, rejection, SCHEMA, serve } from './openai-support.js';

sleepInstantly();

describe('a request', () => {
  it.each([true, false])('is answered (streamed: %s), under a strict schema', async (stream) => {
    const text = 'héllo, in more than one piece of a stream';
    const server = await serve([{ content: text, stream }]);
    expect(await call(modelAt(server), { effort: 'high' })).toEqual({
      text,
      model: 'qwen3',
      family: 'qwen',
      effort: 'high',
      usage: { inputTokens: 4, outputTokens: 14, costUsd: null },
    });
    expect(server.bodies()).toMatchObject([
      {
        messages: [{ role: 'user', content: 'Review this.' }],
        reasoning_effort: 'high',
        response_format: { type: 'json_schema', json_schema: { strict: true, schema: SCHEMA } },
      },
    ]);
  });

  it("carries OpenRouter's key and parameters to OpenRouter only", async () => {
    const server = await serve();
    await call(modelAt(server, {}, 'openrouter'), { effort: 'low', web: true });
    await call(modelAt(server), { schema: null });
    const [router, local] = server.requests;
    expect(router.headers.authorization).toBe(`Bearer ${KEY}`);
    expect(router.body).toMatchObject({
      reasoning: { effort: 'low' },
      provider: { require_parameters: true },
      plugins: [{ id: 'context-compression', enabled: false }, { id: 'web' }],
    });
    expect(local.headers.authorization).toBeUndefined();
    expect(Object.keys(local.body)).toEqual(['model', 'messages', 'stream', 'stream_options']);
  });

  it("takes nothing from the client library's own variables", async () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    for (const name of ['OPENAI_API_KEY', 'OPENAI_ORG_ID', 'OPENAI_ADMIN_KEY']) vi.stubEnv(name, 'not-for-this-server');
    vi.stubEnv('OPENAI_CUSTOM_HEADERS', 'x-token: not-for-this-server');
    const server = await serve();
    await call(modelAt(server));
    expect(JSON.stringify(server.requests)).not.toContain('not-for-this-server');
  });

  it.each([
    ['response_format', 400, "'response_format' of type 'json_schema' is not supported with this model"],
    ['response_format', 404, 'No endpoints found that can handle the requested parameters'],
    ['response_format', 422, 'Unprocessable'],
    ['reasoning_effort', 400, '"qwen3" does not support thinking'],
    ['stream_options', 400, 'Unknown parameter: stream_options'],
    ['stream', 400, 'Your organization must be verified to stream this model'],
  ])('goes again without %s after %i %s', async (field, status, message) => {
    const server = await serve((body) => (body[field] ? refusal(status, message) : { content: 'fine' }));
    const answer = await call(modelAt(server), { effort: 'high' });
    expect(answer).toMatchObject({ text: 'fine', effort: field === 'reasoning_effort' ? null : 'high' });
    expect(server.bodies()).toHaveLength(2);
  });

  it("leaves out a local model's thinking", async () => {
    const server = await serve([{ content: '<think>{"findings": []}?</think>\nthe answer' }]);
    expect((await call(modelAt(server))).text).toBe('the answer');
  });

  it('is never sent for a fix, or without a key or a model', async () => {
    const server = await serve();
    await expect(call(modelAt(server), { role: 'fix' })).rejects.toThrow('cannot edit files');
    await expect(call(modelAt(server, { apiKeyEnv: 'UNSET' }))).rejects.toThrow('UNSET is not set');
    await expect(call(modelAt(server, { model: undefined }))).rejects.toThrow('has no model');
    expect(server.requests).toEqual([]);
  });
});

describe('failed retries', () => {
  it('are followed by the fallback model', async () => {
    const server = await serve(({ model }) => (model === 'qwen3' ? refusal(502, 'down') : {}));
    expect((await call(modelAt(server, { fallbackModel: 'qwen2.5' }))).model).toBe('qwen2.5');
    expect(
      server
        .bodies()
        .map(({ model }) => model)
        .join(' '),
    ).toMatch(/^(qwen3 ){4,}qwen2.5$/);
  });

  it('name both models when the fallback fails too', async () => {
    const server = await serve([refusal(404, 'gone')]);
    const error = await rejection(call(modelAt(server, { fallbackModel: 'qwen2.5' })));
    expect(error.message).toBe('qwen3: 404 gone; then qwen2.5: 404 gone');
  });

  it("never let another family answer under the reviewer's name", async () => {
    const server = await serve([refusal(404, 'gone')]);
    await rejection(call(modelAt(server, { fallbackModel: 'anthropic/claude-test' })));
    expect(server.bodies().map(({ model }) => model)).toEqual(['qwen3']);
  });
});

describe('failures', () => {
  it.each([
    ['AUTH_ERROR', 'no such key', refusal(401, 'no such key')],
    ['PERMISSION', 'flagged', refusal(403, 'flagged')],
    ['RATE_LIMIT', 'no credits', { status: 402, body: { error: { message: 'no credits' } } }],
    ['RATE_LIMIT', 'pay up', { status: 429, body: { error: { message: 'pay up', code: 'insufficient_quota' } } }],
    ['TOO_LARGE', 'maximum context', refusal(400, "This model's maximum context length is 4096 tokens")],
    [
      'TOO_LARGE',
      'too long',
      { error: { code: 400, message: 'Provider error', metadata: { raw: 'prompt is too long' } } },
    ],
    ['CLI_ERROR', 'not loaded', { status: 404, body: { error: 'not loaded' } }],
    ['CLI_ERROR', 'no such model', { status: 404, body: { detail: 'no such model' } }],
    ['CLI_ERROR', '307', { status: 307, headers: { location: '/v1/chat/completions' } }],
    ['BAD_OUTPUT', 'output limit', { content: '{"findings": [', finish: 'length' }],
    ['BAD_OUTPUT', 'empty', { content: '' }],
    ['BAD_OUTPUT', 'empty', { content: '<think>{"findings": []}' }],
    ['BAD_OUTPUT', 'empty', { status: 200, body: { choices: 7 } }],
    ['BAD_OUTPUT', 'not answer in JSON', { status: 200, body: '<html>Sign in</html>' }],
    ['PERMISSION', 'refused', { finish: 'content_filter' }],
  ])('%s (%s) ends the call at once', async (code, words, step) => {
    const server = await serve([step]);
    const error = await rejection(call(modelAt(server)));
    expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
    expect(server.bodies()).toHaveLength(1);
  });

  it('include a server that is down', async () => {
    const server = await serve();
    await server.close();
    const error = await rejection(call(modelAt(server)));
    expect(error).toMatchObject({ code: 'NETWORK', message: expect.stringContaining('ECONNREFUSED') });
  });

  it('include an answer that stalls, which an abort also ends', async () => {
    const server = await serve([{ hang: true }]);
    expect((await rejection(call(modelAt(server), { timeoutMs: 200 }))).code).toBe('TIMEOUT');
    const stop = new AbortController();
    const reason = new Error('interrupted');
    const seen = server.requests.length;
    const pending = rejection(call(modelAt(server, { fallbackModel: 'qwen2.5' }), { signal: stop.signal }));
    await expect.poll(() => server.requests.length, { timeout: 10_000 }).toBeGreaterThan(seen);
    stop.abort(reason);
    expect(await pending).toBe(reason);
  });

  it('never hold the key, nor does an answer', async () => {
    const settings = { apiKeyEnv: 'LOCAL_SECRET_NAME' };
    const error = await rejection(call(modelAt(await serve([{}], { key: 'another' }), settings)));
    expect(error.message).toBe('401 Invalid key: Bearer $LOCAL_SECRET_NAME');
    const answer = await call(modelAt(await serve([{ content: `you sent ${KEY}` }]), settings));
    expect(answer.text).toBe('you sent $LOCAL_SECRET_NAME');
  });
});

describe('a probe', () => {
  it('finds the model, or says how to get it, and makes no call', async () => {
    const server = await serve([{}], { models: [{ id: 'qwen3:latest' }] });
    expect(await probeModel(modelAt(server, {}, 'ollama'), env)).toMatchObject({ ok: true });
    const absent = await probeModel(modelAt(server, { model: 'llama3' }, 'ollama'), env);
    expect(absent).toMatchObject({ ok: false, mend: 'ollama pull llama3' });
    expect(server.bodies()).toEqual([]);
    await server.close();
    expect(await probeModel(modelAt(server, {}, 'ollama'), env)).toMatchObject({ ok: false, mend: 'ollama serve' });
  });

  it("tries OpenRouter's key, though its list is public", async () => {
    const model = modelAt(await serve([{}], { models: [], key: KEY }), { model: undefined }, 'openrouter');
    expect(await probeModel(model, env)).toMatchObject({ ok: true });
    const health = await probeModel(model, { ...env, OPENROUTER_API_KEY: 'some-other-key' });
    expect(health).toMatchObject({ ok: false, mend: 'Check the key in OPENROUTER_API_KEY.' });
  });
});
