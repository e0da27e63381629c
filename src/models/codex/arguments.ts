import { realpathSync } from 'node:fs';
import { type Option, optional, required } from '../options.js';
import type { Model, ModelCall } from '../types.js';
import { skillsIn } from './skills.js';

/** What would cost time or tokens, or bring the user's own automation into a review. */
const SWITCHED_OFF = [
  'notify=[]',
  'project_doc_max_bytes=0',
  'skills.include_instructions=false',
  // Sub-agents. Releases before 0.145 refuse this key, and have the feature `multi_agent` in its place.
  'agents.enabled=false',
  ...['multi_agent', 'hooks', 'plugins', 'apps', 'memories', 'goals', 'shell_snapshot'].map(
    (name) => `features.${name}=false`,
  ),
  'shell_environment_policy.ignore_default_excludes=false',
];

/**
 * Leaves Codex no place to run commands, apply patches or open images, for some of which it has no key:
 * https://github.com/openai/codex/pull/16349
 */
export const NO_TOOLS_VARIABLES = { CODEX_EXEC_SERVER_URL: 'none' };

/** The shell goes by its own key too, which unlike the variable fails aloud in a release that does not know it. */
const NO_TOOLS = [
  required('-c', 'features.shell_tool=false'),
  optional('-c', 'orchestrator.skills.enabled=false'),
  ...['view_image', 'image_generation', 'sleep_tool'].map((name) => optional('-c', `features.${name}=false`)),
];

const ONLY_THE_CHECKOUT =
  'sandbox_workspace_write={network_access=false,exclude_slash_tmp=true,exclude_tmpdir_env_var=true,writable_roots=[]}';

/** A JSON string is a TOML string too. */
const quote = (text: string): string => JSON.stringify(text);

interface Extras {
  mcpServers: readonly string[];
  schemaFile: string | null;
  /** Null leaves Codex's own setting. */
  effort: string | null;
}

export function codexOptions(model: Model, call: ModelCall, { mcpServers, schemaFile, effort }: Extras): Option[] {
  const checkout = realpathSync(call.cwd);
  const servers = mcpServers.map((name) => `${quote(name)}={enabled=false}`);
  const skills = skillsIn(checkout).map((path) => `{path=${quote(path)},enabled=false}`);
  const confinement =
    call.role === 'fix'
      ? [required('-s', 'workspace-write'), required('-c', ONLY_THE_CHECKOUT)]
      : [required('-s', 'read-only'), ...(call.quick ? NO_TOOLS : [])];
  return [
    required('exec'),
    required('--json'),
    required('-C', checkout),
    ...confinement,
    // An "allow" rule of the user's would run its command outside the sandbox.
    required('--ignore-rules'),
    required('-c', 'approval_policy=never'),
    required('-c', `projects={${quote(checkout)}={trust_level="untrusted"}}`),
    servers.length > 0 && required('-c', `mcp_servers={${servers.join(',')}}`),
    skills.length > 0 && optional('-c', `skills.config=[${skills.join(',')}]`),
    optional('--ephemeral'),
    optional('--skip-git-repo-check'),
    ...SWITCHED_OFF.map((setting) => optional('-c', setting)),
    call.web ? required('-c', 'web_search=live') : optional('-c', 'web_search=disabled'),
    schemaFile && optional('--output-schema', schemaFile),
    model.settings.model && required('-m', model.settings.model),
    effort && optional('-c', `model_reasoning_effort=${quote(effort)}`),
    required('-'),
  ].filter((option): option is Option => Boolean(option));
}
