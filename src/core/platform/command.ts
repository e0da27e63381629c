// From a command as it is configured to the file that the system is asked to start.
import { closeSync, existsSync, openSync, readFileSync, readSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import readCmdShim from 'read-cmd-shim';
import type { Env } from '../env.js';
import { findExecutable, findNative } from './programs.js';
import { isWindows } from './system.js';

/** Yarn's shim starts another shim. More than that would be a loop. */
const MOST_HOPS = 4;

/** Only `cmd.exe` starts one, and it cannot pass on a line break. */
export const isBatchFile = (file = ''): boolean => isWindows && /\.(cmd|bat)$/i.test(file);

const SETS_OWN_VARIABLE = /\bset\s+"?(?!(?:dp0|_prog|PATHEXT|NODE_PATH)=)/i;

/** What a package manager's `.cmd` starts. Any other batch file may set variables first, so it has to run as it is. */
function shimTarget(file: string): string | null {
  try {
    if (SETS_OWN_VARIABLE.test(readFileSync(file, 'latin1'))) return null;
    const target = resolve(dirname(file), readCmdShim.sync(file));
    return target.includes('\\node_modules\\') && existsSync(target) ? target : null;
  } catch {
    return null;
  }
}

/** The words of a script's `#!` line, without `env` and the variables that it is given. */
function interpreterWords(file: string): string[] {
  const start = Buffer.alloc(256);
  const fd = openSync(file, 'r');
  const text = start.toString('utf8', 0, readSync(fd, start));
  closeSync(fd);
  const line = /^#! *(?:\S*\/env +(?:-S +)?(?:\w+=\S* +)*)?(.+)/.exec(text)?.[1];
  return line?.trim().split(/ +/) ?? (/\.[cm]?js$/.test(file) ? ['node'] : []);
}

/**
 * Starts a shim's script without `cmd.exe`, which would look for Node in the current folder, limit and reinterpret
 * the arguments, and leave the script running when it is ended.
 */
function onWindows(file: string, env: Env, hops = 0): string[] | null {
  if (/\.(exe|com)$/i.test(file)) return [file];
  if (hops > MOST_HOPS) return null;
  if (isBatchFile(file)) {
    const target = shimTarget(file);
    return target ? onWindows(target, env, hops + 1) : [file];
  }
  const [path = '', ...options] = interpreterWords(file);
  const name = basename(path);
  const interpreter = name === 'node' ? (findNative(name, env) ?? process.execPath) : name && findExecutable(name, env);
  const start = interpreter ? onWindows(interpreter, env, hops + 1) : null;
  return start && [...start, ...options, file];
}

/** `command`, with a full path in its first word. Null when there is no such program. */
export function resolveCommand([name = '', ...args]: readonly string[], env: Env, cwd: string): string[] | null {
  // A file that is there but may not be run is left to fail as that.
  const file = findExecutable(name, env, cwd) ?? (basename(name) === name ? null : resolve(cwd, name));
  if (!file || !existsSync(file)) return null;
  const start = isWindows ? onWindows(file, env) : [file];
  return start && [...start, ...args];
}
