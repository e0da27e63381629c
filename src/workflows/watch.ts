import { setTimeout as sleep } from 'node:timers/promises';
import { Allowance } from '../background/allowance.js';
import { ExpectedError } from '../core/errors.js';
import { openRepo, type Repo } from '../git/repo.js';
import { nextParents, takeSnapshot } from '../git/snapshot.js';
import { fileStamp } from '../git/writing/index-file.js';
import { openContext } from '../review/context.js';
import type { Host } from '../review/host.js';
import type { ReviewOptions } from '../review/request.js';
import type { Outcome } from './conclude.js';
import { gate } from './gate.js';
import { committedTree } from './hook.js';
import { runJob } from './run.js';

const POLL_MS = 500;

/** `git reset --soft` changes what is staged and leaves the index alone, so the next commit's parents count too. */
async function stagingStamp({ root, env, indexFile }: Repo): Promise<string> {
  return [fileStamp(indexFile), ...nextParents(await openRepo(root, env))].join();
}

/** What a commit would record now, as `<base> <head>`; null when that is nothing, or cannot be committed. */
async function stagedChange(host: Host): Promise<string | null> {
  try {
    const { base, head } = await takeSnapshot(await openRepo(host.cwd, host.env), { kind: 'staged' });
    return base === head ? null : `${base} ${head}`;
  } catch (error) {
    if (error instanceof ExpectedError) return null;
    throw error;
  }
}

/**
 * Reviews the index whenever it has been still for a while, exactly as the hook would, so that the commit finds the
 * verdict waiting. Runs until the host's signal aborts.
 */
export async function watchIndex(
  host: Host,
  options: ReviewOptions,
  onResult: (result: Outcome | Error) => Promise<void>,
): Promise<void> {
  const repo = await openRepo(host.cwd, host.env);
  // A missing key is reported at once, not at the first change.
  const { watch } = await (await openContext(host, options, { repo, configBase: committedTree(repo) })).readyConfig();
  host.onProgress({
    stage: 'note',
    who: `watching the index; it is reviewed after ${watch.quietSeconds} s of quiet. Ctrl-C stops.`,
  });
  const allowance = new Allowance(watch.callsPerHour);
  let stamp = '';
  let change: string | null = null;
  let dueAt: number | null = null;
  let review = { cancel: new AbortController(), done: Promise.resolve() };

  const start = (): typeof review => {
    const cancel = new AbortController();
    // Nobody is trying to commit when a watcher reviews, whoever started it.
    const own = { ...host, agent: null, person: null, signal: cancel.signal, beforeCall: () => allowance.spend() };
    const done = runJob(own, { ...options, target: { kind: 'staged' }, committedConfig: true })
      .then(({ ctx, request }) => gate({ ctx, request: { ...request, acceptsPasses: true, attempt: 'watch' } }))
      .catch((error: unknown) => (error instanceof Error ? error : new Error(String(error))))
      .then((result) =>
        cancel.signal.aborted ? host.onProgress({ stage: 'note', who: 'the review was cancelled' }) : onResult(result),
      );
    return { cancel, done };
  };

  try {
    while (!host.signal.aborted) {
      // Ctrl-C ends a git that is running at that moment.
      const seen = await stagingStamp(repo).catch(() => stamp);
      if (seen !== stamp) {
        stamp = seen;
        const now = await stagedChange(host);
        // `git status` rewrites the index without changing what is staged.
        if (now !== change) {
          review.cancel.abort();
          await review.done;
          change = now;
          dueAt = now === null ? null : Date.now() + watch.quietSeconds * 1000;
          // The verdict on the screen no longer holds.
          host.onProgress({ stage: 'note', who: now === null ? 'nothing to review now' : 'a new change is staged' });
        }
      }
      if (change !== null && Date.now() >= (dueAt ?? allowance.retryAt ?? Number.POSITIVE_INFINITY)) {
        await review.done;
        dueAt = allowance.retryAt = null;
        review = start();
      }
      await sleep(POLL_MS);
    }
  } finally {
    review.cancel.abort();
    await review.done;
  }
}
