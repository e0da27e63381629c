import { type Fields, fieldsOf } from '../../core/json.js';
import { readOnlySystemPrompt, SYSTEM_PROMPT } from '../framing.js';
import { type Option, optional, required } from '../options.js';
import type { Model, ModelCall } from '../types.js';
import type { ClaudeSettings } from './settings.js';

const READING_TOOLS = 'Read,Grep,Glob';

/** What chooses the login, the provider and the model. */
const CARRIED_SETTINGS = [
  'model',
  'modelOverrides',
  'modelSettings',
  'availableModels',
  'fallbackModel',
  'effortLevel',
  'alwaysThinkingEnabled',
  'apiKeyHelper',
  'proxyAuthHelper',
  'otelHeadersHelper',
  'awsAuthRefresh',
  'awsCredentialExport',
  'gcpAuthRefresh',
  'forceLoginMethod',
  'forceLoginOrgUUID',
  // Without it, Claude Code would delete transcripts that the user keeps for longer than its default.
  'cleanupPeriodDays',
];

/** With attachments on, `@path` in a diff sends that file. Six retries take half a minute; its own ten take three. */
export const CLAUDE_VARIABLES = {
  CLAUDE_CODE_DISABLE_ATTACHMENTS: '1',
  CLAUDE_CODE_DISABLE_CLAUDE_MDS: '1',
  CLAUDE_CODE_MAX_RETRIES: '6',
};

/**
 * For `--settings`. A call runs without the user's file, since a rule there that allows Read or Edit would allow it
 * anywhere on the machine. It gets a copy of the part that is safe.
 */
export function settingsForCall({ stored }: ClaudeSettings, { role, effort }: ModelCall): Fields {
  const { deny, ask } = role === 'fix' ? {} : fieldsOf(stored.permissions);
  return {
    ...Object.fromEntries(CARRIED_SETTINGS.map((key) => [key, stored[key]])),
    disableAllHooks: true,
    permissions: { deny, ask, blockReadsOutsideWorkingDirectories: true },
    // The variable would win over `--effort`.
    env: { ...fieldsOf(stored.env), ...CLAUDE_VARIABLES, ...(effort && { CLAUDE_CODE_EFFORT_LEVEL: effort }) },
  };
}

function confinement({ role, web, cwd, quick }: ModelCall): Option[] {
  if (role === 'fix') {
    return [
      optional('--restricted'),
      required('--permission-mode', 'acceptEdits'),
      required('--tools', `${READING_TOOLS},Edit,Write`),
    ];
  }
  if (quick) {
    return [
      required('--permission-mode', 'dontAsk'),
      required('--tools', ''),
      optional('--system-prompt', SYSTEM_PROMPT),
    ];
  }
  return [
    required('--permission-mode', 'dontAsk'),
    required('--tools', web ? `${READING_TOOLS},WebSearch` : READING_TOOLS),
    ...(web ? [required('--allowedTools', 'WebSearch')] : []),
    optional('--system-prompt', readOnlySystemPrompt(cwd)),
  ];
}

export function claudeOptions(model: Model, call: ModelCall, settingsFile: string, effort: string | null): Option[] {
  return [
    required('-p'),
    // Only the stream tells of its retries, and of the model that really answered.
    required('--output-format', 'stream-json'),
    required('--verbose'),
    required('--settings', settingsFile),
    required('--setting-sources', ''),
    // Refused where an administrator's managed-mcp.json lists the servers, which shuts out all others too.
    optional('--strict-mcp-config'),
    required('--disallowedTools', 'mcp__*'),
    ...confinement(call),
    // The settings and variables shut out the same things for a version that lacks it.
    optional('--safe-mode'),
    optional('--disable-slash-commands'),
    optional('--no-session-persistence'),
    call.schema && optional('--json-schema', JSON.stringify(call.schema)),
    model.settings.model && required('--model', model.settings.model),
    effort && optional('--effort', effort),
  ].filter((option): option is Option => Boolean(option));
}
