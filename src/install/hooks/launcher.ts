import { readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Env } from '../../core/env.js';
import { packageFile } from '../../core/paths.js';
import { findExecutable } from '../../core/platform/programs.js';
import { shellQuote } from '../../core/text.js';
import type { Repo } from '../../git/repo.js';
import { unwrapCommand } from '../../models/executable.js';
import type { Model } from '../../models/types.js';
import { UPLOAD_LFS_OBJECTS } from './lfs.js';
import { type ProgramLocation, thisProgram } from './program.js';

/** A path as Git for Windows' sh writes it, since a drive's colon would split a PATH. */
function forShell(path = ''): string {
  return process.platform === 'win32' ? path.replace(/^(\w):/, '/$1').replaceAll('\\', '/') : path;
}

/** One of the scripts in hooks/, with each `@NAME@` filled in. */
export function hookTemplate(name: string, values: Record<string, string> = {}): string {
  const template = readFileSync(packageFile('hooks', name), 'utf8').replaceAll('\r\n', '\n');
  return template.replace(/@([A-Z_]+)@/g, (_, key: string) =>
    key === 'LFS_CODE' ? UPLOAD_LFS_OBJECTS : shellQuote(values[key] ?? ''),
  );
}

/** The script that starts the gate on this machine, and lets it find those of `models` that are installed. */
export function launcherScript(
  models: readonly Model[],
  env: Env,
  location: ProgramLocation = { path: thisProgram() },
): string {
  const programs = ['node', 'reviewgate', ...models.map((model) => unwrapCommand(model, env).program)];
  const onPath = programs.filter((program) => program === basename(program));
  const seen = onPath
    .flatMap((program) => findExecutable(program, env) ?? [])
    .map((path) => dirname(path))
    // Yarn makes this one in the temp directory, for a single command.
    .filter((folder) => folder !== env.BERRY_BIN_FOLDER);
  // A version manager's folder on PATH may be a link that lasts only as long as the shell.
  const folders = new Set([...seen, ...seen.map((folder) => realpathSync(folder)), dirname(process.execPath)]);
  return hookTemplate('run.sh', {
    NODE: forShell(process.execPath),
    PROGRAM: forShell(location.path),
    FOLDERS: [...folders].map((folder) => forShell(folder)).join(':'),
    FOLLOW: location.followsPath ? 'yes' : '',
    SPARE: forShell(location.spare),
    PNP: forShell(location.pnp?.file),
    PROJECT: forShell(location.pnp?.project),
  });
}

/** Where the entries in tracked files look for the launcher. */
export function launcherPath(repo: Repo): string {
  return join(repo.stateDir, 'run');
}
