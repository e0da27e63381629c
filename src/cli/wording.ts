// A printed command has to work in the shell of whoever reads it, which may have named the repository with --git-dir,
// and may have no `reviewgate` on its PATH.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { shellQuote } from '../core/text.js';
import { lastingPath, thisProgram } from '../install/hooks/program.js';
import { findExecutable } from '../models/executable.js';
import { readText } from '../models/user-settings.js';
import type { Invocation } from './io.js';

const COMMAND =
  /(?<=^|[\s`(])(reviewgate (?=(run|status|show|dismiss|defer|apply|undo|backlog|doctor|install|publish)\b)|git (?=(commit|push|rebase|submodule|lfs)\b(?! failed)))/g;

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

/** The assignments that lead a command to this repository. git hands its own options to a hook in this form. */
function repositoryVariables({ cwd, env }: Invocation): string[] {
  if (!env.GIT_DIR || (!env.GIT_WORK_TREE && isFoundFrom(cwd, resolve(cwd, env.GIT_DIR)))) return [];
  return ['GIT_DIR', 'GIT_WORK_TREE'].flatMap((name) =>
    env[name] ? `${name}=${shellQuote(resolve(cwd, env[name]))}` : [],
  );
}

/** How to start this program, going by PATH without what the launcher and package managers add to it. */
function program({ cwd, env }: Invocation): string {
  const folders = lastingPath({ PATH: (env.PATH ?? env.Path)?.replace(`:${env.REVIEWGATE_PATH}`, '') });
  const search = { PATH: folders.join(delimiter), PATHEXT: env.PATHEXT };
  if (findExecutable('reviewgate', search)) return 'reviewgate';
  // Under Plug'n'Play the program is inside an archive.
  if (process.versions.pnp) return 'yarn reviewgate';
  if (findExecutable('npx', search) && existsSync(join(cwd, 'node_modules/.bin/reviewgate'))) return 'npx reviewgate';
  return [findExecutable('node', search) ? 'node' : process.execPath, thisProgram()].map(shellQuote).join(' ');
}

/** Rewrites the commands in one of the gate's own messages. Never for text that comes from a model or a file. */
export function asTyped(invocation: Invocation, text: string): string {
  return text.replace(COMMAND, (name) =>
    [...repositoryVariables(invocation), name === 'git ' ? 'git' : program(invocation), ''].join(' '),
  );
}
