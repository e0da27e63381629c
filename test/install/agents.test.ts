import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { installAgents, uninstallAgents } from '../../src/install/agents/install.js';
import { agentWarnings } from '../../src/install/agents/status.js';
import { HookBench } from './hooks/bench.js';

function withAgents(names, { user = false } = {}) {
  const box = new HookBench();
  for (const name of names) box.write({ [join(box.bin, name)]: '' }, 0o755);
  const scope = { root: user ? null : box.dir, env: box.env };
  return {
    box,
    install: (onStop = false) => installAgents(scope, { onStop, launcher: box.launcher() }),
    uninstall: (onlyStop = false) => uninstallAgents(scope, { onlyStop }),
  };
}

const hookIn = (box, file, event) => JSON.parse(box.read(file)).hooks[event].at(-1).hooks[0];
const shellTool = (command) => JSON.stringify({ tool_input: { command } });

test('only agents that are present get skills, and none gets a Stop hook unasked', () => {
  const { box, install } = withAgents(['claude']);
  install();
  expect(readdirSync(box.dir).sort()).toEqual(['.claude', '.git', 'a.txt']);
  expect(readdirSync(box.path('.claude'))).toEqual(['skills']);
  const names = readdirSync(box.path('.claude/skills'));
  expect(names).toHaveLength(4);
  for (const name of names) {
    const frontMatter = parse(box.read(`.claude/skills/${name}/SKILL.md`).split('---\n')[1]);
    expect(frontMatter).toEqual({ name, description: expect.any(String) });
  }
  expect(withAgents([]).install()).toEqual([expect.stringContaining('No coding agent was found')]);
});

test('settings keep their comments and hooks, gain ours once, and come back exactly', () => {
  const { box, install, uninstall } = withAgents(['claude', 'codex', 'gemini']);
  box.seed({
    '.claude/settings.json':
      '{\n    "hooks": { "Stop": [{ "hooks": [{ "type": "command", "command": "mine" }] }] }\n}\n',
    '.gemini/settings.json': '{\r\n  "ui": {"theme": "x"} // mine\r\n}\r\n',
  });
  install(true);
  install(true);
  expect(JSON.parse(box.read('.claude/settings.json')).hooks.Stop).toHaveLength(2);
  expect(hookIn(box, '.codex/hooks.json', 'Stop').command).toMatch(/ codex-stop$/);
  expect(box.read('.gemini/settings.json')).toContain('"x"}, // mine\r\n');
  expect(box.git('diff')).not.toContain(box.base);

  uninstall(true);
  expect(box.git('status', '--porcelain')).toBe(' M .gemini/settings.json\n?? .agents/\n?? .claude/skills/');
  uninstall();
  expect(box.git('status', '--porcelain')).toBe('');
  expect(existsSync(box.path('.codex'))).toBe(false);
});

test.each([false, true])('the command in the settings hands its stdin to the gate (user: %s)', async (user) => {
  const { box, install, uninstall } = withAgents(['gemini'], { user });
  await box.install();
  const repo = await box.repo();
  expect(agentWarnings(repo, box.env)).toEqual([expect.objectContaining({ mend: 'reviewgate install --agents' })]);
  install();
  install();
  expect(agentWarnings(repo, box.env)).toEqual([]);
  const file = join(user ? box.home : box.dir, '.gemini/settings.json');
  expect(JSON.parse(box.read(file)).hooks.BeforeTool).toMatchObject([{ matcher: 'run_shell_command' }]);
  const { command, timeout } = hookIn(box, file, 'BeforeTool');
  expect(timeout).toBeGreaterThan(600_000);
  const input = shellTool('git add . && git commit -m x');
  expect((await box.exec(['bash', '-c', command], { input, env: { GATE_EXIT: '2' } })).code).toBe(2);
  expect(box.calls()).toMatchObject([{ args: ['hook', 'gemini-tool'], stdin: input }]);
  uninstall();
  expect(existsSync(file)).toBe(false);
});

test.each([false, true])('the command names no variable that Gemini would fill in (user: %s)', (user) => {
  const { box, install } = withAgents(['gemini'], { user });
  install();
  const { command } = hookIn(box, join(user ? box.home : box.dir, '.gemini/settings.json'), 'BeforeTool');
  expect(command.match(/\$(?!rg_|0|LASTEXITCODE)\w+|\$\{\w+(:-|\})/g)).toBeNull();
});

test('with the gate off or gone, only commits and pushes are recorded or stopped, and a Stop hook does not loop', async () => {
  const { box } = withAgents([]);
  box.write({ run: box.launcher().replace(/^folders=.*/m, `folders=${box.bin}`) });
  const run = (hook, command, env) => box.exec(['sh', 'run', hook], { input: shellTool(command), env });
  for (const command of ['ls', 'git push']) await run('gemini-tool', command, { REVIEWGATE: '0' });
  expect(box.read('.git/reviewgate/skips.log')).toMatch(/^1\t\S+\tgemini-tool\n$/);
  rmSync(box.gate);
  rmSync(join(box.bin, 'reviewgate'));
  expect((await run('gemini-tool', 'ls')).code).toBe(0);
  expect((await run('gemini-tool', 'git commit')).code).toBe(2);
  expect((await run('claude-stop', '')).code).toBe(3);
});

test("--user follows each agent's own folder variable, and leaves the repository alone", () => {
  const { box, install } = withAgents(['claude', 'codex'], { user: true });
  Object.assign(box.env, { CLAUDE_CONFIG_DIR: join(box.home, 'c'), CODEX_HOME: join(box.home, 'x') });
  expect(install(true).join()).toContain('trusted it in Codex');
  for (const path of ['c/skills', 'c/settings.json', 'x/hooks.json', '.agents/skills']) {
    expect(existsSync(join(box.home, path)), path).toBe(true);
  }
  expect(box.git('status', '--porcelain')).toBe('');
});

test('a skill that the user has made their own is neither replaced nor removed', () => {
  const { box, install, uninstall } = withAgents(['codex']);
  const mine = '.agents/skills/reviewgate-ask/SKILL.md';
  box.write({ [mine]: 'mine' });
  expect(install()).toContain(`Kept your own ${mine}.`);
  uninstall();
  expect(readdirSync(box.path('.agents/skills'))).toEqual(['reviewgate-ask']);
  expect(box.read(mine)).toBe('mine');
});

test('damaged settings are refused before any file is written', async () => {
  const { box, install } = withAgents(['claude', 'gemini']);
  box.seed({ '.gemini/settings.json': '{ "a": ' });
  expect(() => install(true)).toThrow('settings.json, line 1');
  expect(box.git('status', '--porcelain')).toBe('');
  expect(agentWarnings(await box.repo(), box.env)[0].detail).toContain('settings.json, line 1');
});
