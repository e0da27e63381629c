import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { apiModel } from '../support/auditor.mjs';
import { BEFORE, BLOCK, BUGGY, FILE } from '../support/cart.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

const KEY = 'plainwordsnotarealkey';

function cart() {
  const box = new InProcessSandbox();
  box.seed({ [FILE]: BEFORE });
  box.stage({ [FILE]: BUGGY });
  return box;
}

function filesHolding(box, text) {
  return readdirSync(box.base, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name))
    .filter((path) => readFileSync(path).includes(text));
}

test('API models review, challenge and answer, do not fix, and their key is kept nowhere', async () => {
  const box = cart();
  box.env.HOUSE = KEY;
  const settings = { apiKeyEnv: 'HOUSE', server: { key: KEY } };
  await apiModel(box, 'refusing', [{}], { ...settings, server: { key: 'another' } });
  const review = { content: { ...BLOCK.reply, summary: `You sent ${KEY}.` } };
  const first = await apiModel(box, 'first', [review, { content: `Yes, ${KEY}.` }], settings);
  const second = await apiModel(box, 'second', [{ content: { outcome: 'confirmed', reason: 'It does.' } }], settings);

  const run = await box.json(['run', '--fix']);
  expect(run.code).toBe(1);
  expect(run.report.reviewers).toMatchObject([
    { name: 'refusing', error: { code: 'AUTH_ERROR' } },
    { name: 'first', status: 'ok', model: 'first-1', usage: { inputTokens: expect.any(Number) } },
  ]);
  expect(run.report.findings[0].challenge).toMatchObject({ by: 'second', outcome: 'confirmed' });
  expect(run.report.fix).toMatchObject({ status: 'none', reason: 'no installed model can edit files' });
  for (const { response_format } of [...first.bodies(), ...second.bodies()])
    expect(response_format.json_schema.strict).toBe(true);

  const asked = await box.reviewgate(['ask', 'Is it so?', '--web']);
  expect(asked.stdout).toBe('Yes, $HOUSE.\n');
  expect(asked.stderr).toContain('first is an API model, which has no web search');
  const others = [['show', '--raw'], ['show', '--format', 'html'], ['doctor'], ['config']];
  for (const { output } of [run, asked, ...(await Promise.all(others.map((args) => box.reviewgate(args))))])
    expect(output).not.toContain(KEY);
  expect(filesHolding(box, KEY)).toEqual([]);
});

test('a rate limit is waited out, and what cannot be trusted goes to the fallback model', async () => {
  const box = cart();
  const limited = { status: 429, headers: { 'retry-after': '0' } };
  const first = await apiModel(box, 'first', [limited, { finish: 'length' }, {}], { fallbackModel: 'first-2' });
  const { code, report } = await box.json(['run']);
  expect(first.bodies().map(({ model }) => model)).toEqual(['first-1', 'first-1', 'first-2']);
  expect([code, report.verdict, report.reviewers[0].model]).toEqual([0, 'APPROVE', 'first-2']);
});

test.each([
  ['an error inside a 200', { error: { code: 400, message: 'Upstream refused' } }],
  ['a cut-off answer', { finish: 'length' }],
  ['a silently cut prompt', { promptTokens: 2048 }],
])('%s is not an approval', async (_, step) => {
  const box = cart();
  box.stage({ 'notes.txt': 'One more line of notes about the cart.\n'.repeat(500) });
  await apiModel(box, 'first', [step]);
  const { code, report } = await box.json(['run']);
  expect([code, report.verdict, report.reviewers[0].status]).toEqual([3, null, 'failed']);
});

test('OpenRouter shows the models that it chose, and Claude does not review Claude', async () => {
  const box = cart();
  box.env.OPENROUTER_API_KEY = KEY;
  const listed = (id, completion, context_length = 200_000) => ({
    id,
    context_length,
    pricing: { prompt: '0', completion },
  });
  const models = [
    listed('anthropic/claude-large', '0.00005'),
    listed('google/gemini-large', '0.00002'),
    listed('google/gemini-small', '0.000001'),
    listed('google/gemini-short', '0.00004', 8000),
  ];
  const router = await apiModel(box, 'openrouter', [{}], { model: undefined, server: { models, key: KEY } });
  const { stderr, report } = await box.json(['run', '--author', 'claude']);
  expect(stderr).toMatch(/Models chosen.*google\/gemini-large[\s\S]*reviewing/);
  expect(router.bodies().map(({ model }) => model)).toEqual(['google/gemini-large']);
  expect(report.reviewers).toMatchObject([{ family: 'google', selfReview: false }]);

  const pinned = await box.json(['run', '--author', 'claude', '--model', 'anthropic/claude-large']);
  expect([pinned.code, router.bodies().length]).toEqual([3, 1]);
});
