// Runs the program from source, in the test's process.
import { AsyncLocalStorage } from 'node:async_hooks';
import { Readable, Writable } from 'node:stream';
import { failureExit } from '../../src/cli/failure.js';
import { runProgram } from '../../src/cli/program.js';
import { startGitCheaply } from './cheap-git.mjs';

/** Each run sees its own streams on `process`, so that several can be under way at once. */
const running = new AsyncLocalStorage();
for (const name of ['stdin', 'stdout', 'stderr', 'execPath', 'ppid']) {
  const { get, value } = Object.getOwnPropertyDescriptor(process, name);
  Object.defineProperty(process, name, {
    configurable: true,
    get: () => running.getStore()?.[name] ?? get?.call(process) ?? value,
  });
}
startGitCheaply(() => running.getStore() !== undefined);

/** Resolves to the exit code. `print(stream, text)` gets the output, and `execPath` is the Node that `install` sees. */
export function runHere(
  args,
  { cwd, env, input = '', signal = new AbortController().signal, execPath, ppid = 0, print },
) {
  const output = (name) =>
    new Writable({
      write(chunk, _encoding, done) {
        print(name, chunk.toString());
        done();
      },
    });
  const stdin = Readable.from([Buffer.from(input)], { objectMode: false });
  const invocation = { cwd, env, signal };
  return running.run({ stdin, stdout: output('stdout'), stderr: output('stderr'), execPath, ppid }, () =>
    runProgram(args, invocation).catch((error) => failureExit(error, invocation)),
  );
}

/** Like a sandbox's `start`, for `reviewgate <args>`. */
export function beginHere(box, args, { env, cwd = '.', ...options } = {}) {
  const seen = { stdout: '', stderr: '', output: '' };
  const print = (stream, text) => {
    seen[stream] += text;
    seen.output += text;
  };
  const place = { cwd: box.path(cwd), env: { ...box.env, ...env } };
  const done = runHere(args, { ...options, ...place, print }).then((code) => ({ code, signal: null, ...seen }));
  return { seen, done };
}
