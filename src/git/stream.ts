import { pipeline } from 'node:stream/promises';
import { GitError, type GitPlace, startGit } from './run.js';

/**
 * git's output as it comes, for what is too large to hold: git waits while the reader is busy. simple-git would keep
 * all of it. Throws at the end if git or `input` failed, so that a cut-off answer is never taken for a whole one.
 */
export async function* streamGit(
  place: GitPlace,
  args: readonly string[],
  input: Iterable<string> | AsyncIterable<string>,
): AsyncGenerator<Buffer> {
  // Into a pipe, git would otherwise flush after each record.
  const child = startGit(place, args, { GIT_FLUSH: '0' });
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    stderr = (stderr + text).slice(-4000);
  });
  const failure = new Promise<string | null>((settle) => {
    child.on('error', (error) => settle(error.message));
    child.on('close', (code, signal) => settle(code === 0 ? null : stderr.trim() || (signal ?? `exit ${code}`)));
  });
  const fed = pipeline(input, child.stdin);
  // It is awaited below, unless git's own failure says more.
  fed.catch(() => {});
  try {
    yield* child.stdout;
    const why = await failure;
    if (why) throw new GitError(`git ${args[0]} failed: ${why}`);
    await fed;
  } finally {
    child.kill();
  }
}
