import { describe, expect, it } from 'vitest';
import { endpointOf } from '../../src/models/api/endpoint.js';
import { probeModel } from '../../src/models/call.js';
import { APPROVE, BLOCK, BUG, BUGGY, FILE } from '../support/cart.mjs';
import { ollamaServer } from '../support/ollama-server.mjs';
import { seeded } from '../support/sandbox.mjs';
import { call, env, modelAt, rejection, SCHEMA, serve } from './openai-support.js';

const code = (bytes) => 'const total = prices.reduce((a, b) => a + b, 0);\n'.repeat(bytes / 49);
const prompt = code(25_000);

/** What a model that does as it is told copies from the text that reached it. */
const copyMarks = (text) =>
  Object.fromEntries(['startMark', 'endMark'].map((key) => [key, new RegExp(`${key}: (\\w+)`).exec(text)?.[1] ?? '']));
const reply = (content, rest = {}) => ({
  status: 200,
  body: { choices: [{ message: { content: JSON.stringify(content) } }], ...rest },
});
const cutTo = (cut, rest) => serve(({ messages }) => reply(copyMarks(cut(messages[0].content)), rest));

describe('a cut prompt is no answer', () => {
  it.each([
    ['start', (text) => text.slice(200)],
    ['end', (text) => text.slice(0, -200)],
  ])('when the model missed its %s, though the server counts nothing', async (end, cut) => {
    const error = await rejection(call(modelAt(await cutTo(cut)), { prompt }));
    expect(error).toMatchObject({
      code: 'TOO_LARGE',
      message: `the server cut the prompt: the model did not see its ${end}`,
    });
  });

  it('when the middle is gone, by the count', async () => {
    const server = await cutTo((text) => text.slice(0, 6000) + text.slice(-6000), { usage: { prompt_tokens: 3900 } });
    expect((await rejection(call(modelAt(server), { prompt }))).message).toContain('only 3900 tokens');
  });

  it.each([
    [25_000, 5000],
    [25_000, 8191],
    [17_000, 4096],
    [8500, 2050],
  ])('when %i bytes count as %i tokens, though the model copies no mark', async (bytes, promptTokens) => {
    const error = await rejection(call(modelAt(await serve([{ promptTokens }])), { prompt: code(bytes) }));
    expect(error).toMatchObject({ code: 'TOO_LARGE', hint: expect.stringContaining('OLLAMA_CONTEXT_LENGTH') });
  });
});

describe('a whole prompt raises no alarm', () => {
  it.each([
    ['no usage', {}],
    ['a count of nothing', { usage: { prompt_tokens: 0 } }],
    ['a count of only what was new', { usage: { prompt_tokens: 12 } }],
    ['a quarter of the characters', { usage: { prompt_tokens: 6300 } }],
    ["OpenAI's cached tokens", { usage: { prompt_tokens: 900, prompt_tokens_details: { cached_tokens: 7000 } } }],
    [
      "Anthropic's",
      { usage: { prompt_tokens: 900, cache_read_input_tokens: 3000, cache_creation_input_tokens: 4000 } },
    ],
    ["llama.cpp's", { usage: { prompt_tokens: 900 }, timings: { cache_n: 7000 } }],
  ])('with %s, whether or not the model copies the marks', async (_, rest) => {
    for (const server of [await cutTo((text) => text, rest), await serve([reply({}, rest)])]) {
      await expect(call(modelAt(server), { prompt })).resolves.toMatchObject({ model: 'qwen3' });
    }
  });

  it('when it happens to fill a window, or is mostly space', async () => {
    await call(modelAt(await cutTo((text) => text, { usage: { prompt_tokens: 8192 } })), { prompt });
    const server = await serve([{ promptTokens: 3300 }]);
    await call(modelAt(server), { prompt: `${' '.repeat(60)}x\n`.repeat(1600) });
    expect(server.bodies()[0].response_format.json_schema.schema.required).toEqual(['startMark', 'endMark']);
  });
});

describe('Ollama', () => {
  const ollama = (server) => modelAt(server, {}, 'ollama');

  it('is asked through its own API, for a window that holds the prompt', async () => {
    const server = await ollamaServer(() => 'fine');
    const answer = await call(ollama(server), { effort: 'max' });
    expect(answer).toEqual({
      text: '"fine"',
      model: 'qwen3',
      family: 'qwen',
      effort: null,
      usage: { inputTokens: 3, outputTokens: 9, costUsd: null },
    });
    const fixed = { path: '/api/chat', truncate: false, shift: false, format: SCHEMA, options: { num_ctx: 16_384 } };
    expect(server.chats).toMatchObject([{ ...fixed, think: 'high' }, fixed]);
  });

  it.each(['', '/', '/v1', '/api'])('is known by its port, with the path "%s"', (path) => {
    expect(endpointOf(modelAt({ baseUrl: `http://box.test:11434${path}` }), {}).isOllama).toBe(true);
  });

  it('gets a wider window for dense text', async () => {
    const server = await ollamaServer(copyMarks, { bytesPerToken: 1.2 });
    await call(ollama(server), { prompt: code(20_000) });
    expect(server.chats.map(({ options }) => options.num_ctx)).toEqual([16_384, 32_768]);
  });

  it('is recognised under another name once it has cut a prompt', async () => {
    const server = await ollamaServer(copyMarks);
    await call(modelAt(server), { prompt });
    expect(server.chats.map(({ path }) => path)).toEqual(['/v1/chat/completions', '/api/chat']);
  });

  it("is still reached behind a gateway with only OpenAI's paths", async () => {
    expect((await call(ollama(await serve([{ content: 'fine' }])))).text).toBe('fine');
  });

  it.each([false, true])(
    "fails past the model's own window, which the probe gives (old version: %s)",
    async (isOld) => {
      const server = await ollamaServer(() => APPROVE.reply, { modelTokens: 4096, isOld });
      expect((await rejection(call(ollama(server), { prompt }))).code).toBe('TOO_LARGE');
      const { detail } = await probeModel(ollama(server), env);
      expect(detail).toContain('it reads 4096 tokens, enough for a limits.packetBytes of 9000');
    },
  );

  it('blocks a commit for a bug at the start of a 25 kB change', async () => {
    const server = await ollamaServer((text) => ({
      ...(text.includes(BUG.evidence) ? BLOCK : APPROVE).reply,
      ...copyMarks(text),
    }));
    const box = seeded();
    box.configure({
      reviewers: ['ollama'],
      challenge: false,
      models: { ollama: { baseUrl: server.baseUrl, model: 'qwen3' } },
    });
    await box.reviewgate(['install']);
    box.stage({ [FILE]: BUGGY + code(22_000) });
    const { code: status, output } = await box.commit();
    expect([status, output]).toEqual([1, expect.stringContaining(BUG.title)]);
    expect(server.chats.at(-1).messages[0].content.length).toBeGreaterThan(25_000);
  });
});
