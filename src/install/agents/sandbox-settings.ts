// The settings with which Claude Code and Codex run the gate outside their sandboxes.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'smol-toml';
import type { Env } from '../../core/env.js';
import { type Fields, listOf } from '../../core/json.js';
import type { Repo } from '../../git/repo.js';
import { readClaudeSettings } from '../../models/claude/settings.js';
import { readJsonSettings, readText, valueAt } from '../../models/user-settings.js';
import { CLAUDE_PATTERNS, hasSetting, SANDBOX_SETTINGS, type SandboxedAgent } from '../../report/sandbox.js';
import { json } from '../edit/json.js';
import { withBlock, withoutBlock } from '../edit/marked-block.js';
import { openTextFile, saveOrRemove, type TextFile } from '../edit/text-file.js';
import { AGENTS, type Agent, agentFolder, isPresent, type Scope } from './agents.js';

interface SettingFormat {
  /** In the agent's folder in the user's home. */
  userFile: string;
  /** Whether the agent's `git commit` would run inside its sandbox. `folders` hold its settings, the weakest first. */
  confinesCommits(folders: string[], env: Env): boolean;
  add(file: TextFile): string;
  remove(file: TextFile): string;
}

const EXCLUDED = ['sandbox', 'excludedCommands'];
const excludedIn = ({ text, path }: TextFile): unknown[] => listOf(json.get(text, path, EXCLUDED));

const claude: SettingFormat = {
  userFile: 'settings.json',
  confinesCommits([, project], env) {
    const [user = {}, ...managed] = readClaudeSettings(
      { name: 'claude', type: 'claude', family: '', settings: {} },
      env,
    ).layers;
    const own = project
      ? ['settings.json', 'settings.local.json'].map((name) => readJsonSettings(join(project, name)))
      : [];
    const values = (keys: string[]): unknown[] =>
      [user, ...own, ...managed].flatMap((layer) => valueAt(layer, keys) ?? []);
    const letsOut = values(EXCLUDED).some((pattern) => /^git( commit)?[ :]\*$/.test(String(pattern)));
    return values(['sandbox', 'enabled']).at(-1) === true && !letsOut;
  },
  // All of them, in a row, even beside a copy of the user's own: that is how `remove` knows which are the gate's.
  add: (file) =>
    CLAUDE_PATTERNS.reduce(
      (text, pattern, at) => json.set(text, file.path, [...EXCLUDED, excludedIn(file).length + at], pattern),
      file.text,
    ),
  remove(file) {
    const all = file.text.includes('reviewgate') ? excludedIn(file) : [];
    const first = all.findIndex((_, from) => CLAUDE_PATTERNS.every((pattern, at) => all[from + at] === pattern));
    if (first < 0) return file.text;
    return CLAUDE_PATTERNS.reduce((text) => json.remove(text, file.path, [...EXCLUDED, first]), file.text);
  },
};

function readToml(path: string): Fields {
  try {
    return parse(readText(path), { integersAsBigInt: 'asNeeded' });
  } catch {
    return {};
  }
}

/** Whether a rule in `folder` allows `git` or `git commit`. The rules are a program, so this knows the usual spelling. */
function allowsCommit(folder: string): boolean {
  const text = (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => name.endsWith('.rules'))
    .map((name) => readText(join(folder, name)).replace(/^\s*#.*/gm, ''))
    .join('');
  const rules = text.replace(/\s/g, '').replaceAll("'", '"').split('prefix_rule(');
  return rules.some(
    (rule) =>
      /pattern=\["git"(,"commit"|,\[[^\]]*"commit"[^\]]*\])?,?\]/.test(rule) && !/decision="(?!allow)/.test(rule),
  );
}

const codex: SettingFormat = {
  userFile: 'rules/reviewgate.rules',
  confinesCommits(folders) {
    const mode = folders.flatMap((folder) => readToml(join(folder, 'config.toml')).sandbox_mode ?? []).at(-1);
    return mode !== 'danger-full-access' && !folders.some((folder) => allowsCommit(join(folder, 'rules')));
  },
  add: ({ text }) => withBlock(text, 'sandbox', SANDBOX_SETTINGS.codex.text),
  remove: ({ text }) => withoutBlock(text, 'sandbox'),
};

const FORMATS: Record<SandboxedAgent, SettingFormat> = { claude, codex };

type WithSandbox = Agent & { name: SandboxedAgent };
const WITH_SANDBOX = AGENTS.filter((agent): agent is WithSandbox => hasSetting(agent.name));

export function settingPath(agent: WithSandbox, { root, env }: Scope): string {
  if (root === null) return join(agent.userFolder(env), FORMATS[agent.name].userFile);
  return join(root, SANDBOX_SETTINGS[agent.name].file);
}

/** The agents here whose settings keep `git commit` inside their sandbox. */
export function confinedAgents(scope: Scope): WithSandbox[] {
  return WITH_SANDBOX.filter((agent) => {
    const folders = [agent.userFolder(scope.env), ...(scope.root === null ? [] : [agentFolder(agent, scope)])];
    return isPresent(agent, scope) && FORMATS[agent.name].confinesCommits(folders, scope.env);
  });
}

/** One person's yes must not reach their teammates by way of `git add .`. */
function setIgnored(repo: Repo, { name }: WithSandbox, isIgnored: boolean): void {
  const file = openTextFile(join(repo.commonDir, 'info/exclude'));
  const without = withoutBlock(file.text, name);
  file.save(isIgnored ? withBlock(without, name, `/${SANDBOX_SETTINGS[name].file}`) : without);
}

/** Only ever on a person's yes. With no `repo` it goes in the user's own settings. */
export function writeSandboxSetting(agent: WithSandbox, repo: Repo | null, env: Env): void {
  const file = openTextFile(settingPath(agent, { root: repo?.root ?? null, env }));
  const edited = FORMATS[agent.name].add(file);
  if (repo) setIgnored(repo, agent, true);
  file.save(edited);
}

/** Returns the files that held one. */
export function removeSandboxSettings(repo: Repo | null, env: Env): string[] {
  const scope = { root: repo?.root ?? null, env };
  return WITH_SANDBOX.flatMap((agent) => {
    const file = openTextFile(settingPath(agent, scope));
    const edited = FORMATS[agent.name].remove(file);
    if (edited === file.text) return [];
    saveOrRemove(file, edited, scope.root ?? agent.userFolder(env));
    if (repo) setIgnored(repo, agent, false);
    return file.path;
  });
}
