import type { Env } from '../core/env.js';
import { ModelError } from '../core/errors.js';
import {
  MAX_OUTPUT_BYTES,
  type ProcessRequest,
  type ProcessResult,
  runProcess,
} from '../core/platform/process-group.js';
import { findExecutable } from '../core/platform/programs.js';
import { megabytes } from '../core/sizes.js';
import { commandLine, installStep, unwrapCommand } from './executable.js';
import { withNetworkSettings } from './network.js';
import { exitReason } from './output.js';
import type { Model } from './types.js';

export type Launch = Omit<ProcessRequest, 'command'> & { args: readonly string[] };

/** The command that installs the model's CLI, or what to correct when the user named a program. */
export function howToInstall(model: Model): string {
  return installStep(model) ?? `correct models.${model.name}.command in the config`;
}

function notFound(model: Model, env: Env, why = 'was not found'): ModelError {
  const { program } = unwrapCommand(model, env);
  const message = program ? `${program} ${why}` : `models.${model.name} has no command`;
  return new ModelError('CLI_NOT_FOUND', message, { hint: `To mend it: ${howToInstall(model)}` });
}

/** Runs the model's program. Throws for the failures that every program shares; any other exit is the caller's. */
export async function launch(model: Model, { args, ...request }: Launch): Promise<ProcessResult> {
  const command = [...commandLine(model), ...args];
  const file = findExecutable(commandLine(model)[0] ?? '', request.env, request.cwd);
  if (!file) throw notFound(model, request.env);
  const result = await runProcess({ ...request, env: withNetworkSettings(request.env), command });
  if (result.spawnError === 'EACCES') throw new ModelError('PERMISSION', `${file} may not be run`);
  if (result.spawnError) throw notFound(model, request.env, `cannot be started (${result.spawnError})`);
  if (result.exitCode === 126 || result.exitCode === 127) {
    throw notFound(model, request.env, `cannot be started: ${exitReason(result)}`);
  }
  if (result.ended === 'timeout') {
    throw new ModelError('TIMEOUT', `no answer within ${Math.round(request.timeoutMs / 1000)} s`, {
      hint: 'Try again, or raise timeoutSeconds in the config.',
    });
  }
  if (result.ended === 'overflow') {
    throw new ModelError('BAD_OUTPUT', `it printed more than ${megabytes(MAX_OUTPUT_BYTES)} and was stopped`, {
      retryable: false,
    });
  }
  return result;
}
