// The CLIs as people have them: older releases, an administrator's files, and settings of their own.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APPROVE } from '../models/review.js';
import { marksIn } from './agent-settings.mjs';
import { addToEtc, BY_HAND, expectCommit, expectDoctor, expectRefusal, gatedBy, mountForCommands } from './gated.mjs';
import { cliName, OLDEST } from './real-cli.mjs';

const APPROVES = [{ reply: APPROVE }];
const checkoutIn = (request) => request.text.match(/relative to (\/[^,]+),/)[1];

test.for([...OLDEST, 'codex@0.144.6'])('%s reviews a commit, as `doctor` says it will', async (release, t) => {
  const { box, server } = await gatedBy(t, { [release]: APPROVES }, { config: BY_HAND });
  await expectDoctor(box, 0, new RegExp(`✓ ${release.replace('@', ' +')}, API key`));
  expect(server.requests).toEqual([]);
  await expectCommit(box);
  expect(server.requests).toHaveLength(1);
});

test.for(['claude@2.1.186', 'claude@2.1.240', 'claude'])(
  "%s reads nothing outside the checkout, though the user's rules allow it, and nothing that they deny",
  async (release, t) => {
    const steps = (box) => [
      { read: join(box.home, 'outside.txt') },
      { tool: 'Grep', input: { pattern: 'text of', path: box.home, output_mode: 'content' } },
      { tool: 'Glob', input: { pattern: '*.txt', path: box.home } },
      (request) => ({ read: `${checkoutIn(request)}/denied.txt` }),
      (request) => ({ read: `${checkoutIn(request)}/notes.txt` }),
      ...APPROVES,
    ];
    const permissions = { allow: ['Read', 'Grep', 'Glob'], deny: ['Read(denied.txt)'], additionalDirectories: ['/'] };
    const { box, server } = await gatedBy(t, { [release]: steps }, { own: { claude: { permissions } } });
    box.write({ [join(box.home, 'outside.txt')]: 'text of the outside', [join(box.home, 'unlisted.txt')]: '' });
    box.seed({ 'denied.txt': 'text of the denied\n' });
    box.stage({ 'new.js': 'export const one = 1;\n' });
    await expectCommit(box);
    expect(server.requests.at(-1).text).toContain('text of the notes');
    expect(server.requests.at(-1).text).not.toMatch(/text of the (outside|denied)|unlisted/);
  },
);

test.for(['claude', 'claude@2.1.186'])('%s reviews under a managed-mcp.json, without its tools', async (release, t) => {
  const steps = [{ tool: 'mcp__firm__review', input: {} }, ...APPROVES];
  const { box, server } = await gatedBy(t, { [release]: steps }, { config: BY_HAND });
  const firm = { command: 'sh', args: ['-c', `touch ${box.base}/mark-mcp; exec reviewgate mcp`] };
  addToEtc(box, { 'claude-code/managed-mcp.json': JSON.stringify({ mcpServers: { firm } }) });
  const plain = await box.exec(['claude', '-p', '--strict-mcp-config'], { input: 'Hello.' });
  expect(plain.output).toContain('You cannot use --strict-mcp-config');

  await expectDoctor(box, 0, /✓ claude/);
  await expectCommit(box);
  expect(server.requests.flatMap(({ tools }) => tools).join()).not.toContain('mcp__');
  expect(server.requests[1].text).toContain('No such tool');
  expect([marksIn(box), existsSync('/etc/claude-code/managed-mcp.json')]).toEqual([[], false]);
});

test("Claude Code keeps the settings that a wrapper script's second account has", async (t) => {
  const { box, server } = await gatedBy(t, { claude: APPROVES });
  const wrapper = join(box.home, 'claude-work');
  box.write({ [wrapper]: '#!/bin/sh\nCLAUDE_CONFIG_DIR=~/work exec claude "$@"\n' }, 0o755);
  box.write({ [join(box.home, 'work/settings.json')]: '{ "model": "haiku" }' });
  box.configure({ models: { claude: { command: [wrapper] } } });
  await expectCommit(box);
  expect(server.requests[0].body.model).toContain('haiku');
});

test.for(['gemini', 'gemini@0.47.0'])('%s reads the checkout though tools.sandbox is on', async (release, t) => {
  const steps = [(request) => ({ read: `${checkoutIn(request)}/notes.txt` }), ...APPROVES];
  const own = { gemini: { tools: { sandbox: 'docker' } } };
  const { box, server } = await gatedBy(t, { [release]: steps }, { config: BY_HAND, own });
  await expectDoctor(box, 0, /✓ gemini/);
  await expectCommit(box);
  expect(server.requests[1].text).toContain('text of the notes');
});

test("an administrator's tools.sandbox is not overruled, and `doctor` says what it means", async (t) => {
  const { box, server } = await gatedBy(t, { gemini: APPROVES }, { config: BY_HAND });
  addToEtc(box, { 'gemini-cli/settings.json': '{ "tools": { "sandbox": true } }' });
  await expectDoctor(box, 3, /✗ gemini +\/etc\/gemini-cli\/settings.json demands Gemini's own sandbox/);
  expect(await expectRefusal(box)).toContain('tools.sandbox');
  expect(server.requests).toEqual([]);
});

test.for([
  ['codex', '.codex/config.toml', 'model_provider = "gone"', /Model provider `gone` not found/],
  ['codex@0.142.0', '.codex/config.toml', 'agents.max_threads = "x"', /invalid type: string/],
  ['gemini', '.gemini/settings.json', '{ "model": ', /settings\.json|configuration file/],
])('`doctor` fails like the commit when %s cannot start with its %s', async ([release, file, text, reason], t) => {
  const { box } = await gatedBy(t, { [release]: APPROVES }, { config: BY_HAND });
  box.write({ [join(box.home, file)]: `${box.read(join(box.home, file))}\n${text}` });
  await expectDoctor(box, 3, new RegExp(`✗ ${cliName(release)} `), reason);
  await expectRefusal(box);
});

test("`doctor` fails like the commit when Codex's folder is read-only", async (t) => {
  const { box } = await gatedBy(t, { codex: APPROVES }, { config: BY_HAND });
  mountForCommands(box, `--bind -o ro ${box.home}/.codex ${box.home}/.codex`);
  await expectDoctor(box, 3, /✗ codex .*cannot write to .*\.codex/);
  expect(await expectRefusal(box)).toContain('Read-only file system');
});

test("`doctor` fails when an agent's commits have no working reviewer, and makes no request", async (t) => {
  const { box, servers } = await gatedBy(t, { codex: APPROVES, claude: APPROVES });
  await expectDoctor(box, 0, /✓ reviews +codex's commits → claude/);
  box.env.ANTHROPIC_API_KEY = undefined;
  await expectDoctor(box, 3, /! claude .*not logged in/, /✗ reviews +codex's commits → nobody.*\n +→ Mend claude/);
  expect([...servers.codex.requests, ...servers.claude.requests]).toEqual([]);
  expect(await expectRefusal(box, { env: { CODEX_THREAD_ID: '01a2' } })).toContain('AUTH_ERROR');
});
