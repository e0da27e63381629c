import { type Fields, fieldsOf, numberOf, parseJson, textOf } from '../../core/json.js';
import type { ProcessResult } from '../../core/platform/process-group.js';
import { failure } from '../failure.js';
import type { OutageClock } from '../outage.js';
import { damagedOutput, exitReason, noReply, parseEvents, stopAtEvent } from '../output.js';
import type { ModelAnswer, ModelCall } from '../types.js';

export const CODEX_LOGIN = 'codex login';

/** Codex retries a rejected login for a while, and waits for a missing network for ever. This stops it in time. */
export function watchCodex(clock: OutageClock): (chunk: string) => boolean {
  let refusals = 0;
  return stopAtEvent(({ type, item, message }) => {
    if (item && fieldsOf(item).type !== 'error') {
      refusals = 0;
      clock.answered();
    }
    const retry = type === 'error' ? textOf(message)?.match(/^Reconnecting.{0,500}/s)?.[0] : null;
    if (!retry) return false;
    if (retry.includes('status 401')) return ++refusals >= 2;
    // Other words are those of a WebSocket, after which it goes on to plain HTTPS: some proxies pass only that.
    if (/waiting for network|error sending request/.test(retry)) return clock.failed('unreachable');
    const { obstacle } = failure(retry);
    if (obstacle === 'outage' || obstacle === 'rate limit') clock.since ??= Date.now();
    return false;
  });
}

function lastError(events: readonly Fields[], result: ProcessResult): string {
  const last = events.findLast(({ type }) => type === 'turn.failed' || type === 'error');
  const message = textOf(fieldsOf(last?.error).message) ?? textOf(last?.message) ?? exitReason(result);
  const served = textOf(fieldsOf(fieldsOf(parseJson(message)).error).message);
  return served ?? message.match(/^Reconnecting[^(]{0,40}\((.*)\)$/s)?.[1] ?? message;
}

/** Without a working sandbox every edit fails, yet the turn completes. */
function sandboxFault(items: readonly Fields[]): string | null {
  const actions = items.filter(({ type }) => type === 'file_change' || type === 'command_execution');
  if (actions.some(({ status }) => status !== 'failed')) return null;
  return actions.map((item) => textOf(item.aggregated_output)).find((output) => output?.startsWith('bwrap:')) ?? null;
}

/** An answer counts only from a completed turn: a cut stream prints a whole message and then fails. */
export function readCodexOutput(result: ProcessResult, role: ModelCall['role']): Pick<ModelAnswer, 'text' | 'usage'> {
  const events = parseEvents(result.stdout);
  const end = events.findLast(({ type }) => type === 'turn.completed' || type === 'turn.failed');
  if (result.exitCode !== 0 || result.ended || end?.type === 'turn.failed') {
    throw failure(lastError(events, result), { login: CODEX_LOGIN });
  }
  // A line that cannot be read may be the real answer, with an earlier message left to stand in for it.
  if (!end || events.some(({ type }) => !type)) throw damagedOutput(result.stdout);

  const items = events.filter(({ type }) => type === 'item.completed').map(({ item }) => fieldsOf(item));
  const fault = role === 'fix' && sandboxFault(items);
  if (fault) throw failure(fault, { code: 'SANDBOX' });
  const text = textOf(items.findLast(({ type, phase }) => type === 'agent_message' && phase !== 'commentary')?.text);
  if (role !== 'fix' && !text?.trim()) throw noReply();
  const { input_tokens, output_tokens } = fieldsOf(end.usage);
  return {
    text: text ?? '',
    usage: { inputTokens: numberOf(input_tokens), outputTokens: numberOf(output_tokens), costUsd: null },
  };
}
