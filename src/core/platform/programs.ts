// Finding programs. The system's own search would run one out of the code under review: Windows looks in the current
// folder first, and everywhere a relative folder on PATH does the same. So programs are started by their full path.

import { accessSync, constants, statSync } from 'node:fs';
import { basename, delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import type { Env } from '../env.js';
import { isWindows } from './system.js';
import { isAvoided } from './work-tree.js';

/** What Windows can start. PATHEXT also lists `.js` and `.vbs`, which it would hand to its own script host. */
const WINDOWS_ENDINGS = ['.com', '.exe', '.bat', '.cmd'];

/** Windows ignores the case of a variable's name, but a copy of its environment does not. */
function nameIn(env: Env, name: string): string {
  return (isWindows && !(name in env) && Object.keys(env).find((key) => key.toUpperCase() === name)) || name;
}

/** The folders on PATH, as they are written. */
export function pathFolders(env: Env): string[] {
  const folders = env[nameIn(env, 'PATH')]?.split(delimiter) ?? [];
  return isWindows ? folders.map((folder) => folder.replaceAll('"', '')) : folders;
}

export function withPath(env: Env, folders: readonly string[]): Env {
  return { ...env, [nameIn(env, 'PATH')]: folders.join(delimiter) || undefined };
}

/** PATH, then the folders where `install` saw the CLIs, which a GUI client's PATH lacks. */
function searchFolders(env: Env): string[] {
  const folders = [...pathFolders(env), ...(env.REVIEWGATE_PATH?.split(delimiter) ?? [])];
  return [...new Set(folders.filter((folder) => isAbsolute(folder) && !isAvoided(folder, env)))];
}

/** Keeps a child's own search for programs out of its current folder too. */
export function withSearchPath(env: Env): Env {
  return { ...withPath(env, searchFolders(env)), ...(isWindows && { NoDefaultCurrentDirectoryInExePath: '1' }) };
}

function isProgram(path: string): boolean {
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function findAmong(places: readonly string[], endings: readonly string[]): string | null {
  for (const place of places) {
    for (const ending of endings) if (isProgram(place + ending)) return place + ending;
  }
  return null;
}

/** A program that the system starts by itself, with no shell or interpreter. */
export function findNative(name: string, env: Env): string | null {
  const places = searchFolders(env).map((folder) => join(folder, name));
  return findAmong(places, [isWindows ? '.exe' : '']);
}

/** Git for Windows brings `sh` and the other Unix tools, and leaves them off PATH. */
function gitToolFolders(env: Env): string[] {
  const git = isWindows && findNative('git', env);
  return git ? ['../bin', '../usr/bin', '../../usr/bin'].map((folder) => join(dirname(git), folder)) : [];
}

/** The file that `name` would run, or null. A name with a folder in it is relative to `cwd`. */
export function findExecutable(name: string, env: Env, cwd = '.'): string | null {
  const isBare = basename(name) === name;
  const folders = [...searchFolders(env), ...gitToolFolders(env)];
  const places = isBare ? folders.map((folder) => join(folder, name)) : [resolve(cwd, name)];
  // Endings come first: on Windows npm puts a shell script with none beside each `.cmd`.
  return findAmong(places, isWindows ? [...WINDOWS_ENDINGS, ''] : ['']);
}

/** The Node that is running. Without /proc it knows only the name that it was started by. */
export function thisNode(): string {
  return isAbsolute(process.execPath) ? process.execPath : (findExecutable(process.execPath, process.env) ?? 'node');
}

/** One of Windows' own programs. */
export function windowsProgram(name: string): string {
  return join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', name);
}
