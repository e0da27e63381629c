import { createServer } from 'node:http';
import { expect, it, onTestFinished, vi } from 'vitest';
import { DEFAULT_CONFIG } from '../../src/config/defaults.js';
import { UsageError } from '../../src/core/errors.js';
import { callModel } from '../../src/models/call.js';
import { eligibleReviewers } from '../../src/models/choose.js';
import { withDiscoveredModels } from '../../src/models/discover.js';
import { sleepInstantly, stopwatch } from '../support/instant-sleep.mjs';
import { listen } from '../support/network.mjs';
import { Sandbox } from '../support/sandbox.mjs';
import { KEY, serve } from './openai-support.js';

sleepInstantly();

const DAY = 24 * 3600;
const CLAUDE = { name: 'claude', families: ['anthropic'] };

function listing(id, dollars, { context = 200_000, daysOld = 0, outputs = ['text'] } = {}) {
  const price = String(dollars / 1e6);
  return {
    id,
    created: 1_800_000_000 - daysOld * DAY,
    context_length: context,
    pricing: { prompt: price, completion: price },
    architecture: { output_modalities: outputs },
  };
}

const MODELS = [
  listing('openrouter/auto', -1e6),
  listing('someone/roleplay-merge', 90),
  listing('anthropic/claude-small', 4),
  listing('anthropic/claude-large', 25),
  listing('openai/gpt-old', 60, { daysOld: 900 }),
  listing('openai/gpt-slow', 600),
  listing('openai/gpt-large', 14),
  listing('google/gemini-painter', 30, { outputs: ['image', 'text'] }),
  listing('google/gemini-short', 20, { context: 8000 }),
  listing('google/gemini-large', 12),
  listing('qwen/qwen3-8b:free', 0),
  listing('qwen/qwen3-235b:free', 0, { daysOld: 30 }),
  { id: 'broken/entry', pricing: null },
  null,
];

function setUp(server, settings = {}, rest = {}) {
  const env = { ...new Sandbox({ git: false }).env, OPENROUTER_API_KEY: KEY };
  const models = { openrouter: { ...settings, baseUrl: server.baseUrl }, cli: { type: 'command', command: ['node'] } };
  return { env, config: { ...DEFAULT_CONFIG, reviewers: ['openrouter'], models, ...rest } };
}
const idsOf = (config) => config.reviewers.map((name) => config.models[name].model);

it('chooses the strongest of each family, shows them, and keeps Claude from reviewing Claude', async () => {
  const server = await serve([{}], { models: MODELS, key: KEY });
  const { config, env } = setUp(server);
  const found = await withDiscoveredModels(config, env);
  const ids = ['anthropic/claude-large', 'openai/gpt-large', 'google/gemini-large', 'someone/roleplay-merge'];
  expect(idsOf(found.config)).toEqual(ids);
  expect(found.config.models['openrouter:anthropic'].fallbackModel).toBe('anthropic/claude-small');
  expect(found.notices).toEqual([expect.stringContaining(ids.join(', '))]);

  const [first] = eligibleReviewers(found.config, CLAUDE, env).queue;
  const request = { role: 'ask', prompt: 'Hello', cwd: '.', schema: null, effort: null, timeoutMs: 20_000, env };
  expect((await callModel(first, request)).model).toBe('openai/gpt-large');
});

it('chooses free models on request', async () => {
  const { config, env } = setUp(await serve([{}], { models: MODELS }), { free: true });
  expect(idsOf((await withDiscoveredModels(config, env)).config)).toEqual(['qwen/qwen3-235b:free']);
});

it('asks once a day, and keeps the old choice while the list cannot be had', async () => {
  const server = await serve([{}], { models: MODELS });
  const { config, env } = setUp(server);
  const first = await withDiscoveredModels(config, env);
  await withDiscoveredModels(config, env);
  expect(server.requests).toHaveLength(1);

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 2 * DAY * 1000 });
  onTestFinished(() => void vi.useRealTimers());
  await withDiscoveredModels(config, env);
  expect(server.requests).toHaveLength(2);
  vi.setSystemTime(Date.now() + 2 * DAY * 1000);
  await server.close();
  expect(await withDiscoveredModels(config, env)).toEqual(first);
});

it('rides out an outage of the list when it has no earlier choice', async () => {
  const slept = stopwatch();
  const server = createServer((_request, response) =>
    slept() < 25 ? response.writeHead(503).end() : response.end(JSON.stringify({ data: MODELS })),
  );
  const { config, env } = setUp({ baseUrl: `http://127.0.0.1:${await listen(server)}/v1` });
  expect(idsOf((await withDiscoveredModels(config, env)).config)).toContain('openai/gpt-large');
});

it('says so when no model fits, and leaves the queue as it was', async () => {
  const { config, env } = setUp(await serve([{}], { models: [listing('a/tiny', 1, { context: 4000 })] }));
  const found = await withDiscoveredModels(config, env);
  expect(found.config.reviewers).toEqual(['openrouter']);
  expect(found.notices).toEqual([expect.stringContaining('no model with a context of 48000 tokens')]);
});

it('asks nothing when a model is named, or OpenRouter is no reviewer', async () => {
  const server = await serve([{}], { models: MODELS });
  for (const { config, env } of [setUp(server, { model: 'a/b' }), setUp(server, {}, { reviewers: ['cli'] })]) {
    expect(await withDiscoveredModels(config, env)).toEqual({ config, notices: [] });
  }
  expect(server.requests).toEqual([]);
});

it('refuses a first choice with no key, and only leaves out a later one', async () => {
  const server = await serve([{}], { models: MODELS });
  const { config, env } = setUp(server, { apiKeyEnv: 'UNSET' });
  const refused = withDiscoveredModels(config, env);
  await expect(refused).rejects.toThrow(UsageError);
  await expect(refused).rejects.toThrow('UNSET is not set');
  const later = await withDiscoveredModels({ ...config, reviewers: ['cli', 'openrouter'] }, env);
  expect(later).toMatchObject({ config: { reviewers: ['cli'] }, notices: [expect.stringContaining('UNSET')] });
  expect(server.requests).toEqual([]);
});

it('queues a fallback of another family under that family', async () => {
  const settings = { model: 'openai/gpt-large', fallbackModel: 'anthropic/claude-large' };
  const { config, env } = setUp(await serve(), settings, { reviewers: ['openrouter', 'cli'] });
  const found = (await withDiscoveredModels(config, env)).config;
  expect(found.reviewers).toEqual(['openrouter', 'openrouter:fallback', 'cli']);
  expect(eligibleReviewers(found, CLAUDE, env).queue.map(({ name }) => name)).toEqual(['openrouter', 'cli']);
  const panel = (await withDiscoveredModels({ ...config, panel: 2 }, env)).config;
  expect(panel.reviewers).toEqual(['openrouter', 'cli', 'openrouter:fallback']);
});
