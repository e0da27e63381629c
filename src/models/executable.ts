import { accessSync, constants, statSync } from 'node:fs';
import { basename, delimiter, isAbsolute, join, resolve } from 'node:path';
import { BUILT_IN } from '../config/built-in.js';
import type { Env } from '../core/env.js';
import type { Model } from './types.js';

/** Windows spells it `Path`. */
function pathName(env: Env): string {
  return 'PATH' in env ? 'PATH' : (Object.keys(env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH');
}

/**
 * PATH, then the folders where `install` saw the CLIs, which a GUI client's PATH lacks.
 * A relative folder is left out: in the scratch checkout it would name the reviewed repository's own programs.
 */
function searchFolders(env: Env): string[] {
  const folders = [env[pathName(env)], env.REVIEWGATE_PATH].flatMap((list) => list?.split(delimiter) ?? []);
  return [...new Set(folders.filter((folder) => isAbsolute(folder)))];
}

export function withSearchPath(env: Env): Env {
  return { ...env, [pathName(env)]: searchFolders(env).join(delimiter) };
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The file that `name` would run, or null. A name with a folder in it is relative to `cwd`. */
export function findExecutable(name: string, env: Env, cwd = '.'): string | null {
  const extensions = env.PATHEXT?.split(';').filter(Boolean) ?? [];
  // Extensions come first: on Windows npm puts a shell script with none beside each `.cmd`.
  const endings = [...extensions.flatMap((ending) => [ending.toLowerCase(), ending]), ''];
  const places = basename(name) === name ? searchFolders(env).map((dir) => join(dir, name)) : [resolve(cwd, name)];
  return places.flatMap((place) => endings.map((ending) => place + ending)).find(isProgram) ?? null;
}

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
