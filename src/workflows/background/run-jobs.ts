// Reviews queued commits as their push would, under the author and config that each had.
import { existsSync } from 'node:fs';
import { isKeptVariable, type Queue, type QueuedJob, type Result } from '../../background/queue.js';
import { loadConfig } from '../../config/load.js';
import { type Step, stepsOf } from '../../core/change.js';
import { omitVariables } from '../../core/env.js';
import { blockingFindings } from '../../core/finding.js';
import { digest } from '../../core/hash.js';
import { listChanges } from '../../git/changes.js';
import { listCommits, shortId, standInCommit } from '../../git/commits.js';
import { type NetChange, netChanges, refAt } from '../../git/push.js';
import { openRepo, type Repo } from '../../git/repo.js';
import { stateKey } from '../../ledger/chain.js';
import { type Context, openContext } from '../../review/context.js';
import type { Host } from '../../review/host.js';
import { readPolicy } from '../../review/policy.js';
import type { Request } from '../../review/request.js';
import { type Reviewed, unreadReview } from '../../review/reviewed.js';
import { commitsBeforeInstall } from '../../store/install-record.js';
import { passedPart } from '../amend.js';
import { conclude } from '../conclude.js';
import { breakdownReport, withRealCommits } from '../hook.js';
import { commitsRequest, findUnpassed, reviewUnpassed, type Terms } from '../unpushed.js';

const RECENT_COMMITS = 500;

/** The host as it was for the job's commit. */
export function hostFor(host: Host, { root, env }: QueuedJob): Host {
  const shared = omitVariables(host.env, (name) => isKeptVariable(name) || name === 'GIT_INDEX_FILE');
  return { ...host, cwd: root, env: { ...shared, ...env }, trigger: 'background', person: null, agent: null };
}

/** The jobs at the start of a line that can share a review. */
export function sharingOne(line: readonly QueuedJob[]): QueuedJob[] {
  const other = line.findIndex(({ config }) => digest(config) !== digest(line[0]?.config));
  return line.slice(0, other < 0 ? undefined : other);
}

/** The commit that git made of the job, if a ref has it. */
export async function madeCommit(repo: Repo, { tree, parents }: QueuedJob): Promise<string | undefined> {
  const others = parents.map((id) => `^${id}`);
  const recent = await listCommits(repo, others, ['--all', `--max-count=${RECENT_COMMITS}`]);
  return recent.findLast((commit) => commit.tree === tree && String(commit.parents) === String(parents))?.id;
}

const starts = (steps: readonly Step[]): string[] => steps.map(({ path, from }) => stateKey(path, from));

async function haveSameConfig(repo: Repo, trees: readonly [string, string]): Promise<boolean> {
  const configAt = async (base: string): Promise<string> =>
    digest((await loadConfig({ repo, cwd: repo.root, env: repo.env, base })).config);
  const [one, other] = trees;
  return one === other || (await configAt(one)) === (await configAt(other).catch(() => ''));
}

/**
 * The queued commits, and before them any that were blocked, since these may mend those. If an unpushed commit has
 * changed the config, it is all of them: that config counts only once its commit has passed.
 */
async function linesToReview(
  ctx: Context<Repo>,
  queue: Queue,
  first: QueuedJob,
  tip: string,
): Promise<NetChange | undefined> {
  const { repo, ledger } = ctx;
  const after = async (commits: readonly string[]): Promise<NetChange | undefined> =>
    (await netChanges(repo, [refAt(tip)], [...commitsBeforeInstall(repo), ...commits]))[0];
  const [own, all] = await Promise.all([after(first.parents), after([])]);
  if (!own || !all) return undefined;
  if (!(await haveSameConfig(repo, [own.base, all.base]))) return all;
  const { query } = await readPolicy(ctx, commitsRequest('', null, own));
  const blocks = ledger.entries.bindingBlocks(query).map(({ block }) => block);
  const failedChecks = queue.results().filter(({ review }) => review.findings.some(({ source }) => source === 'check'));
  const blockedFrom = new Set([...blocks, ...failedChecks].flatMap(({ steps }) => starts(steps)));
  const queued = new Set(own.commits.map(({ id }) => id));
  const blocked = all.commits.find(
    ({ id, changes }) => !queued.has(id) && starts(stepsOf(changes)).some((start) => blockedFrom.has(start)),
  );
  return blocked ? after(blocked.parents) : own;
}

function termsFor(host: Host, repo: Repo, first: QueuedJob, last: QueuedJob): Terms {
  const jobBase = first.head?.tree ?? repo.emptyTree;
  const replaced = first.head && !first.parents.includes(first.head.commit) ? first.head : null;
  return {
    async contextAt(configBase) {
      // The job's config may come from a commit that is itself still to be judged.
      const isJobs = await haveSameConfig(repo, [configBase, jobBase]);
      const kept = { author: last.author, ...(isJobs && { config: first.config }) };
      return openContext(host, {}, { repo, configBase, kept });
    },
    label: ({ commits, ref }) =>
      commits.length > 1 ? `${commits.length} commits up to ${shortId(ref.tip)}` : `commit ${shortId(ref.tip)}`,
    async refine(ctx, request): Promise<Request> {
      if (!replaced) return request;
      const earlier = await listChanges(repo, request.change.snapshot.base, replaced.tree);
      return { ...request, passed: (await passedPart(ctx, request, replaced, earlier)).passed };
    },
  };
}

/** Puts a review in the history, and keeps it for `status` and for whoever commits next. */
export async function keepResult(
  queue: Queue,
  job: Pick<QueuedJob, 'id' | 'root' | 'handedOver'>,
  ctx: Context,
  reviewed: Reviewed,
): Promise<Result> {
  const { report } = await conclude(ctx, reviewed, {}, { inBackground: true });
  const steps = stepsOf(reviewed.request.change.files);
  const startsHere = new Set(starts(steps));
  const earlier = queue.results().filter((result) => starts(result.steps).some((start) => startsHere.has(start)));
  const heard = new Set(earlier.flatMap(({ isTold, review }) => (isTold ? review.findings.map(({ id }) => id) : [])));
  const blocking = blockingFindings(reviewed);
  const result: Result = {
    id: job.id,
    root: job.root,
    at: Date.now(),
    run: report.id,
    steps,
    key: reviewed.policy?.query.key ?? null,
    review: reviewed.review,
    isUncommitted: !!job.handedOver?.agent,
    isTold: blocking.length > 0 && blocking.every(({ id }) => heard.has(id)),
  };
  // Another branch may start from the same files, so only a re-review has the last word on what a model found.
  const isOutdated = ({ root, review, isTold }: Result): boolean =>
    !isTold && root === job.root && (!!reviewed.request.previous || review.readers.length === 0);
  if (reviewed.review.complete) for (const { id } of earlier.filter(isOutdated)) if (id !== job.id) queue.forget(id);
  queue.putResult(result);
  return result;
}

/** The same for a review that broke down before it had a context. */
export function keepBreakdown(
  queue: Queue,
  jobs: readonly QueuedJob[],
  { id, root, handedOver }: QueuedJob,
  error: unknown,
): Result {
  const blank = breakdownReport('background', error);
  const { id: run, reason } = blank;
  const report = {
    ...blank,
    target: { ...blank.target, label: jobs.length > 1 ? `${jobs.length} commits` : 'a commit' },
  };
  queue.store.tryTo(() => queue.store.runs.put(run, { report, replies: [], document: null }));
  const review = unreadReview({ complete: false, reason });
  const steps = jobs.flatMap((job) => job.steps);
  const result = {
    id,
    root,
    at: Date.now(),
    run,
    key: null,
    steps,
    review,
    isUncommitted: !!handedOver?.agent,
    isTold: false,
  };
  queue.putResult(result);
  return result;
}

async function reviewJobs(host: Host, queue: Queue, first: QueuedJob, last: QueuedJob) {
  const repo = withRealCommits(await openRepo(host.cwd, host.env));
  const made = await madeCommit(repo, last);
  // git went no further, and the commit has been tried again since.
  const isRetried = (job: QueuedJob): boolean =>
    job.id > last.id && job.root === last.root && job.head?.commit === last.head?.commit;
  if (!made && first === last && queue.jobs.all().some(isRetried)) return null;
  const tip = made ?? (await standInCommit(repo, { ...last, message: '' }));
  const terms = termsFor(host, repo, first, last);
  const label = made ? terms.label : () => 'the last commit';
  const net = await linesToReview(await terms.contextAt(first.head?.tree ?? repo.emptyTree), queue, first, tip);
  const left = net && (await findUnpassed(terms, net));
  return left && left.files.length > 0 ? reviewUnpassed({ ...terms, label }, left) : null;
}

/**
 * Reviews claimed jobs as one, and takes them off the queue. They stay there if the signal aborts, or if
 * `isPutOff` then says that a call was refused.
 */
export async function runJobs(
  caller: Host,
  queue: Queue,
  jobs: readonly QueuedJob[],
  isPutOff = () => false,
): Promise<Result | null> {
  const [first, last] = [jobs[0], jobs.at(-1)];
  if (!first || !last) return null;
  let result: Result | null = null;
  try {
    // With its worktree gone, the commit stays unread until it is pushed.
    const done = existsSync(last.root) ? await reviewJobs(hostFor(caller, last), queue, first, last) : null;
    if (isPutOff()) return null;
    caller.signal.throwIfAborted();
    if (done) result = await keepResult(queue, last, done.ctx, done.reviewed);
  } catch (error) {
    if (caller.signal.aborted || isPutOff()) return null;
    result = keepBreakdown(queue, jobs, last, error);
  }
  for (const { id } of jobs) queue.jobs.remove(id);
  return result;
}
