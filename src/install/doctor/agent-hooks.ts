// Starts each coding agent's hook as the agent would, to see that it reaches the gate. Nothing is reviewed.

import { join } from 'node:path';
import type { Env } from '../../core/env.js';
import { UsageError } from '../../core/errors.js';
import { systemPowerShell } from '../../core/platform/hook-shells.js';
import type { Repo } from '../../git/repo.js';
import { readJsonSettings, readText, valueAt } from '../../models/user-settings.js';
import { AGENTS, type Agent, type Scope } from '../agents/agents.js';
import { agentHookCommand, settingsPath } from '../agents/hook-settings.js';
import { agentWarnings } from '../agents/status.js';
import { PROBE } from '../hooks/entry.js';
import { shownPath } from '../hooks/status.js';
import type { Check } from './check.js';
import { runProbe } from './hook-probe.js';

/** The launcher passes over any other command of Gemini's in silence. */
const EVENT = JSON.stringify({ tool_input: { command: 'git commit' } });

/** What turns the hook off without removing it. */
function offSwitch(agent: Agent, scopes: Scope[], env: Env): string | null {
  if (env.REVIEWGATE === '0') return 'REVIEWGATE=0';
  if (!agent.hook.offSwitch) return null;
  const { keys, value } = agent.hook.offSwitch;
  const given = scopes.flatMap((scope) => valueAt(readJsonSettings(settingsPath(agent, scope)), keys) ?? []);
  return given.at(-1) === value ? `"${keys.join('.')}": ${value}` : null;
}

/** Codex notes each hook that it has been told to trust in its config, under the path of the hook's file. */
function isUntrusted(agent: Agent, scope: Scope): boolean {
  const config = join(agent.userFolder(scope.env), 'config.toml');
  return agent.name === 'codex' && !readText(config).includes(`${settingsPath(agent, scope)}:stop:`);
}

async function checkHook(
  agent: Agent,
  scope: Scope,
  scopes: Scope[],
  repo: Repo,
  powerShell: string[] | null,
): Promise<Check[]> {
  const command = agentHookCommand(agent, scope);
  if (!command) return [];
  const { name, caveat } = agent.hook;
  const file = shownPath(repo.root, settingsPath(agent, scope));
  const found = (state: Check['state'], why: string, mend?: string): Check[] => [
    { state, name, detail: `${file}: ${why}`, mend },
  ];

  const off = offSwitch(agent, scopes, scope.env);
  if (off) return found('fail', `${off} turns it off`, 'Take that setting out.');
  // Whatever followed the gate in such a command would get the argument, and the gate would review.
  if (!command.endsWith(` ${name}`)) return found('warn', 'not started, since the command does not end with the gate');
  const otherShell = agent.hook.prefersPowerShell ? powerShell : null;
  const result = await runProbe(
    [...(otherShell ?? [agent.hook.shell, '-c']), `${command} ${PROBE}`],
    repo.root,
    scope.env,
    EVENT,
  );
  if (result.reached === 'nothing') {
    const flags = `${agent.hook.kind === 'stop' ? ' --on-stop' : ''}${scope.root === null ? ' --user' : ''}`;
    return found(
      'fail',
      `started${otherShell ? ' in PowerShell' : ''}, it does not reach the gate${result.output && `:\n${result.output}`}`,
      `reviewgate install --agents${flags}`,
    );
  }
  return isUntrusted(agent, scope)
    ? found('warn', 'Codex has not been told to trust it', caveat)
    : [{ state: 'ok', name, detail: file }];
}

export async function agentHookChecks(repo: Repo, env: Env, powerShell = systemPowerShell(env)): Promise<Check[]> {
  const scopes = [null, repo.root].map((root) => ({ root, env }));
  const checks = agentWarnings(repo, env).map((warning): Check => ({ state: 'warn', name: 'agents', ...warning }));
  for (const agent of AGENTS) {
    for (const scope of scopes) {
      const damaged = (error: unknown): Check[] => {
        if (!(error instanceof UsageError)) throw error;
        const isKnown = checks.some(({ detail }) => detail === error.message);
        return isKnown ? [] : [{ state: 'warn', name: 'agents', detail: error.message, mend: error.hint }];
      };
      checks.push(...(await checkHook(agent, scope, scopes, repo, powerShell).catch(damaged)));
    }
  }
  return checks;
}
