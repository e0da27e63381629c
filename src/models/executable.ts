import { basename, isAbsolute } from 'node:path';
import { BUILT_IN } from '../config/built-in.js';
import type { Env } from '../core/env.js';
import { findExecutable } from '../core/platform/programs.js';
import type { Model } from './types.js';

export function commandLine(model: Model): readonly string[] {
  return model.settings.command ?? (model.type === 'command' ? [] : [model.type]);
}

/** Sees through `["env", "X=1", "codex"]`: the program that really runs, and the variables that it gets. */
export function unwrapCommand(model: Model, env: Env): { program: string; env: Env } {
  const [first = '', ...rest] = commandLine(model);
  const at = rest.findIndex((word) => !/^\w+=/.test(word));
  const program = rest[at];
  if (basename(first) !== 'env' || !program || program.startsWith('-')) return { program: first, env };
  const assigned = rest.slice(0, at).map((word) => [word.split('=', 1)[0], word.slice(word.indexOf('=') + 1)]);
  return { program, env: { ...env, ...Object.fromEntries(assigned) } };
}

/** Starts nothing. A path relative to the checkout cannot be looked up yet, so it counts as there. */
export function isInstalled(model: Model, env: Env): boolean {
  if (model.type === 'openai') return true;
  const { program, env: itsEnv } = unwrapCommand(model, env);
  const inCheckout = !isAbsolute(program) && basename(program) !== program;
  return inCheckout || findExecutable(program, itsEnv) !== null;
}

/** The command that installs the model's CLI; none when the user named a program of their own. */
export function installStep(model: Model): string | undefined {
  return model.settings.command ? undefined : BUILT_IN.get(model.type)?.install;
}
