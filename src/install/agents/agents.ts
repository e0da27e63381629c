import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Env } from '../../core/env.js';
import { homeDir } from '../../core/paths.js';
import { findExecutable } from '../../core/platform/programs.js';

/** An entry in a coding agent's own hook settings. */
export interface AgentHook {
  /** What follows `reviewgate hook`. */
  name: string;
  /** A `tool` hook stands in for git's hooks; a `stop` hook is the user's choice. */
  kind: 'tool' | 'stop';
  /** In the agent's folder. */
  file: string;
  event: string;
  matcher?: string;
  /** In the agent's own unit. */
  timeout: number;
  /** What the agent runs the command with. */
  shell: string;
  /** Whether on Windows it takes PowerShell instead, even where Git for Windows has brought that shell. */
  prefersPowerShell: boolean;
  /** The setting in `file` that turns every hook off. */
  offSwitch?: { keys: string[]; value: boolean };
  /** What the user has still to do. */
  caveat?: string;
}

export interface Agent {
  /** Its command, and its folder in a repository after a dot. */
  name: string;
  userFolder(env: Env): string;
  /** Whether it reads skills from `.agents`, as several do, rather than from its own folder. */
  sharesSkills: boolean;
  hook: AgentHook;
}

// An agent lets the command run when a hook times out, so this has to outlast a slow review.
const TIMEOUT_SECONDS = 3600;

export const GEMINI: Agent = {
  name: 'gemini',
  userFolder: (env) => join(env.GEMINI_CLI_HOME || homeDir(env), '.gemini'),
  sharesSkills: true,
  hook: {
    name: 'gemini-tool',
    kind: 'tool',
    file: 'settings.json',
    event: 'BeforeTool',
    matcher: 'run_shell_command',
    timeout: TIMEOUT_SECONDS * 1000,
    shell: 'bash',
    prefersPowerShell: true,
    offSwitch: { keys: ['hooksConfig', 'enabled'], value: false },
  },
};

export const AGENTS: readonly Agent[] = [
  {
    name: 'claude',
    userFolder: (env) => env.CLAUDE_CONFIG_DIR || join(homeDir(env), '.claude'),
    sharesSkills: false,
    hook: {
      name: 'claude-stop',
      kind: 'stop',
      file: 'settings.json',
      event: 'Stop',
      timeout: TIMEOUT_SECONDS,
      shell: 'sh',
      prefersPowerShell: false,
      offSwitch: { keys: ['disableAllHooks'], value: true },
    },
  },
  {
    name: 'codex',
    userFolder: (env) => env.CODEX_HOME || join(homeDir(env), '.codex'),
    sharesSkills: true,
    hook: {
      name: 'codex-stop',
      kind: 'stop',
      file: 'hooks.json',
      event: 'Stop',
      timeout: TIMEOUT_SECONDS,
      shell: 'sh',
      prefersPowerShell: true,
      caveat: 'Codex skips a new hook, silently, until you have trusted it in Codex.',
    },
  },
  GEMINI,
];

/** Whose settings: a repository's, at `root`, or with null the user's. */
export interface Scope {
  root: string | null;
  env: Env;
}

export function agentFolder(agent: Agent, { root, env }: Scope): string {
  return root === null ? agent.userFolder(env) : join(root, `.${agent.name}`);
}

export function skillsFolder(agent: Agent, scope: Scope): string {
  const shared = join(scope.root ?? homeDir(scope.env), '.agents');
  return join(agent.sharesSkills ? shared : agentFolder(agent, scope), 'skills');
}

export function isPresent(agent: Agent, scope: Scope): boolean {
  const folders = [agent.userFolder(scope.env), agentFolder(agent, scope)];
  return findExecutable(agent.name, scope.env) !== null || folders.some((folder) => existsSync(folder));
}
