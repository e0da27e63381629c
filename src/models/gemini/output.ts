import type { ModelError } from '../../core/errors.js';
import { fieldsOf, numberOf, textOf } from '../../core/json.js';
import type { ProcessResult } from '../../core/platform/process-group.js';
import { failure } from '../failure.js';
import { damagedOutput, exitReason, noReply, sumNumbers, trailingJson } from '../output.js';
import type { ModelAnswer, ModelCall } from '../types.js';

export const GEMINI_LOGIN = 'gemini (then /auth), or set GEMINI_API_KEY';

export const NO_LOGIN_EXIT = 41;
const UNTRUSTED_EXIT = 55;

function failureIn(result: ProcessResult): ModelError {
  const error = fieldsOf(fieldsOf(trailingJson(result.stderr) ?? trailingJson(result.stdout)).error);
  const code = result.exitCode === NO_LOGIN_EXIT ? 'AUTH_ERROR' : undefined;
  return failure(textOf(error.message) ?? exitReason(result), {
    login: GEMINI_LOGIN,
    httpStatus: numberOf(error.code),
    code: result.exitCode === UNTRUSTED_EXIT ? 'PERMISSION' : code,
  });
}

/** It exits 0 on a blocked or empty reply, and on a prompt so large that nothing was sent. */
export function readGeminiOutput(result: ProcessResult, role: ModelCall['role']): Omit<ModelAnswer, 'effort'> {
  if (result.exitCode !== 0) throw failureIn(result);
  const outcome = fieldsOf(trailingJson(result.stdout));
  const text = textOf(outcome.response);
  if (text === null) throw damagedOutput(result.stdout);
  if (outcome.error) {
    throw failure(textOf(fieldsOf(outcome.error).message) ?? 'it reported an error', { code: 'BAD_OUTPUT' });
  }
  const models = Object.entries(fieldsOf(fieldsOf(outcome.stats).models));
  if (text.trim() === '' && models.length === 0) {
    throw failure("it sent nothing: the prompt is over the model's context window");
  }
  if (text.trim() === '' && role !== 'fix') throw noReply();
  const tokens = models.map(([, used]) => fieldsOf(fieldsOf(used).tokens));
  return {
    text,
    model: models.find(([, used]) => fieldsOf(fieldsOf(used).roles).main)?.[0] ?? null,
    usage: {
      inputTokens: sumNumbers(tokens.map(({ prompt }) => prompt)),
      outputTokens: sumNumbers(tokens.flatMap(({ candidates, thoughts }) => [candidates, thoughts])),
      costUsd: null,
    },
  };
}
