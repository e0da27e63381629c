import { UsageError } from '../../core/errors.js';
import { type Fields, isRecord, parseJson } from '../../core/json.js';
import type { Report } from '../../core/report.js';
import { renderReport, type View } from '../../report/render.js';
import type { Host } from '../../review/host.js';
import { viewFor } from '../host.js';
import { type Invocation, say } from '../io.js';
import { readStdin } from '../stdin.js';

/** The JSON object that an agent sends its hooks. */
export async function readEvent(invocation: Invocation): Promise<Fields> {
  const text = process.stdin.isTTY ? '' : (await readStdin(invocation)).toString();
  const event = parseJson(text);
  if (isRecord(event)) return event;
  throw new UsageError(
    "the hook's input is not a JSON object",
    'It is for a coding agent to call: see `reviewgate install --agents`.',
  );
}

/** An agent's hooks do not get the variables that mark its shell. Progress is dropped: stderr is the hook's answer. */
export function agentHost(invocation: Invocation, agent: string): Host {
  const env = { ...invocation.env, AI_AGENT: agent };
  return { ...invocation, env, agent, trigger: 'agent-hook', person: null, onProgress: () => {} };
}

export async function reportText(invocation: Invocation, report: Report, audience: View['audience']): Promise<string> {
  return (
    await renderReport(report, 'text', { ...viewFor(invocation), color: false, width: 100, height: 24, audience })
  ).trimEnd();
}

/** Has the agent show `text` to the person, and go on. */
export function tellPerson(text: string): void {
  say(JSON.stringify({ systemMessage: text }));
}
