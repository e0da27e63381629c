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

const realPaths = new Map<string, string>();

/** Whether the way to `folder` leads through `root`. A link from elsewhere into the work tree is the user's own choice. */
function leadsThrough(root: string, folder: string): boolean {
  if (!realPaths.has(folder)) realPaths.set(folder, real(folder));
  return realPaths.get(folder) === root || (dirname(folder) !== folder && leadsThrough(root, dirname(folder)));
}

/** The Node that is running is not avoided, so an environment that is kept inside the project still works. */
export function isAvoided(folder: string, env: Env): boolean {
  const root = env.REVIEWGATE_WORK_TREE;
  if (!root) return false;
  // npm adds this folder of each project further out too, as of the checkout that holds a linked worktree.
  const [, project] = /^(.*)[\\/]node_modules[\\/]\.bin$/.exec(folder) ?? [];
  if (project && holds(real(project), root) && !holds(real(project), real(homeDir(env)))) return true;
  return leadsThrough(root, resolve(folder)) && real(folder) !== dirname(process.execPath);
}
