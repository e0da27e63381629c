// The sandbox for tests of rules. git and the hook scripts are real, but no Node is launched: the program runs from
// source in the test's process, and scripted models answer there too.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import * as processGroup from '../../src/core/platform/process-group.js';
import * as cart from './cart.mjs';
import { RELAY_ENV, RELAY_SCRIPT, RELAY_STDIO, serveRelay } from './relay.mjs';
import * as review from './review.mjs';
import { beginHere, runHere } from './run-here.mjs';
import { Sandbox } from './sandbox.mjs';
import { nextStep, takeStep } from './script.mjs';

/** For each script file of an in-process sandbox, what picks a call's step. */
const scripts = new Map();
const { runProcess } = processGroup;

/** Stands in for the process of a scripted model, and ends as that would. */
async function answer(scriptFile, { input: prompt, cwd, env: given, timeoutMs, signal: cancelled }) {
  cancelled?.throwIfAborted();
  const env = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const call = { role: env.REVIEWGATE_ROLE, prompt, cwd, env };
  const timeout = AbortSignal.timeout(timeoutMs);
  const signal = AbortSignal.any(cancelled ? [cancelled, timeout] : [timeout]);
  const shell = async (command) => {
    const { exitCode, stderr } = await runProcess({ command, cwd, env, timeoutMs, signal });
    if (exitCode !== 0) throw new Error(`Command failed: ${command}\n${stderr}`);
  };
  const picked = scripts.get(scriptFile)(call);
  // Calls made at once must each be counted before the next one's step is picked.
  const step = picked instanceof Promise ? await picked : picked;
  const result = await takeStep(scriptFile, call, step, { shell, signal }).catch((error) =>
    timeout.aborted ? { exitCode: null, ended: 'timeout' } : { exitCode: 1, stderr: error.message },
  );
  cancelled?.throwIfAborted();
  return { stdout: '', stderr: '', ended: null, spawnError: null, ...result };
}

function answerOrRun(request) {
  const scriptFile = request.command.at(-1);
  return scripts.has(scriptFile) ? answer(scriptFile, request) : runProcess(request);
}

/** Has the methods of `Sandbox`. Only `start` still launches the built program, for a test that needs its process. */
export class InProcessSandbox extends Sandbox {
  constructor(options) {
    super(options);
    this.node = join(this.bin, 'node');
    rmSync(this.node);
    this.write({ [this.node]: RELAY_SCRIPT }, 0o755);
  }

  exec(argv, { env, ...options } = {}) {
    const { child, done } = this.start(argv, { ...options, env: { ...env, ...RELAY_ENV }, stdio: RELAY_STDIO });
    serveRelay(child, (args, request) => runHere(args, { ...request, execPath: this.node }));
    return done;
  }

  reviewgate(args, options) {
    return this.begin(args, options).done;
  }

  /** Like `start`, for `reviewgate <args>`. Also takes a `signal`, whose abort stands for Ctrl-C. */
  begin(args, options) {
    return beginHere(this, args, { ...options, execPath: this.node });
  }

  /** The script may also be a function from a call, `{ role, prompt, cwd, env }`, to its step. Calls have no `pid`. */
  model(name, script, settings) {
    // Vitest takes every spy away at the end of a test file.
    vi.spyOn(processGroup, 'runProcess').mockImplementation(answerOrRun);
    const file = this.scriptFile(name);
    const isFunction = typeof script === 'function';
    scripts.set(file, isFunction ? script : (call) => nextStep(file, call));
    return super.model(name, isFunction ? {} : script, settings);
  }
}

export const cartWithBug = (script, config) => cart.cartWithBug(script, config, new InProcessSandbox());
export const staged = (models, config, committed) => review.staged(models, config, committed, new InProcessSandbox());
