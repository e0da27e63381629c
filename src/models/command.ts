import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { ModelError } from '../core/errors.js';
import { findExecutable } from '../core/platform/programs.js';
import { commandLine, unwrapCommand } from './executable.js';
import { failure } from './failure.js';
import { howToInstall, launch } from './launch.js';
import { exitReason } from './output.js';
import type { Backend } from './types.js';

/** The script that an interpreter is handed by its full path, if it has gone. */
function missingScript(words: readonly string[], program: string): string | null {
  const script = words[words.indexOf(program) + 1] ?? '';
  return isAbsolute(script) && /\.(sh|[cm]?[jt]s|py|rb)$/.test(script) && !existsSync(script) ? script : null;
}

/** Any program: the prompt on stdin, the reply on stdout. */
export const commandBackend: Backend = {
  async call(model, { role, prompt, cwd, effort, quick, timeoutMs, env, signal }) {
    const id = model.settings.model ?? null;
    const told = {
      ...env,
      REVIEWGATE_MODEL: id ?? undefined,
      REVIEWGATE_EFFORT: effort ?? undefined,
      REVIEWGATE_DEPTH: quick ? 'quick' : undefined,
    };
    const result = await launch(model, { args: [], input: prompt, cwd, env: told, timeoutMs, signal });
    if (result.exitCode !== 0) throw failure(exitReason(result));
    if (role !== 'fix' && result.stdout.trim() === '') throw new ModelError('BAD_OUTPUT', 'it printed no reply');
    return { text: result.stdout, model: id, effort, usage: null };
  },

  // An arbitrary program has no harmless way to be run, so finding it is all that can be checked.
  async probe(model, env) {
    const { program, env: itsEnv } = unwrapCommand(model, env);
    const words = commandLine(model);
    const missing = findExecutable(program, itsEnv) ? missingScript(words, program) : program || 'its command';
    if (missing) return { ok: false, detail: `${missing} was not found`, mend: howToInstall(model) };
    return { ok: true, detail: `runs ${words.join(' ')}`, mend: null };
  },
};
