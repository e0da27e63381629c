// `npx`, `npm run` and direnv put folders of the work tree on PATH, and what is in those is the code under review.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import type { Env } from '../env.js';
import { homeDir } from '../paths.js';

function real(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : path;
}

const holds = (folder: string, path: string): boolean => join(path, sep).startsWith(join(folder, sep));

/** git cannot be asked, since the answer decides which git is run. */
function nearestWorkTree(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return dirname(folder) === folder ? undefined : nearestWorkTree(dirname(folder));
}

/**
 * Notes the work tree around `cwd`, so that no program is looked up in it. It is kept in a variable, since a model or a
 * worker runs in another folder. A home folder that is under git is left out: the user's own programs are there.
 */
export function avoidingWorkTree(env: Env, cwd: string): Env {
  const found = env.GIT_WORK_TREE ? resolve(cwd, env.GIT_WORK_TREE) : nearestWorkTree(real(resolve(cwd)));
  const root = found && real(found);
  return { ...env, REVIEWGATE_WORK_TREE: root && !holds(root, real(homeDir(env))) ? root : undefined };
}

/** For looking up what the user's own commands would find. */
export const withWorkTree = (env: Env): Env => ({ ...env, REVIEWGATE_WORK_TREE: undefined });

const known = new Map<string, boolean>();

/** The Node that is running is not avoided, so an environment that is kept inside the project still works. */
export function isAvoided(folder: string, { REVIEWGATE_WORK_TREE: root }: Env): boolean {
  if (!root) return false;
  const key = `${root}\0${folder}`;
  if (!known.has(key)) known.set(key, holds(root, real(folder)) && real(folder) !== dirname(process.execPath));
  return known.get(key) === true;
}
