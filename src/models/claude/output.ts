import { ModelError } from '../../core/errors.js';
import { type Fields, fieldsOf, numberOf, textOf } from '../../core/json.js';
import type { ProcessResult } from '../../core/platform/process-group.js';
import { failure } from '../failure.js';
import { knownFamily } from '../family.js';
import type { OutageClock } from '../outage.js';
import { damagedOutput, exitReason, noReply, parseEvents, stopAtEvent, sumNumbers, trailingJson } from '../output.js';
import type { ModelAnswer } from '../types.js';

export const CLAUDE_LOGIN = 'claude auth login';

const isRetry = ({ subtype }: Fields): boolean => subtype === 'api_retry';

/** Claude Code retries everything alike. This stops it where that is hopeless; one refusal may only renew a token. */
export function watchClaude(clock: OutageClock): (chunk: string) => boolean {
  let refusals = 0;
  return stopAtEvent((event) => {
    // It reports an error as a message from the assistant too.
    if (event.type === 'assistant' && !event.error) {
      refusals = 0;
      clock.answered();
    }
    if (!isRetry(event)) return false;
    if (event.error_status === 401 || event.error_status === 403) return ++refusals >= 2;
    const enough = clock.failed(event.error_status ? 'outage' : 'unreachable');
    // Once the service has been reached it ends by itself, which leaves the server's own words.
    return enough && !clock.service.reached;
  });
}

/** A run that the gate stopped has no result, only its last retry. */
function failedRetry(retry: Fields): ModelError {
  const httpStatus = numberOf(retry.error_status);
  if (!httpStatus) return failure('unable to connect to its server');
  return failure(`its server answered with status ${httpStatus} (${textOf(retry.error)})`, { login: CLAUDE_LOGIN });
}

/** The result is the last event, on a line of its own or in a list of them all. */
function resultIn(stdout: string): Fields | null {
  const last = fieldsOf([trailingJson(stdout)].flat().at(-1));
  return last.type === 'result' ? last : null;
}

function failureIn(outcome: Fields, result: ProcessResult, retried: boolean): ModelError {
  const errors = Array.isArray(outcome.errors) ? outcome.errors.flatMap((error) => textOf(error) ?? []) : [];
  const error = failure(textOf(outcome.result) || errors.join('; ') || exitReason(result), {
    login: CLAUDE_LOGIN,
    httpStatus: numberOf(outcome.api_error_status),
    code: outcome.subtype === 'error_max_structured_output_retries' ? 'BAD_OUTPUT' : undefined,
  });
  // It retries a limit unless the server asks for a wait of over a minute, which is not worth sitting out.
  return error.obstacle === 'rate limit' && !retried ? error.asFinal() : error;
}

/** Small side requests go to a cheaper model, so the one that was asked is the one that cost most. */
function modelAsked(outcome: Fields): string | null {
  const cost = ([, used]: [string, unknown]): number => numberOf(fieldsOf(used).costUSD) ?? 0;
  return Object.entries(fieldsOf(outcome.modelUsage)).sort((a, b) => cost(b) - cost(a))[0]?.[0] ?? null;
}

/** A gateway may put another maker's model behind a Claude's name, and say so only in its messages. */
function modelServed(events: readonly Fields[]): string | null {
  const ids = events.map(({ type, message }) => (type === 'assistant' ? textOf(fieldsOf(message).model) : null));
  return ids.findLast((id) => knownFamily(id)) ?? null;
}

/** Neither exit 0 nor the subtype "success" means that it answered. */
export function readClaudeOutput(
  result: ProcessResult,
  wanted: 'structured' | 'text' | 'edits',
): Omit<ModelAnswer, 'effort'> {
  const events = parseEvents(result.stdout);
  const retry = events.findLast(isRetry);
  if (retry && result.ended === 'stopped') throw failedRetry(retry);
  const outcome = resultIn(result.stdout) ?? events.findLast(({ type }) => type === 'result');
  if (!outcome && result.exitCode === 0) throw damagedOutput(result.stdout);
  if (outcome?.is_error !== false || result.exitCode !== 0) throw failureIn(outcome ?? {}, result, !!retry);

  const prose = textOf(outcome.result) ?? '';
  if (wanted === 'structured' && !outcome.structured_output) {
    throw new ModelError('BAD_OUTPUT', 'it did not answer in the form that was asked for', { raw: prose });
  }
  if (wanted === 'text' && prose.trim() === '') throw noReply();
  const used = fieldsOf(outcome.usage);
  return {
    text: wanted === 'structured' ? JSON.stringify(outcome.structured_output) : prose,
    model: modelServed(events) ?? modelAsked(outcome),
    usage: {
      inputTokens: sumNumbers([used.input_tokens, used.cache_read_input_tokens, used.cache_creation_input_tokens]),
      outputTokens: numberOf(used.output_tokens),
      costUsd: numberOf(outcome.total_cost_usd),
    },
  };
}
