import { accessSync, constants, existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { type Env, omitVariables } from '../../core/env.js';
import { openRepo, type Repo } from '../../git/repo.js';
import { isInside, openTextFile } from '../edit/text-file.js';
import type { HookName } from './names.js';

/** Where git looks for this repository's hooks. */
export interface HooksPlace {
  repo: Repo;
  dir: string;
  /** `own`: `.git/hooks`. `project`: a folder that is, or could be, tracked. `shared`: other repositories may use it. */
  kind: 'own' | 'project' | 'shared';
}

const realPath = (path: string): string => (existsSync(path) ? realpathSync(path) : path);

/** `git -c` and Gemini's shell set core.hooksPath for one command; what lasts is in the config files. */
export function withLastingConfig(env: Env): Env {
  return omitVariables(env, (name) => ['GIT_CONFIG_COUNT', 'GIT_CONFIG_PARAMETERS'].includes(name));
}

export async function hooksPlace(repo: Repo): Promise<HooksPlace> {
  const dir = realPath((await openRepo(repo.root, withLastingConfig(repo.env))).hooksDir);
  if (dir === join(realPath(repo.commonDir), 'hooks')) return { repo, dir, kind: 'own' };
  const ours = [repo.root, repo.commonDir].some((folder) => isInside(realPath(folder), dir));
  return { repo, dir, kind: ours ? 'project' : 'shared' };
}

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** The text of the script that git runs for `hook`; empty when it runs none. */
export function activeScript(place: HooksPlace, hook: HookName): string {
  const path = join(place.dir, hook);
  return isExecutable(path) ? openTextFile(path).text : '';
}
