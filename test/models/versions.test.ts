// How the back ends start their CLIs, checked with stand-ins that play another version or another set-up.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { callModel, probeModel } from '../../src/models/call.js';
import { OLDEST } from '../clis/real-cli.mjs';
import { PROJECT, Sandbox } from '../support/sandbox.mjs';
import { aCall, modelNamed, samplesOf } from './support.js';

const GOOD = { codex: 'ok-json', claude: 'success', gemini: 'success' };

/** A CLI that gives its good sample, unless its arguments hold one of the keys of `cases`: then it runs that shell. */
function standIn(name, cases = {}) {
  const box = new Sandbox({ git: false });
  const branches = Object.entries(cases).map(([words, shell]) => `*"${words}"*) ${shell};;`);
  const script = `#!/bin/sh
printf '%s\\n' "$*" >> ${box.dir}/log
case "$*" in ${branches.join(' ')} *) cat ${box.dir}/answer;; esac`;
  box.write({ [join(box.bin, name)]: script, answer: samplesOf(name)[GOOD[name]].stdout }, 0o755);
  const call = (fields = {}, settings = {}) =>
    callModel(modelNamed(name, settings), aCall({ cwd: box.dir, env: box.env, ...fields }));
  return { box, call, runs: () => box.read('log').trimEnd().split('\n') };
}

const refuse = (message) => `cat >&2 <<'END'\n${message}\nEND\nexit 1`;

test.each([
  ['codex', '--ephemeral', "error: unexpected argument '--ephemeral' found"],
  ['codex', 'features.goals', 'Error: unknown configuration field `features.goals` for -c/--config.'],
  ['codex', 'agents.enabled', 'Error: unknown configuration field `agents` for -c/--config.'],
  [
    'codex',
    'agents.enabled',
    'Error loading config.toml: invalid type: boolean `false`, expected struct X\nin `agents`',
  ],
  ['claude', '--strict-mcp-config', 'You cannot use --strict-mcp-config when an enterprise MCP config is present'],
  ['claude', '--safe-mode', "error: unknown option '--safe-mode'"],
  ['claude', '--json-schema', "error: unknown option '--json-schema'"],
  ['gemini', '--allowed-mcp-server-names', 'Unknown arguments: allowed-mcp-server-names, allowedMcpServerNames'],
])('%s is run again without %s when it rejects that', async (name, option, message) => {
  const { call, runs } = standIn(name, { [option]: refuse(message) });
  expect((await call({ schema: { type: 'object' } })).text).toContain('verdict');
  expect(runs().map((args) => args.includes(option))).toEqual([true, false]);
});

test.each([
  ['codex', '--ignore-rules', "error: unexpected argument '--ignore-rules' found"],
  ['codex', 'approval_policy', 'Error: unknown configuration field `approval_policy` for -c/--config.'],
  ['claude', '--tools', "error: unknown option '--tools'"],
  ['claude', '--setting-sources', "error: unknown option '--setting-sources'"],
  ['gemini', '--policy', 'Unknown argument: policy'],
])('%s is never run without %s, which confines it', async (name, option, message) => {
  const { call, runs } = standIn(name, { [option]: refuse(message) });
  await expect(call()).rejects.toMatchObject({ code: 'CLI_ERROR', hint: expect.stringContaining('Update') });
  expect(runs()).toHaveLength(1);
});

test("a fault in the user's own Codex settings is not taken for an old version", async () => {
  const { call, runs } = standIn('codex', {
    exec: refuse('Error loading config.toml: invalid type: x\nin `projects`'),
  });
  await expect(call()).rejects.toThrow('Error loading config.toml');
  expect(runs()).toHaveLength(1);
});

test.each([
  ['codex', '--ignore-rules', "error: unexpected argument '--ignore-rules' found"],
  ['claude', '--tools', "error: unknown option '--tools'"],
  ['gemini', '--policy', 'Unknown argument: policy'],
])('the probe finds that %s would refuse %s in a review', async (name, option, message) => {
  const { box } = standIn(name, { [option]: refuse(message) });
  expect(await probeModel(modelNamed(name), box.env)).toMatchObject({
    ok: false,
    detail: expect.stringContaining(option.slice(2)),
    mend: expect.stringContaining('Update'),
  });
});

test.each(OLDEST)('%s is the oldest release in the manual, and the probe warns of one before it', async (release) => {
  const [name, version] = release.split('@');
  expect(readFileSync(join(PROJECT, 'docs/models.md'), 'utf8').match(/^\| Oldest release .*/m)[0]).toContain(version);
  const probe = (number) => {
    const { box } = standIn(name, { '--version': `echo ${number}`, auth: `echo '{"loggedIn":true}'` });
    return probeModel(modelNamed(name), box.env);
  };
  expect(await probe(version)).toMatchObject({ ok: true, mend: null });
  expect(await probe('0.9.0')).toMatchObject({
    ok: true,
    detail: expect.stringContaining(`oldest supported release is ${version}`),
    mend: expect.stringContaining('npm install'),
  });
});

test('Codex is asked for its MCP servers only when its config file has changed and names some', async () => {
  const { box, call, runs } = standIn('codex', { 'mcp list': `echo '[{"name":"docs"}]'` });
  for (const config of ['', '[mcp_servers.docs]', '[mcp_servers.docs]', '[mcp_servers.docs]\ncommand = "x"']) {
    box.write({ [join(box.home, '.codex/config.toml')]: config });
    await call();
  }
  expect(runs().map((args) => args.split(' ')[0])).toEqual(['exec', 'mcp', 'exec', 'exec', 'mcp', 'exec']);
  expect(runs().at(-1)).toContain('mcp_servers={"docs"={enabled=false}}');
});

test('a remembered MCP server that has gone is forgotten', async () => {
  const { box, call } = standIn('codex', {
    'mcp list': `cat "$HOME/servers"; echo '[]' > "$HOME/servers"`,
    mcp_servers: refuse('Error: invalid transport'),
  });
  box.write({ [join(box.home, 'servers')]: '[{"name":"gone"}]' });
  expect((await call({}, { command: [join(box.bin, 'codex')] })).text).toContain('verdict');
});

test('Codex does not run when its MCP servers cannot be switched off', async () => {
  const { box, call, runs } = standIn('codex', { 'mcp list': refuse('Error: broken') });
  box.write({ [join(box.home, '.codex/config.toml')]: '[mcp_servers.docs]' });
  await expect(call()).rejects.toThrow('cannot list its MCP servers');
  expect(runs()).toHaveLength(1);
});

test.each([
  ['', [], 'medium'],
  ["# model_reasoning_effort = 'low'\n[profiles.other]\nmodel_reasoning_effort = 'low'", [], 'medium'],
  ["\uFEFFmodel_reasoning_effort = 'low'\r\n", [], 'low'],
  ['profile = "deep"\n[profiles.deep]\nmodel_reasoning_effort = "xhigh"', [], 'xhigh'],
  ['', ['-c', 'model_reasoning_effort=high'], 'high'],
])("Codex's effort with the config %j and the arguments %j is %s", async (config, args, effort) => {
  const { box, call, runs } = standIn('codex');
  box.write({ 'elsewhere/config.toml': config });
  const command = ['env', `CODEX_HOME=${box.path('elsewhere')}`, 'codex', ...args];
  expect((await call({}, { command })).effort).toBe(effort);
  expect(runs().at(-1).includes('model_reasoning_effort="medium"')).toBe(effort === 'medium');
});

test('the probe says which login Codex will use', async () => {
  const { box } = standIn('codex', { version: 'echo codex-cli 1.2.3', login: 'echo Logged in using ChatGPT >&2' });
  const probe = (env = {}) => probeModel(modelNamed('codex'), { ...box.env, ...env });
  expect((await probe()).detail).toBe('1.2.3, ChatGPT login');
  expect((await probe({ CODEX_API_KEY: 'k' })).detail).toContain('billed in place of your ChatGPT login');
  const provider = 'model_provider = "work"\n[model_providers.work]\nenv_key = "WORK_KEY"';
  box.write({ [join(box.home, '.codex/config.toml')]: provider });
  expect(await probe()).toMatchObject({ ok: false, mend: 'export WORK_KEY=<key>' });
  expect(await probe({ WORK_KEY: 'k' })).toMatchObject({ ok: true });
});
