import { Interrupted } from '../core/errors.js';
import { avoidingWorkTree } from '../core/platform/work-tree.js';
import { failureExit } from './failure.js';
import { EXIT, type Invocation } from './io.js';

/** Runs `command` as this process: signals become its abort signal, and its result or failure the exit code. */
export async function start(command: (invocation: Invocation) => Promise<number>): Promise<void> {
  const interrupt = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      // Exiting also ends every model's process group.
      if (interrupt.signal.aborted && signal === 'SIGINT') process.exit(EXIT.interrupted);
      interrupt.abort(new Interrupted(signal));
    });
  }
  // A reader that has gone (`| head`, a closed terminal) must not turn a verdict into a crash.
  process.stderr.on('error', () => {});
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') process.once('exit', (code) => process.exit(code || EXIT.incomplete));
  });

  const cwd = process.cwd();
  const invocation = { cwd, env: avoidingWorkTree(process.env, cwd), signal: interrupt.signal };
  // If the event loop should ever drain before there is a verdict, that must not read as a pass.
  process.exitCode = EXIT.incomplete;
  process.on('uncaughtException', (error) => process.exit(failureExit(error, invocation)));
  process.exitCode = await command(invocation).catch((error: unknown) => failureExit(error, invocation));
}
