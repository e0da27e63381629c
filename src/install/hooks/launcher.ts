import { readFileSync, realpathSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import type { Env } from '../../core/env.js';
import { packageFile } from '../../core/paths.js';
import { pathForShAndNode } from '../../core/platform/hook-shells.js';
import { findExecutable, thisNode } from '../../core/platform/programs.js';
import { pathForSh } from '../../core/platform/spelling.js';
import { shellQuote } from '../../core/text.js';
import type { Repo } from '../../git/repo.js';
import { unwrapCommand } from '../../models/executable.js';
import type { Model } from '../../models/types.js';
import { UPLOAD_LFS_OBJECTS } from './lfs.js';
import { isTemporary, type ProgramLocation, thisProgram } from './program.js';
import { ABSOLUTE_PATH, doesGateFollow, gateFollows } from './shell-code.js';

const SHARED_CODE: Record<string, string> = {
  ABSOLUTE_PATH,
  DOES_GATE_FOLLOW: doesGateFollow('"$hook"'),
  GATE_FOLLOWS: gateFollows('"$hook"'),
  LFS_CODE: UPLOAD_LFS_OBJECTS,
};

/** One of the scripts in hooks/, with each `@NAME@` filled in. */
export function hookTemplate(name: string, values: Record<string, string> = {}): string {
  const template = readFileSync(packageFile('hooks', name), 'utf8').replaceAll('\r\n', '\n');
  return template.replace(/@([A-Z_]+)@/g, (_, key: string) => SHARED_CODE[key] ?? shellQuote(values[key] ?? ''));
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
    .filter((folder) => !isTemporary(folder, env));
  // A version manager's folder on PATH may be a link that lasts only as long as the shell.
  const folders = new Set([...seen, ...seen.map((folder) => realpathSync(folder)), dirname(thisNode())]);
  return hookTemplate('run.sh', {
    NODE: pathForShAndNode(thisNode()),
    PROGRAM: pathForShAndNode(location.path),
    FOLDERS: [...folders].map(pathForSh).join(':'),
    NODE_FOLDERS: [...folders].join(delimiter),
    FOLLOW: location.followsPath ? 'yes' : '',
    SPARE: pathForShAndNode(location.spare ?? ''),
    PNP: pathForShAndNode(location.pnp?.file ?? ''),
    PROJECT: pathForShAndNode(location.pnp?.project ?? ''),
  });
}

/** Where the entries in tracked files look for the launcher. */
export function launcherPath(repo: Repo): string {
  return join(repo.stateDir, 'run');
}
