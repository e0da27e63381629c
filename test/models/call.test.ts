import { join, resolve } from 'node:path';
import { expect, test, vi } from 'vitest';
import { callModel, probeModel } from '../../src/models/call.js';
import { isCoolingDown } from '../../src/models/cooldown.js';
import { isRunning } from '../support/processes.mjs';
import { Sandbox } from '../support/sandbox.mjs';
import { aCall, modelNamed } from './support.js';

function scripted(script) {
  const box = new Sandbox({ git: false });
  const { calls } = box.model('mine', script);
  const model = modelNamed('mine', box.userConfig.models.mine);
  const call = ({ env, ...fields } = {}) =>
    callModel(model, aCall({ cwd: box.dir, env: { ...box.env, ...env }, ...fields }));
  return { box, model, calls, call };
}

test("a command gets the prompt and its role, and nothing that leads to the repository or the author's session", async () => {
  const { box, calls, call } = scripted({ challenge: [{ reply: 'yes' }] });
  const inherited = {
    GIT_INDEX_FILE: '/i',
    GIT_DIR: '/g',
    PWD: '/p',
    CLAUDECODE: '1',
    CLAUDE_CODE_MESSAGING_TOKEN: 't',
  };
  const env = { ...inherited, PATH: box.home, REVIEWGATE_PATH: box.bin, ANTHROPIC_API_KEY: 'kept', AGENT: 'build-7' };
  expect(await call({ role: 'challenge', effort: 'high', env })).toMatchObject({ text: 'yes', effort: 'high' });
  const [seen] = calls();
  expect(seen).toMatchObject({ prompt: 'Review this.', cwd: box.dir, role: 'challenge' });
  expect(seen.env).toMatchObject({ PATH: `${box.home}:${box.bin}`, ANTHROPIC_API_KEY: 'kept', AGENT: 'build-7' });
  expect(seen.env.REVIEWGATE_EFFORT).toBe('high');
  expect(Object.keys(inherited).filter((name) => name in seen.env)).toEqual([]);
});

test.each([
  [{ stderr: 'Error: 401 Unauthorized', exit: 1 }, 'AUTH_ERROR'],
  [{ stderr: 'HTTP 429', exit: 1 }, 'RATE_LIMIT'],
  [{ stderr: 'connect ECONNREFUSED', exit: 1 }, 'NETWORK'],
  [{ stderr: 'cannot parse line 429\n    at quota (x.js:401:3)', exit: 2 }, 'CLI_ERROR'],
  [{ stderr: 'sh: llm: not found', exit: 127 }, 'CLI_NOT_FOUND'],
  [{ reply: { verdict: 'APPROVE', summary: 'The rate limit is right.', findings: [] }, exit: 1 }, 'CLI_ERROR'],
  [{ reply: ' \n' }, 'BAD_OUTPUT'],
  [{ sh: 'yes >&2' }, 'BAD_OUTPUT'],
])('a command that does %j fails with %s', async (step, code) => {
  await expect(scripted({ review: [step] }).call()).rejects.toMatchObject({ code });
});

test('a fixer need not print anything', async () => {
  const { box, call } = scripted({ fix: [{ write: { 'a.txt': 'fixed' } }] });
  expect([(await call({ role: 'fix' })).text, box.read('a.txt')]).toEqual(['', 'fixed']);
});

test('a key that the program quotes stays out of the message', async () => {
  const { call } = scripted({ review: [{ stderr: 'Incorrect API key: abcd-1234-efgh', exit: 1 }] });
  await expect(call({ env: { MY_API_KEY: 'abcd-1234-efgh' } })).rejects.toThrow('Incorrect API key: $MY_API_KEY');
});

test("no network inside an agent's sandbox is named as that", async () => {
  const { call } = scripted({ review: [{ stderr: 'fetch failed', exit: 1 }] });
  await expect(call({ env: { CODEX_SANDBOX_NETWORK_DISABLED: '1' } })).rejects.toMatchObject({ code: 'SANDBOX' });
});

test('a used-up quota starts a cooldown, and an answer ends it', async () => {
  const { box, model, call } = scripted({ review: [{ stderr: 'usage limit', exit: 1 }, { reply: 'ok' }] });
  await expect(call()).rejects.toMatchObject({ code: 'RATE_LIMIT', retryable: false });
  expect(isCoolingDown(model, box.env)).toBe(true);
  await call();
  expect(isCoolingDown(model, box.env)).toBe(false);
});

test.each(['429: over 50 requests per minute', 'Rate limit reached. Please try again in 20s.'])(
  '"%s" is no quota, and starts no cooldown',
  async (stderr) => {
    const { box, model, call } = scripted({ review: [{ stderr, exit: 1 }] });
    await expect(call()).rejects.toMatchObject({ code: 'RATE_LIMIT' });
    expect(isCoolingDown(model, box.env)).toBe(false);
  },
);

test.each([
  [{}, undefined],
  [{ HTTPS_PROXY: 'http://proxy.test', no_proxy: '.firm.test' }, '.firm.test,localhost,127.0.0.1,::1'],
  [{ http_proxy: 'http://proxy.test', NO_PROXY: '*' }, '*'],
])('with %j a program goes straight to %s, and finds the CA from its own folder', async (env, direct) => {
  const { calls, call } = scripted({ review: [{ reply: 'yes' }] });
  await call({ env: { ...env, NODE_EXTRA_CA_CERTS: 'ca.pem' } });
  const { NO_PROXY, no_proxy, NODE_EXTRA_CA_CERTS } = calls()[0].env;
  expect([NO_PROXY, no_proxy, NODE_EXTRA_CA_CERTS]).toEqual([direct, direct, resolve('ca.pem')]);
});

test('a hanging program times out, and leaves no process', async () => {
  const box = new Sandbox({ git: false });
  const model = modelNamed('mine', { command: ['sh', '-c', 'sleep 600 & echo $! > pid; wait'] });
  const call = callModel(model, aCall({ cwd: box.dir, env: box.env, timeoutMs: 1500 }));
  await expect(call).rejects.toMatchObject({ code: 'TIMEOUT', retryable: false });
  await vi.waitFor(() => expect(isRunning(Number(box.read('pid')))).toBe(false));
});

test('a missing or broken CLI is named, with the command that installs it', async () => {
  const box = new Sandbox({ git: false });
  await expect(callModel(modelNamed('codex'), aCall({ cwd: box.dir, env: box.env }))).rejects.toMatchObject({
    code: 'CLI_NOT_FOUND',
    hint: expect.stringContaining('npm install -g @openai/codex'),
  });
  box.write({ [join(box.bin, 'claude')]: 'echo "native binary not installed." >&2; exit 126\n' }, 0o755);
  expect(await probeModel(modelNamed('claude'), box.env)).toEqual({
    ok: false,
    detail: expect.stringContaining('native binary not installed'),
    mend: 'npm install -g @anthropic-ai/claude-code',
  });
  expect(await probeModel(modelNamed('mine', { command: ['absent'] }), box.env)).toMatchObject({ ok: false });
  expect(await probeModel(modelNamed('mine', { command: ['sh'] }), box.env)).toMatchObject({ ok: true });
});
