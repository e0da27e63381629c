import { existsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Env } from '../../core/env.js';
import { type Fields, fieldsOf, textOf } from '../../core/json.js';
import { findExecutable } from '../../core/platform/programs.js';
import { cliBackend, keyInUse, loggedIn, loggedOut, type RunCli } from '../cli-backend.js';
import { unwrapCommand } from '../executable.js';
import { asPlainText } from '../framing.js';
import { launch } from '../launch.js';
import { launchWithOptions } from '../options.js';
import type { OutageClock } from '../outage.js';
import { trailingJson } from '../output.js';
import type { Health, Model, ModelCall } from '../types.js';
import { readText } from '../user-settings.js';
import { CLAUDE_VARIABLES, claudeOptions, settingsForCall } from './arguments.js';
import { CLAUDE_LOGIN, readClaudeOutput, watchClaude } from './output.js';
import { type ClaudeSettings, claudeRoute, readClaudeSettings } from './settings.js';

const LARGEST_SCRIPT_BYTES = 64_000;

async function loginStatus(run: RunCli): Promise<Fields> {
  return fieldsOf(trailingJson((await run('auth', 'status')).stdout));
}

/** A wrapper script for a second account moves the settings, and only Claude Code can say where to. */
async function settingsInForce(model: Model, call: ModelCall, dir: string): Promise<ClaudeSettings> {
  const { env, timeoutMs, signal } = call;
  const file = findExecutable(unwrapCommand(model, env).program, env);
  const moved = file && statSync(file).size < LARGEST_SCRIPT_BYTES && /CLAUDE_CONFIG_DIR=/.test(readText(file));
  const status = moved ? await loginStatus((...args) => launch(model, { args, cwd: dir, env, timeoutMs, signal })) : {};
  return readClaudeSettings(model, {
    ...env,
    CLAUDE_CONFIG_DIR: textOf(status.configDirectory) ?? env.CLAUDE_CONFIG_DIR,
  });
}

async function start(model: Model, call: ModelCall, dir: string, clock: OutageClock) {
  const { cwd, timeoutMs, signal } = call;
  const settings = await settingsInForce(model, call, dir);
  const effort = call.effort ?? settings.effort;
  // In a file, since the user's `env` may hold keys and arguments are visible to everyone.
  const settingsFile = join(dir, 'settings.json');
  writeFileSync(settingsFile, JSON.stringify(settingsForCall(settings, call)));
  const { result, kept } = await launchWithOptions(model, claudeOptions(model, call, settingsFile, effort), {
    input: asPlainText(call.prompt),
    env: { ...call.env, ...CLAUDE_VARIABLES },
    cwd,
    timeoutMs,
    signal,
    stopWhen: watchClaude(clock),
  });
  const unstructured = call.role === 'fix' ? 'edits' : 'text';
  const read = () => ({
    ...readClaudeOutput(result, kept('json-schema') ? 'structured' : unstructured),
    effort: kept('effort') ? effort : null,
  });
  return { result, read };
}

async function checkLogin(model: Model, env: Env, run: RunCli): Promise<Health> {
  const status = await loginStatus(run);
  if (status.loggedIn !== true) return loggedOut(CLAUDE_LOGIN);
  const provider = textOf(status.apiProvider) ?? 'firstParty';
  if (provider !== 'firstParty') return loggedIn(`provider "${provider}"`);
  const settings = readClaudeSettings(model, env);
  if (settings.env.ANTHROPIC_API_KEY) {
    const stored = existsSync(join(textOf(status.configDirectory) ?? settings.folder, '.credentials.json'));
    return keyInUse('ANTHROPIC_API_KEY', stored || status.authMethod === 'claude.ai' ? 'your Claude login' : null);
  }
  return loggedIn(status.authMethod === 'claude.ai' ? 'Claude subscription' : `login: ${textOf(status.authMethod)}`);
}

export const claudeBackend = cliBackend({ oldestVersion: '2.1.186', start, checkLogin, route: claudeRoute });
