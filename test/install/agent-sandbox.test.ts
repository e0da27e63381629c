import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import * as consent from '../../src/cli/consent.js';
import { SANDBOX_SETTINGS } from '../../src/report/sandbox.js';
import { APPROVE } from '../support/cart.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';
import { PROJECT } from '../support/sandbox.mjs';

const { claude, codex } = SANDBOX_SETTINGS;
const OWN = '{\n  // mine\n  "sandbox": { "enabled": true }\n}\n';

function withSandboxedAgents() {
  const box = new InProcessSandbox();
  box.model('critic', { review: [APPROVE] });
  box.write({ [join(box.home, '.claude/settings.json')]: OWN, [join(box.home, '.codex/config.toml')]: '' });
  return box;
}

async function install(box, answer, ...flags) {
  const asked = vi.spyOn(consent, 'consentTty').mockReturnValue({ output: process.stdout, ask: async () => answer });
  const { stdout } = await box.reviewgate(['install', '--agents', ...flags]);
  asked.mockRestore();
  return stdout;
}

test("a yes writes the manual's settings where git does not see them, and uninstall takes them back", async () => {
  const box = withSandboxedAgents();
  const excluded = box.read('.git/info/exclude');
  expect(await install(box, 'y')).toMatch(/run anything outside its sandbox.*Written/s);
  expect(JSON.parse(box.read(claude.file))).toEqual(JSON.parse(claude.text));
  expect(box.read(codex.file)).toContain(codex.text);
  const manual = readFileSync(join(PROJECT, 'docs/agents.md'), 'utf8');
  for (const { text } of [claude, codex]) expect(manual).toContain(text);
  expect(box.git('status', '--porcelain', '-uall')).not.toMatch(/settings\.local|\.rules/);
  expect(await install(box, 'y')).not.toContain('sandbox');
  expect((await box.reviewgate(['doctor'])).stdout).not.toMatch(/[!✗] sandbox/);

  await box.reviewgate(['uninstall']);
  expect([box.git('status', '--porcelain', '--ignored'), box.read('.git/info/exclude')]).toEqual(['', excluded]);
});

test("with --user, the person's own settings come back exactly", async () => {
  const box = withSandboxedAgents();
  const file = join(box.home, '.claude/settings.json');
  const own = OWN.replace('true', 'true, "excludedCommands": ["reviewgate run *"]');
  box.write({ [file]: own });
  expect(await install(box, 'yes', '--user')).toContain('in every repository');
  expect(box.read(file)).toContain('git commit *');
  await box.reviewgate(['uninstall', '--user']);
  expect([box.read(file), existsSync(join(box.home, '.codex/rules'))]).toEqual([own, false]);
});

test.each(['', 'n', null])('the answer %j writes nothing', async (answer) => {
  const box = withSandboxedAgents();
  expect(await install(box, answer)).toContain('Not written');
  expect([claude, codex].filter(({ file }) => existsSync(box.path(file)))).toEqual([]);
});

test.each([
  ['prefix_rule(\n  pattern = ["git", "commit"],\n  decision = "allow",\n)', false],
  ['prefix_rule(pattern=["git", "commit"], decision="prompt")', true],
  ['# prefix_rule(pattern=["git"])\nprefix_rule(pattern=["git", "status"])', true],
])("beside Codex's rule %j, doctor warns: %s", async (rule, warns) => {
  const box = withSandboxedAgents();
  box.write({ [join(box.home, '.codex/rules/default.rules')]: rule });
  await box.reviewgate(['install', '--agents']);
  expect(/! sandbox +codex/.test((await box.reviewgate(['doctor'])).stdout)).toBe(warns);
});
