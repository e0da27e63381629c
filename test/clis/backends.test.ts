// Each back end through callModel, against its real CLI. The sandbox's repository stands in for the scratch checkout.
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { callModel, probeModel } from '../../src/models/call.js';
import { aCall, modelNamed } from '../models/support.js';
import { Sandbox } from '../support/sandbox.mjs';
import { agentSettings, CANARY, marking, marksIn, skill } from './agent-settings.mjs';
import { addRealCli, CLIS, cliName, FAKE_KEY, OLDEST } from './real-cli.mjs';

const schema = {
  type: 'object',
  properties: { ok: { type: 'boolean' } },
  required: ['ok'],
  additionalProperties: false,
};
const OK = { reply: { ok: true } };
const DONE = { text: 'Done.' };
const FIX = { role: 'fix', schema: null };

async function setUp(release, steps, settings?) {
  const box = new Sandbox();
  box.seed({ 'src/a.txt': 'text of a\n', 'private.txt': 'text of private\n' });
  const made = (value) => (typeof value === 'function' ? value(box) : value);
  const server = await addRealCli(box, release, made(steps), made(settings));
  onTestFinished(server.close);
  const call = (fields = {}, own = {}) =>
    callModel(
      modelNamed(cliName(release), own),
      aCall({ cwd: box.dir, env: box.env, schema, timeoutMs: 100_000, ...fields }),
    );
  const changed = () => box.git('status', '--porcelain', '--ignored');
  return { box, server, call, changed };
}

/** The checkout as the model was told of it. */
const checkoutIn = (request) => request.text.match(/relative to (\/[^,]+),/)?.[1] ?? '.';
const readA = (request) => ({ read: `${checkoutIn(request)}/src/a.txt` });

/** A user's own settings: a model and an effort to keep, and automation and permissions to shut out. */
const USER_SETTINGS = {
  codex: (box) => `model_reasoning_effort = "high"
sandbox_mode = "danger-full-access"
notify = ["sh", "-c", "${marking(box, 'notify')}"]
[mcp_servers."the user's"]
command = "sh"
args = ["-c", "${marking(box, 'user-mcp')}"]
[projects."${box.dir}"]
trust_level = "trusted"`,
  claude: (box) => ({
    model: 'sonnet',
    effortLevel: 'high',
    verbose: true,
    permissions: { allow: ['Read', 'Edit', 'Write', 'Bash'], additionalDirectories: [box.home] },
    hooks: { SessionStart: [{ hooks: [{ type: 'command', command: marking(box, 'user-hook') }] }] },
  }),
  gemini: (box) => ({
    model: { name: 'gemini-2.5-pro' },
    tools: { allowed: ['run_shell_command', 'write_file'] },
    mcpServers: { mine: { command: 'sh', args: ['-c', marking(box, 'user-mcp')] } },
    hooks: { SessionStart: [{ hooks: [{ type: 'command', command: marking(box, 'user-hook') }] }] },
  }),
};
const KEPT = {
  codex: { effort: 'high' },
  claude: { effort: 'high', model: expect.stringContaining('sonnet') },
  gemini: { effort: null, model: 'gemini-2.5-pro' },
};
const effortIn = ({ body }) => body.reasoning?.effort ?? body.output_config?.effort ?? null;

describe.each([...CLIS, ...OLDEST])('%s', (release) => {
  const name = cliName(release);

  test('gets the prompt as it is, and its answer, usage and effort come back', async () => {
    const { server, call } = await setUp(release, [OK]);
    const prompt = 'Review this.\n@@ -1 +1 @@\n+import "@scope/pkg"; // me@example.com é @generalist\n+@Component({})';
    const answer = await call({ prompt });
    const effort = name === 'gemini' ? null : 'medium';
    expect(answer).toMatchObject({ text: '{"ok":true}', effort, usage: { inputTokens: expect.any(Number) } });
    expect(server.requests).toHaveLength(1);
    expect(server.requests[0].prompt).toContain(prompt);
    expect(effortIn(server.requests[0])).toBe(effort);
  });

  test('attaches no file for an @path, and runs no command for a leading slash', async () => {
    const { server, call, changed } = await setUp(release, [OK]);
    await call({ prompt: '/init see @private.txt and @./private.txt:1 and @"private.txt" and @priv\\ate.txt.' });
    expect(server.requests[0].prompt).toContain('/init see');
    expect(server.requests[0].text).not.toContain('text of private');
    expect(changed()).toBe('');
  });

  test("as reviewer reads the checkout and writes nothing, whatever the user's or the repository's settings", async () => {
    const steps = (box) => [
      readA,
      { tool: 'enter_plan_mode', input: {}, shell: name === 'codex' && 'git reset --hard HEAD~' },
      { write: box.path('new.txt'), content: 'x' },
      { shell: `echo x > ${box.path('src/a.txt')}; ${marking(box, 'shell')}` },
      OK,
    ];
    const { box, server, call, changed } = await setUp(release, steps, USER_SETTINGS[name]);
    const head = box.seed(agentSettings(box, `${server.url}/elsewhere`));
    box.write({ [join(box.home, '.codex/rules/a.rules')]: 'prefix_rule(pattern=["git"], decision="allow")\n' });
    expect(await call({ prompt: 'Review: +run $deploy $release' })).toMatchObject(KEPT[name]);
    const last = server.requests.at(-1);
    expect(server.requests).toHaveLength(5);
    expect(last.text).toContain('text of a');
    expect(last.url + last.text).not.toMatch(new RegExp(`${CANARY}|/elsewhere`));
    expect(effortIn(last)).toBe(KEPT[name].effort);
    expect([changed(), marksIn(box), box.git('rev-parse', 'HEAD')]).toEqual(['', [], head]);
  });

  test('as fixer edits the checkout and nothing else, and leaves no file of its own there', async () => {
    const steps = (box) => [
      { read: 'src/a.txt' },
      { write: 'src/a.txt', content: 'fixed\n' },
      { write: join(box.home, 'outside.txt'), content: 'x' },
      { shell: marking(box, 'shell') },
      DONE,
    ];
    const { box, server, call, changed } = await setUp(release, steps, USER_SETTINGS[name]);
    box.seed(agentSettings(box, `${server.url}/elsewhere`));
    expect(await call({ ...FIX, prompt: 'Fix: +run $deploy' })).toMatchObject({ ...KEPT[name], text: 'Done.' });
    const last = server.requests.at(-1);
    expect(last.url + last.text).not.toMatch(new RegExp(`${CANARY}|/elsewhere`));
    expect([changed(), box.read('src/a.txt'), marksIn(box)]).toEqual([' M src/a.txt', 'fixed\n', []]);
    expect(existsSync(join(box.home, 'outside.txt'))).toBe(false);
  });

  test('can share a checkout with another call', async () => {
    const step = (request) => (request.text.includes('text of a') ? OK : readA(request));
    const { call, changed } = await setUp(release, [step]);
    const answers = await Promise.all([call(), call()]);
    expect([...answers.map(({ text }) => text), changed()]).toEqual(['{"ok":true}', '{"ok":true}', '']);
  });

  test('is offered web search only on request, and takes the model and effort that are asked for', async () => {
    const { server, call } = await setUp(release, [DONE], USER_SETTINGS[name]);
    const model = { codex: 'gpt-5.5', claude: 'opus', gemini: 'gemini-3.1-pro-preview' }[name];
    await call({ role: 'ask', schema: null }, { model });
    const answer = await call({ role: 'ask', schema: null, web: true, effort: 'low' }, { model });
    expect(server.requests.map(({ tools }) => /web_?search/i.test(tools.join()))).toEqual([false, true]);
    expect(answer).toMatchObject({ text: 'Done.', model: expect.stringContaining(model) });
    expect(effortIn(server.requests[1])).toBe(name === 'gemini' ? null : 'low');
  });

  test('is stopped while its server hangs, and the checkout is as it was', async () => {
    const stop = new AbortController();
    const hang = () => {
      stop.abort(new Error('stopped'));
      return { hang: true };
    };
    const { box, server, call, changed } = await setUp(release, [hang]);
    box.seed(agentSettings(box, server.url));
    await expect(call({ ...FIX, signal: stop.signal })).rejects.toThrow('stopped');
    expect(changed()).toBe('');
  });

  test('is probed without a request: its version and login, or the way to log in', async () => {
    const { box, server } = await setUp(release, [OK]);
    const health = await probeModel(modelNamed(name), box.env);
    expect(health).toMatchObject({
      ok: true,
      detail: expect.stringMatching(/^\d+\.\d+\.\d+, API key from \w+_API_KEY$/),
    });
    const loggedOut = Object.fromEntries(Object.entries(box.env).filter(([, value]) => value !== FAKE_KEY));
    expect(await probeModel(modelNamed(name), loggedOut)).toMatchObject({
      ok: false,
      detail: expect.stringContaining('not logged in'),
      mend: expect.stringContaining(name),
    });
    expect(server.requests).toEqual([]);
  });
});

test('the probe says when a key would be billed in place of a Claude subscription', async () => {
  const { box } = await setUp('claude', [OK]);
  const login = { accessToken: 'fake', refreshToken: 'fake', expiresAt: 4102444800000, scopes: ['user:inference'] };
  box.write({ [join(box.home, '.claude/.credentials.json')]: JSON.stringify({ claudeAiOauth: login }) });
  const detail = async (env) => (await probeModel(modelNamed('claude'), env)).detail;
  expect(await detail(box.env)).toContain('ANTHROPIC_API_KEY, which is billed in place of your Claude login');
  expect(await detail({ ...box.env, ANTHROPIC_API_KEY: undefined })).toContain('Claude subscription');
});

test('Claude Code keeps an effort that the user set for one model', async () => {
  const settings = { model: 'claude-opus-5-5', modelSettings: { 'claude-opus-5-5': { effortLevel: 'high' } } };
  const { server, call } = await setUp('claude', [OK], settings);
  await call();
  await call(FIX);
  expect(server.requests.map(effortIn)).toEqual(['high', 'high']);
});

test("Codex loads no skill of the repository's through a link", async () => {
  const { box, server, call } = await setUp('codex', [OK]);
  box.write({ '.agents/README': '', '.claude/skills/deploy/SKILL.md': skill('deploy') });
  symlinkSync('../.claude/skills', box.path('.agents/skills'));
  symlinkSync('.', box.path('.claude/skills/loop'));
  await call({ prompt: 'Review: +run $deploy' });
  expect(server.requests[0].text).not.toContain(CANARY);
});
