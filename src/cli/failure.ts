import { explain, UsageError } from '../core/errors.js';
import { EXIT, type Invocation, tell } from './io.js';

/** Prints one message for an error that ends the program, and returns the exit code. */
export function failureExit(error: unknown, { env, signal }: Invocation): number {
  if (signal.aborted) {
    tell('reviewgate: interrupted.');
    return EXIT.interrupted;
  }
  tell(`reviewgate: ${explain(error)}`);
  if (env.REVIEWGATE_DEBUG && error instanceof Error) tell(error.stack ?? '');
  return error instanceof UsageError ? EXIT.usage : EXIT.incomplete;
}
