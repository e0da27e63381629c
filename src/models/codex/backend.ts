import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Env } from '../../core/env.js';
import { isReadOnly } from '../../core/paths.js';
import { typed } from '../../core/platform/spelling.js';
import { broken, cliBackend, keyInUse, loggedIn, loggedOut, type RunCli } from '../cli-backend.js';
import { unwrapCommand } from '../executable.js';
import { launchWithOptions } from '../options.js';
import type { OutageClock } from '../outage.js';
import type { Health, Model, ModelCall } from '../types.js';
import { DEFAULT_EFFORT, readText } from '../user-settings.js';
import { codexOptions, NO_TOOLS_VARIABLES } from './arguments.js';
import { forgetMcpServers, mcpServerNames } from './mcp-servers.js';
import { CODEX_LOGIN, readCodexOutput, watchCodex } from './output.js';
import { codexRoute, readCodexSettings } from './settings.js';

/** Codex is no Node program, and takes a private CA from variables of its own. A file without one would stop it. */
function withPrivateCa(env: Env): Env {
  const file = env.CODEX_CA_CERTIFICATE || env.SSL_CERT_FILE ? null : env.NODE_EXTRA_CA_CERTS;
  return file && readText(file).includes('BEGIN CERTIFICATE') ? { ...env, CODEX_CA_CERTIFICATE: file } : env;
}

async function start(model: Model, call: ModelCall, dir: string, clock: OutageClock) {
  const { prompt: input, cwd, timeoutMs, signal } = call;
  const env = { ...withPrivateCa(call.env), ...(call.quick && NO_TOOLS_VARIABLES) };
  const settings = readCodexSettings(model, env);
  const ownEffort = settings.get('model_reasoning_effort');
  const effort = call.effort ?? (ownEffort ? null : DEFAULT_EFFORT);
  const schemaFile = call.schema && join(dir, 'schema.json');
  if (schemaFile) writeFileSync(schemaFile, JSON.stringify(call.schema));

  const run = async () => {
    const mcpServers = await mcpServerNames(model, settings, call, dir);
    const options = codexOptions(model, call, { mcpServers, schemaFile, effort });
    return launchWithOptions(model, options, { input, cwd, env, timeoutMs, signal, stopWhen: watchCodex(clock) });
  };
  let { result, kept } = await run();
  // Switching off a server that is no longer configured is fatal, so the remembered list was out of date.
  if (result.stdout === '' && result.stderr.includes('invalid transport')) {
    forgetMcpServers(model, settings, call);
    ({ result, kept } = await run());
  }
  const read = () => ({
    ...readCodexOutput(result, call.role),
    // None of its events names the model.
    model: codexRoute(model, env).modelId,
    effort: kept('model_reasoning_effort') ? effort : ownEffort,
  });
  return { result, read };
}

/** `codex login status` knows only the stored login, while a provider or a key in the environment comes first. */
async function checkLogin(model: Model, outer: Env, run: RunCli): Promise<Health> {
  const { env } = unwrapCommand(model, outer);
  const settings = readCodexSettings(model, outer);
  // Codex finds this out only after it has read a prompt.
  if (isReadOnly(settings.home)) {
    return broken(`it cannot write to ${settings.home}`, 'Make it writable, or run the command outside the sandbox.');
  }
  const provider = settings.get('model_provider') ?? 'openai';
  if (provider !== 'openai') {
    const variable = settings.get('model_providers', provider, 'env_key');
    if (!variable) return loggedIn(`provider "${provider}"`);
    if (env[variable]) return loggedIn(`provider "${provider}", API key from ${variable}`);
    return broken(`provider "${provider}" needs ${variable}`, typed.set(variable, '<key>'));
  }
  const { exitCode, stdout, stderr } = await run('login', 'status');
  const subscribed = exitCode === 0 && (stdout + stderr).includes('ChatGPT');
  if (env.CODEX_API_KEY) return keyInUse('CODEX_API_KEY', subscribed ? 'your ChatGPT login' : null);
  if (exitCode !== 0) return loggedOut(CODEX_LOGIN);
  return loggedIn(subscribed ? 'ChatGPT login' : 'stored API key');
}

export const codexBackend = cliBackend({ oldestVersion: '0.142.0', start, checkLogin, route: codexRoute });
