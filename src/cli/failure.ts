import { explain, messageOf, UsageError } from '../core/errors.js';
import { sandboxBehind } from '../models/sandbox.js';
import { sandboxSteps } from '../report/sandbox.js';
import { EXIT, type Invocation, tell } from './io.js';
import { asTyped } from './wording.js';

/** Prints one message for an error that ends the program, and returns the exit code. */
export function failureExit(error: unknown, invocation: Invocation): number {
  const { env, signal } = invocation;
  if (signal.aborted) {
    tell('reviewgate: interrupted.');
    return EXIT.interrupted;
  }
  const sandbox = sandboxBehind(error, env);
  const message = sandbox ? [messageOf(error), ...sandboxSteps(sandbox.agent)].join('\n') : explain(error);
  tell(`reviewgate: ${asTyped(invocation, message)}`);
  if (env.REVIEWGATE_DEBUG && error instanceof Error) tell(error.stack ?? '');
  return error instanceof UsageError ? EXIT.usage : EXIT.incomplete;
}
