// Services that falter, limit or refuse. The refusals are scripted after the CLIs' own texts and their users' reports.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, test } from 'vitest';
import { APPROVE, BLOCK } from '../models/review.js';
import { BY_HAND, expectCommit, expectDoctor, expectRefusal, gatedBy } from './gated.mjs';
import { CLIS, cliName, OLDEST } from './real-cli.mjs';
import { sendJson } from './servers/loopback.mjs';

const APPROVES = { reply: APPROVE };
const thrice = (step) => [step, step, step];

// These mostly wait, so they run side by side.
describe.concurrent('a review rides out', { timeout: 300_000 }, () => {
  test.for([...CLIS, ...OLDEST])("15 s without a network after %s's first turn", async (release, t) => {
    const { box, server } = await gatedBy(t, { [release]: [{ read: 'notes.txt', thenDownMs: 15_000 }, APPROVES] });
    await expectCommit(box);
    expect(server.requests).toHaveLength(2);
  });

  test.for([...CLIS, 'claude@2.1.186'])("three 429s from %s's service, which keeps its place", async (release, t) => {
    const name = cliName(release);
    const { box, server } = await gatedBy(t, { [release]: [...thrice({ fail: 'perMinute' }), APPROVES] });
    const spare = box.model('spare', { review: [APPROVES] });
    box.configure({ reviewers: [name, 'spare'] });
    await expectCommit(box);
    box.stage({ 'new.js': 'export const one = 1;\n' });
    await expectCommit(box);
    expect([server.requests.length, spare.calls().length]).toEqual([5, 0]);
  });

  test.for(CLIS)("15 s in which %s's service is overloaded", async (name, t) => {
    let first = 0;
    const step = () => {
      first ||= Date.now();
      return Date.now() - first < 15_000 ? { fail: 'overloaded' } : APPROVES;
    };
    await expectCommit((await gatedBy(t, { [name]: [step] })).box);
  });

  test.for(CLIS)('an outage that begins between two calls to %s', async (name, t) => {
    const ruling = { outcome: 'confirmed', reason: 'An empty array throws.', file: null, quote: null };
    const { box, server } = await gatedBy(t, { [name]: [{ reply: BLOCK, thenDownMs: 22_000 }, { reply: ruling }] });
    expect(await expectRefusal(box)).toContain('BLOCK');
    expect(server.requests).toHaveLength(2);
  });

  test.for([...CLIS, ...OLDEST])('but not a server that %s has never reached', async (release, t) => {
    const { box, server } = await gatedBy(t, { [release]: [APPROVES] }, { config: BY_HAND });
    server.close();
    expect(await expectRefusal(box)).toContain('NETWORK');
    await expectDoctor(box, 3, /its server at 127.0.0.1:\d+ takes no connections/);
  });

  test.for(['codex', 'claude'])('but not an outage of %s that does not end', async (name, t) => {
    const { box } = await gatedBy(t, { [name]: [{ read: 'notes.txt', thenDownMs: 1e6 }] });
    expect(await expectRefusal(box)).toContain('NETWORK');
  });
});

test.for(['claude', 'claude@2.1.186'])('%s does not wait for a limit of an hour', async (release, t) => {
  const body = { type: 'error', error: { type: 'rate_limit_error', message: 'Slow down.' } };
  const { box, server } = await gatedBy(t, { [release]: [{ status: 429, body, headers: { 'retry-after': '3600' } }] });
  expect(await expectRefusal(box)).toContain('RATE_LIMIT');
  expect(server.requests).toHaveLength(1);
});

const limitReached = (kind) => ({
  body: { error: { type: 'usage_limit_reached', plan_type: 'team' } },
  headers: { 'x-codex-rate-limit-reached-type': kind },
});

test.for([
  ['out of credits', limitReached('workspace_member_credits_depleted'), 'RATE_LIMIT', 'Add credit'],
  ['spend cap', limitReached('workspace_owner_usage_limit_reached'), 'RATE_LIMIT', 'spend cap raised'],
  ['upgrade to Plus', { body: { error: { type: 'usage_not_included' } } }, 'AUTH_ERROR', 'Upgrade the plan'],
])('"%s" from ChatGPT gets its code and step, from `doctor` too', async ([words, refusal, code, step], t) => {
  const { box, server } = await gatedBy(t, { codex: [{ status: 429, ...refusal }, APPROVES] }, { config: BY_HAND });
  const { report } = await box.json(['run']);
  const error = { code, message: expect.stringContaining(words), hint: expect.stringContaining(step) };
  expect(report.reviewers[0].error).toEqual(error);
  await expectDoctor(box, 3, new RegExp(`✗ codex .*${words}.*\\n +→ .*${step}`));
  expect(server.requests).toHaveLength(1);
  expect((await box.reviewgate(['doctor', '--live'])).code).toBe(0);
  await expectDoctor(box, 0, /✓ codex/);
});

/** Google's service for accounts, as it answers for a plan that it has stopped serving. */
async function refusePlan(box, { onTestFinished }) {
  const reasonMessage = 'This client is no longer supported for Gemini Code Assist for individuals.';
  const answer = {
    allowedTiers: [{ id: 'standard-tier', isDefault: true }],
    ineligibleTiers: [{ tierId: 'free-tier', reasonCode: 'UNSUPPORTED_CLIENT', reasonMessage }],
  };
  const server = createServer((_, response) => sendJson(response, 200, answer));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  const CODE_ASSIST_ENDPOINT = `http://127.0.0.1:${server.address().port}`;
  Object.assign(box.env, { CODE_ASSIST_ENDPOINT, GOOGLE_GENAI_USE_GCA: 'true', GOOGLE_CLOUD_ACCESS_TOKEN: 'fake' });
}

describe.each(['gemini', 'gemini@0.47.0'])('%s', (release) => {
  test.for([
    ['missing', () => {}, 'not logged in', 'then /auth'],
    ['no longer supported', refusePlan, 'no longer supported', 'does not serve this Google account'],
  ])('a Google login that is %s is named, by `doctor` first', async ([, arrange, said, step], t) => {
    const own = { gemini: { security: { auth: { selectedType: 'oauth-personal' } } } };
    const { box } = await gatedBy(t, { [release]: [APPROVES] }, { config: BY_HAND, own });
    box.env.GEMINI_API_KEY = undefined;
    await arrange(box, t);
    await expectDoctor(box, 3, new RegExp(`✗ gemini .*${said}.*\\n +→ .*${step}`));
    const { report } = await box.json(['run']);
    expect(report.reviewers[0].error).toMatchObject({ code: 'AUTH_ERROR', hint: expect.stringContaining(step) });
  });
});
