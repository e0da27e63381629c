import { readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Env } from '../../core/env.js';
import { packageFile } from '../../core/paths.js';
import { shellQuote } from '../../core/text.js';
import type { Repo } from '../../git/repo.js';
import { findExecutable, unwrapCommand } from '../../models/executable.js';
import type { Model } from '../../models/types.js';
import { openTextFile } from '../edit/text-file.js';

const thisProgram = (): string => forShell(packageFile('bin', 'reviewgate.js'));

/** A path as Git for Windows' sh writes it, since a drive's colon would split a PATH. */
function forShell(path: string): string {
  return process.platform === 'win32' ? path.replace(/^(\w):/, '/$1').replaceAll('\\', '/') : path;
}

/** One of the scripts in hooks/, with each `@NAME@` filled in. */
export function hookTemplate(name: string, values: Record<string, string>): string {
  const template = readFileSync(packageFile('hooks', name), 'utf8').replaceAll('\r\n', '\n');
  return template.replace(/@([A-Z]+)@/g, (_, key: string) => shellQuote(values[key] ?? ''));
}

/** The script that starts the gate on this machine, and lets it find those of `models` that are installed. */
export function launcherScript(models: readonly Model[], env: Env): string {
  const programs = ['node', 'reviewgate', ...models.map((model) => unwrapCommand(model, env).program)];
  const onPath = programs.filter((program) => program === basename(program));
  const seen = onPath.flatMap((program) => findExecutable(program, env) ?? []).map((path) => dirname(path));
  // A version manager's folder on PATH may be a link that lasts only as long as the shell.
  const folders = new Set([...seen, ...seen.map((folder) => realpathSync(folder)), dirname(process.execPath)]);
  return hookTemplate('run.sh', {
    NODE: forShell(process.execPath),
    PROGRAM: thisProgram(),
    FOLDERS: [...folders].map(forShell).join(':'),
  });
}

/** Where the entries in tracked files look for the launcher. */
export function launcherPath(repo: Repo): string {
  return join(repo.stateDir, 'run');
}

/** Whether `install` was last run from another copy of reviewgate than this one. */
export function launchesAnotherCopy(repo: Repo): boolean {
  const { text } = openTextFile(launcherPath(repo));
  return text !== '' && !text.includes(`\nprogram=${shellQuote(thisProgram())}\n`);
}
