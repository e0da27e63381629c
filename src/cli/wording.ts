// A printed command has to work in the shell of whoever reads it, which may have named the repository with --git-dir,
// and may have no `reviewgate` on its PATH.

import { existsSync, realpathSync, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { findExecutable, pathFolders, thisNode, withPath } from '../core/platform/programs.js';
import { typed } from '../core/platform/spelling.js';
import { lastingPath, thisProgram } from '../install/hooks/program.js';
import { readText } from '../models/user-settings.js';
import type { Invocation } from './io.js';

const COMMAND =
  /(?<=^|[\s`(])(reviewgate (?=(run|status|show|dismiss|defer|apply|undo|backlog|doctor|install|publish)\b)|git (?=(-c reviewgate|commit|push|rebase|submodule|lfs)\b(?! failed)))/g;

/** Whether git finds `gitDir` by itself in `root`, as it does in a linked worktree or a submodule. */
function isFoundFrom(root: string, gitDir: string): boolean {
  try {
    const dotGit = join(root, '.git');
    const named = statSync(dotGit).isFile() ? readText(dotGit).replace('gitdir:', '').trim() : dotGit;
    return realpathSync(resolve(root, named)) === realpathSync(gitDir);
  } catch {
    return false;
  }
}

/** What leads a command to this repository. git hands its own options to a hook in this form. */
function repositoryPaths({ cwd, env }: Invocation): { GIT_DIR?: string; GIT_WORK_TREE?: string } {
  const { GIT_DIR, GIT_WORK_TREE } = env;
  if (!GIT_DIR || (!GIT_WORK_TREE && isFoundFrom(cwd, resolve(cwd, GIT_DIR)))) return {};
  return { GIT_DIR: resolve(cwd, GIT_DIR), ...(GIT_WORK_TREE && { GIT_WORK_TREE: resolve(cwd, GIT_WORK_TREE) }) };
}

/** How to start this program, going by PATH without what the launcher and package managers add to it. */
function program({ cwd, env }: Invocation): string[] {
  const own = pathFolders(env).join(delimiter).replace(`${delimiter}${env.REVIEWGATE_PATH}`, '');
  const search = withPath({}, lastingPath({ PATH: own }));
  if (findExecutable('reviewgate', search)) return ['reviewgate'];
  // Under Plug'n'Play the program is inside an archive.
  if (process.versions.pnp) return ['yarn', 'reviewgate'];
  if (findExecutable('npx', search) && existsSync(join(cwd, 'node_modules/.bin/reviewgate')))
    return ['npx', 'reviewgate'];
  return [findExecutable('node', search) ? 'node' : thisNode(), thisProgram()];
}

/** Rewrites the commands in one of the gate's own messages. Never for text that comes from a model or a file. */
export function asTyped(invocation: Invocation, text: string): string {
  return text.replace(
    COMMAND,
    (name) => `${typed.inRepository(name === 'git ' ? ['git'] : program(invocation), repositoryPaths(invocation))} `,
  );
}
