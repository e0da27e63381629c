// Where the hooks will find reviewgate. Its real path is not enough: an upgrade may move it, and a cache may drop it.
import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import type { Env } from '../../core/env.js';
import { packageFile } from '../../core/paths.js';
import { pathFolders } from '../../core/platform/programs.js';
import { openTextFile } from '../edit/text-file.js';

const SCRIPT = join('bin', 'reviewgate.js');

export interface ProgramLocation {
  path: string;
  /** It is installed globally, so the `reviewgate` on PATH at the time of the commit comes first. */
  followsPath?: boolean;
  /** A copy for when `path` is gone. */
  spare?: string;
  /** Yarn's map of packages, and the folder of the project that depends on reviewgate. */
  pnp?: { file: string; project: string };
}

export const thisProgram = (): string => packageFile(SCRIPT);
export const spareFolder = (parent: string): string => join(parent, 'program');

const isThisProgram = (path: string): boolean => existsSync(path) && realpathSync(path) === realpathSync(thisProgram());

/** Yarn and bun put a `node` in the temp directory for the command that they run. Later, anyone could. */
export function isTemporary(folder: string, env: Env): boolean {
  return folder === env.BERRY_BIN_FOLDER || /^(yarn--\d|bun-node)/.test(basename(folder));
}

/** PATH without the folders that package managers add for the one command that they run. */
export function lastingPath(env: Env): string[] {
  const isAdded = (folder: string): boolean => isTemporary(folder, env) || /node_modules[\\/]\.bin[\\/]?$/.test(folder);
  return pathFolders(env).filter((folder) => !isAdded(folder));
}

/** pnpm points `node_modules/reviewgate` at each new version, and keeps the old ones. */
function asDependency(folder: string): string | null {
  const path = join(folder, 'node_modules', 'reviewgate', SCRIPT);
  if (isThisProgram(path)) return path;
  return dirname(folder) === folder ? null : asDependency(dirname(folder));
}

/** hooks/run.sh reads the command in the same way: it is a link to the script, or a shell script that names it. */
function isOnPath(env: Env): boolean {
  const folder = lastingPath(env).find((each) => isAbsolute(each) && existsSync(join(each, 'reviewgate')));
  if (!folder) return false;
  const command = join(folder, 'reviewgate');
  const named = /"\$basedir\w*\/([^"]*\/reviewgate\.js)"/.exec(openTextFile(command).text)?.[1];
  return isThisProgram(named ? join(folder, named) : command);
}

/** Makes a spare copy under `parent` if this one came from a cache: npx's, `dlx`'s or Yarn's. */
export function locateProgram({ cwd, env }: { cwd: string; env: Env }, parent: string): ProgramLocation {
  const path = thisProgram();
  const dependency = asDependency(cwd);
  if (dependency) return { path: dependency };
  if (isOnPath(env)) return { path, followsPath: true };
  if (!path.split(sep).includes('node_modules')) return { path };

  const load = createRequire(path);
  const { copyPackage } = load('./spare-copy.js') as { copyPackage(from: string, to: string): void };
  copyPackage(packageFile(), spareFolder(parent));
  const spare = join(spareFolder(parent), SCRIPT);
  if (!process.versions.pnp) return { path, spare };
  // https://yarnpkg.com/advanced/pnpapi
  return { path: spare, spare, pnp: { file: load.resolve('pnpapi'), project: cwd } };
}
