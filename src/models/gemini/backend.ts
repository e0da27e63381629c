import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Env } from '../../core/env.js';
import { ModelError } from '../../core/errors.js';
import { isRecord } from '../../core/json.js';
import { cliBackend } from '../cli-backend.js';
import { asPlainText, readOnlySystemPrompt, SYSTEM_PROMPT } from '../framing.js';
import { isOffline, stoppedLocalServer } from '../network.js';
import { launchWithOptions, type Option, optional, required } from '../options.js';
import type { OutageClock } from '../outage.js';
import type { Model, ModelCall } from '../types.js';
import { valueAt } from '../user-settings.js';
import { checkLogin } from './login.js';
import { escapeMentions, unescapeMentions } from './mentions.js';
import { NO_LOGIN_EXIT, readGeminiOutput } from './output.js';
import { geminiRoute, readGeminiSettings } from './settings.js';
import { readableView, withOwnSettings, writeSettings } from './workspace.js';

const VARIABLES = {
  // The folder that it starts in holds the gate's settings only, so it can be trusted.
  GEMINI_CLI_TRUST_WORKSPACE: 'true',
  GEMINI_CLI_NO_RELAUNCH: 'true',
  // Its own container would lack the checkout or the policy, and it passes over a missing policy in silence.
  GEMINI_SANDBOX: 'false',
};

/** The variable above would overrule an administrator too, which is not for the gate to do. */
function refuseEnforcedSandbox(model: Model, env: Env): void {
  const { path, settings } = readGeminiSettings(model, env).machine;
  const sandbox = valueAt(settings, ['tools', 'sandbox']);
  if (!(isRecord(sandbox) ? sandbox.enabled : sandbox)) return;
  throw new ModelError('PERMISSION', `${path} demands Gemini's own sandbox, in which it cannot read the checkout`, {
    hint: 'Use another model, or ask the administrator about tools.sandbox.',
  });
}

/**
 * Gemini pauses for about 5, 10 and 20 s between tries, and prints no events to stop it by.
 * So whether this machine is cut off from its server has to be settled beforehand.
 */
async function triesForEachRequest(model: Model, env: Env, clock: OutageClock): Promise<number> {
  const { baseUrl } = geminiRoute(model, env);
  return !clock.service.reached && (isOffline(baseUrl) || (await stoppedLocalServer(baseUrl, env))) ? 1 : 4;
}

const READING_TOOLS = ['read_file', 'grep_search', 'glob', 'list_directory'];

/**
 * With every tool denied Gemini sends an empty list of them, which Google's API is reported to refuse:
 * https://github.com/ShishirPatil/gorilla/pull/770. This one only gives the conversation a heading.
 */
const IDLE_TOOL = 'update_topic';

/** No approval mode is read-only, since a model can switch modes. Only a policy holds. */
function policyFor({ role, web, quick }: ModelCall): string {
  const tools = [
    ...(quick ? [IDLE_TOOL] : READING_TOOLS),
    ...(role === 'fix' ? ['replace', 'write_file'] : []),
    ...(web ? ['google_web_search'] : []),
  ];
  const rule = (toolName: unknown, decision: string, priority: number): string =>
    `[[rule]]\ntoolName = ${JSON.stringify(toolName)}\ndecision = "${decision}"\npriority = ${priority}\n`;
  return rule('*', 'deny', 998) + rule(tools, 'allow', 999);
}

interface Place {
  /** For the policy and temporary files. */
  dir: string;
  /** Where it starts, and what else it may read. */
  folders: [string, ...string[]];
  env?: Env;
}

async function run(model: Model, call: ModelCall, { dir, folders, env }: Place) {
  const [cwd, ...readable] = folders;
  const policyFile = join(dir, 'policy.toml');
  writeFileSync(policyFile, policyFor(call));
  // After an API error it leaves a report there, with the prompt in it.
  const temporary = join(dir, 'tmp');
  mkdirSync(temporary);
  const input = escapeMentions(call.prompt, folders);
  const escaped = input !== call.prompt;
  const note = escaped ? ' Some at signs above have a backslash added before them: it is not in the files.' : '';
  const options = [
    required('--prompt', call.prompt && `Do what the text above asks.${note}`),
    // Without a prompt, newer releases tell only their debug log that Google refused the login.
    !call.prompt && optional('--debug'),
    required('--output-format', 'json'),
    required('--policy', policyFile),
    required('--approval-mode', call.role === 'fix' ? 'auto_edit' : 'default'),
    optional('--extensions', 'none'),
    optional('--allowed-mcp-server-names', 'reviewgate-none'),
    ...readable.map((folder) => required('--include-directories', folder)),
    model.settings.model && required('--model', model.settings.model),
  ].filter((option): option is Option => Boolean(option));

  const { result } = await launchWithOptions(model, options, {
    input: asPlainText(input),
    cwd,
    env: { ...call.env, ...VARIABLES, TMPDIR: temporary, TEMP: temporary, TMP: temporary, ...env },
    timeoutMs: call.timeoutMs,
    signal: call.signal,
  });
  const read = () => {
    const answer = readGeminiOutput(result, call.role);
    // It has no setting for effort.
    return { ...answer, text: escaped ? unescapeMentions(answer.text, call.prompt) : answer.text, effort: null };
  };
  return { result, read };
}

async function start(model: Model, call: ModelCall, dir: string, clock: OutageClock) {
  refuseEnforcedSandbox(model, call.env);
  const tries = await triesForEachRequest(model, call.env, clock);
  // It does not say when its trouble began, and by the time that it gives up it has done the waiting.
  clock.since ??= Date.now();
  const checkout = realpathSync(call.cwd);
  if (call.role === 'fix') {
    return withOwnSettings(checkout, () => run(model, call, { dir, folders: [checkout] }), tries);
  }
  const view = readableView(checkout, join(dir, 'checkout'));
  const GEMINI_SYSTEM_MD = join(dir, 'system.md');
  writeFileSync(GEMINI_SYSTEM_MD, call.quick ? SYSTEM_PROMPT : readOnlySystemPrompt(view));
  writeSettings(dir, tries, call.quick);
  return run(model, call, { dir, folders: [dir, view], env: { GEMINI_SYSTEM_MD } });
}

export const geminiBackend = cliBackend({
  oldestVersion: '0.47.0',
  variables: VARIABLES,
  start,
  checkLogin,
  noLoginExit: NO_LOGIN_EXIT,
  route: geminiRoute,
});
