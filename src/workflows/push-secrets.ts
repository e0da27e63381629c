// A secret that a later commit removes is still in the history that is pushed, so each commit is searched.
import { mayHoldSecret } from '../checks/prefilter.js';
import { type Excuses, findSecretsAdded, isTestKey } from '../checks/secrets.js';
import type { FileDiff } from '../core/change.js';
import { groupBy } from '../core/collections.js';
import type { Finding } from '../core/finding.js';
import { MEGABYTE, megabytes } from '../core/sizes.js';
import { oneLine, plural } from '../core/text.js';
import { addedLinesDiff, changedRange } from '../git/added-lines.js';
import { shortId } from '../git/commits.js';
import type { Destination } from '../git/destination.js';
import { versionsIn } from '../git/history.js';
import { commitsBeyond, type PushedRef } from '../git/push.js';
import type { Repo } from '../git/repo.js';
import type { Context } from '../review/context.js';
import { groundsFor } from '../review/grounds.js';
import type { Request } from '../review/request.js';

/** Files up to this size are searched, however low `limits.fileBytes` is. */
const SEARCHED_BYTES = 16 * MEGABYTE;
const BATCH_BYTES = MEGABYTE;
const MOST_NAMED = 3;

interface Suspect {
  commit: string;
  diff: FileDiff;
}

export interface Leak {
  finding: Finding;
  commit: string;
  /** Another remote that has the commit. */
  remote?: string;
}

function someOf(names: Iterable<string>): string {
  const all = [...new Set(names)];
  const more = all.length > MOST_NAMED ? ` and ${all.length - MOST_NAMED} more` : '';
  return oneLine(all.slice(0, MOST_NAMED).join(', '), 400) + more;
}

/** Each call of the finders has a fixed cost, and most batches are clean. Only one that is not is taken apart. */
async function leaksAmong(suspects: readonly Suspect[], excuses: Excuses): Promise<Leak[]> {
  const findingsIn = (some: readonly Suspect[]): Promise<Finding[]> =>
    findSecretsAdded(
      some.map(({ diff }) => diff),
      excuses,
    );
  const paths = new Set((await findingsIn(suspects)).map(({ file }) => file));
  const likely = suspects.filter(({ diff }) => paths.has(diff.path));
  const leaks: Leak[] = [];
  for (const [commit, own] of groupBy(likely, ({ commit }) => commit)) {
    for (const finding of await findingsIn(own)) leaks.push({ finding, commit });
  }
  return leaks;
}

async function search(ctx: Context<Repo>, request: Request, commits: readonly string[]): Promise<Leak[]> {
  const { repo, config, host, log } = ctx;
  const excuses = { allow: config.allow, grounds: groundsFor(ctx, request), excused: log.excused };
  const maxBytes = Math.max(config.limits.fileBytes, SEARCHED_BYTES);
  const tooLarge = new Set<string>();
  const leaks: Leak[][] = [];
  let suspects: Suspect[] = [];
  let [bytes, done] = [0, 0];
  for await (const versions of versionsIn(repo, commits, maxBytes)) {
    host.signal.throwIfAborted();
    for (const version of versions) {
      const { commit, change, after, before } = version;
      if (!after) tooLarge.add(change.path);
      const diff =
        after && mayHoldSecret(change.path, after, changedRange(after, before[0])) && addedLinesDiff(version);
      if (!diff) continue;
      suspects.push({ commit, diff });
      bytes += diff.size + (diff.oldText?.length ?? 0);
      if (bytes < BATCH_BYTES) continue;
      leaks.push(await leaksAmong(suspects, excuses));
      [suspects, bytes] = [[], 0];
    }
    const reached = commits.indexOf(versions.at(-1)?.commit ?? '', done);
    if (Math.floor(reached / 500) > Math.floor(done / 500))
      host.onProgress({ stage: 'checking', who: 'commits for secrets', done: reached, total: commits.length });
    done = reached;
  }
  if (tooLarge.size > 0)
    log.notices.add(`Over ${megabytes(maxBytes)}, so not searched for secrets: ${someOf(tooLarge)}`);
  return [...leaks, await leaksAmong(suspects, excuses)].flat();
}

function described({ finding, commit, remote }: Leak): Finding {
  const where = `Added in commit ${shortId(commit)}${remote ? `, which ${remote} already has` : ''}.`;
  const suggestion = remote ? 'Have its owner revoke it.' : finding.suggestion;
  return { ...finding, detail: `${where} ${finding.detail}`, suggestion };
}

/**
 * The secrets that `commits` would bring to the destination. A test's key that another remote has is only a notice.
 * The destination is asked what else it has only when there is a find, since that takes a second connection.
 */
export async function leaksInPush(
  ctx: Context<Repo>,
  request: Request,
  destination: Destination,
  refs: readonly PushedRef[],
  commits: readonly string[],
): Promise<Leak[]> {
  const found = commits.length > 0 ? await search(ctx, request, commits) : [];
  if (found.length === 0) return [];
  const also = (await destination.ask(ctx.host.signal)) ?? destination.mayHave;
  const [lacking, remotes] = await Promise.all([
    commitsBeyond(ctx.repo, refs, [...destination.has, ...also]).then((ids) => new Set(ids)),
    destination.remotesWith([...new Set(found.map(({ commit }) => commit))]),
  ]);
  const leaks = found.flatMap((leak) =>
    lacking.has(leak.commit) ? { ...leak, remote: remotes.get(leak.commit) } : [],
  );
  // The same line may be added more than once. Rewriting one's own copy of a published secret would not help.
  const distinct = [...groupBy(leaks.toReversed(), ({ finding }) => finding.id).values()].flatMap(
    (same) => same.find(({ remote }) => remote) ?? same.slice(0, 1),
  );
  const isWarning = ({ remote, finding }: Leak): boolean => remote !== undefined && isTestKey(finding);
  for (const [remote, keys] of groupBy(distinct.filter(isWarning), ({ remote }) => remote)) {
    const files = someOf(keys.map(({ finding }) => finding.file ?? ''));
    ctx.log.notices.add(`This push copies ${plural(keys.length, 'test key')} that ${remote} already has: ${files}`);
  }
  return distinct.filter((leak) => !isWarning(leak)).map((leak) => ({ ...leak, finding: described(leak) }));
}
