import { type Push, parsePushInput } from '../git/push.js';
import type { Invocation } from './io.js';
import { readStdin } from './stdin.js';

/** What is being pushed, and where: from git's stdin, or from the variables that the pre-commit tool sets instead. */
export async function readPush(invocation: Invocation, args: string[]): Promise<Push> {
  const { env } = invocation;
  if (env.PRE_COMMIT_REMOTE_NAME === undefined) {
    const input = process.stdin.isTTY ? '' : (await readStdin(invocation)).toString();
    return { updates: parsePushInput(input), remote: args[0] ?? 'origin', url: args[1] };
  }
  const localRef = env.PRE_COMMIT_LOCAL_BRANCH ?? 'HEAD';
  const update = {
    localRef,
    // A branch that starts at a root commit comes with names only.
    localSha: env.PRE_COMMIT_TO_REF ?? localRef,
    remoteRef: env.PRE_COMMIT_REMOTE_BRANCH ?? localRef,
    remoteSha: env.PRE_COMMIT_FROM_REF ?? '0'.repeat(40),
  };
  return { updates: [update], remote: env.PRE_COMMIT_REMOTE_NAME, url: env.PRE_COMMIT_REMOTE_URL };
}
