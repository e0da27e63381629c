import type { Env } from '../../core/env.js';
import { digest } from '../../core/hash.js';
import { fieldsOf, textOf } from '../../core/json.js';
import { userCache } from '../cache.js';
import { commandLine } from '../executable.js';
import { failure } from '../failure.js';
import { launchWithOptions, optional, required } from '../options.js';
import { exitReason, trailingJson } from '../output.js';
import type { Model, ModelCall } from '../types.js';
import type { CodexSettings } from './settings.js';

const knownServers = (env: Env) => userCache<string[]>(env, 'codex-mcp');

function recordKey(model: Model, { texts }: CodexSettings): string {
  return digest([commandLine(model), texts]);
}

/**
 * The user's MCP servers run outside the sandbox, and Codex can only switch them off by name.
 * It is asked for the names once for each state of its config files, in `dir`, where no repository adds any.
 */
export async function mcpServerNames(
  model: Model,
  settings: CodexSettings,
  { env, timeoutMs, signal }: ModelCall,
  dir: string,
): Promise<string[]> {
  const mentioned = settings.texts.some((text) => text.includes('mcp_servers'));
  // A wrapper script may point Codex at other files than those that were read.
  if (!mentioned && !model.settings.command) return [];
  const key = recordKey(model, settings);
  const known = knownServers(env).get(key);
  if (known) return known;

  const options = [required('mcp', 'list', '--json'), optional('-c', 'features.plugins=false')];
  const { result } = await launchWithOptions(model, options, { cwd: dir, env, timeoutMs, signal });
  const servers = trailingJson(result.stdout);
  if (result.exitCode !== 0 || !Array.isArray(servers)) {
    if (mentioned) throw failure(`cannot list its MCP servers to switch them off: ${exitReason(result)}`);
    return [];
  }
  const names = servers.flatMap((server) => textOf(fieldsOf(server).name) ?? []);
  knownServers(env).put(key, names, 50);
  return names;
}

export function forgetMcpServers(model: Model, settings: CodexSettings, { env }: ModelCall): void {
  knownServers(env).remove(recordKey(model, settings));
}
