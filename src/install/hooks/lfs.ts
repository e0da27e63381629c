// Git LFS uploads its objects from a pre-push hook, and gives up without a word when that file is taken:
// https://github.com/git-lfs/git-lfs/blob/main/lfs/hook.go. So whatever takes it for the gate uploads them too.

import { runProcess } from '../../core/platform/process-group.js';
import type { GitPlace } from '../../git/run.js';
import { ABSOLUTE_PATH } from './shell-code.js';

// `git lfs migrate` makes objects in a clone that has no filter set up.
const IS_IN_USE =
  '(git config filter.lfs.clean || command -v git-lfs && cd "$(git rev-parse --git-common-dir)" && ' +
  'set -- "$(git config lfs.storage || echo lfs)"/objects/?? && test -d "$1") >/dev/null';

/** A shell command that takes pre-push's arguments and stdin. It does nothing in a clone with no LFS objects. */
export const UPLOAD_LFS_OBJECTS = `! ${IS_IN_USE} || git lfs pre-push "$@"`;

/** The same among the project's own commands, whose PATH is left as it is. */
export const UPLOAD_LFS_ENTRY = `(${ABSOLUTE_PATH}; ${UPLOAD_LFS_OBJECTS})`;

export function uploadsLfsObjects(script: string): boolean {
  return /^[^#\n]*lfs pre-push/m.test(script);
}

async function succeeds({ root, env }: GitPlace, script: string): Promise<boolean> {
  return (await runProcess({ command: ['sh', '-c', script], cwd: root, env, timeoutMs: 60_000 })).exitCode === 0;
}

export const usesLfs = (repo: GitPlace): Promise<boolean> => succeeds(repo, IS_IN_USE);

/** Left to itself, LFS would add its hook only when it next reads a file, which may be after the next push. */
export async function handPushHookToLfs(repo: GitPlace): Promise<void> {
  await succeeds(repo, `${IS_IN_USE} && git lfs update`);
}
