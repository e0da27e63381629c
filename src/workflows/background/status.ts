// Where each unpushed commit stands. What has passed is decided as at the push; the rest is told apart here.
import { clockTime } from '../../background/allowance.js';
import { Queue, type QueuedJob } from '../../background/queue.js';
import { Workers } from '../../background/workers.js';
import { type Step, stepsOf } from '../../core/change.js';
import { blockingFindings, type Finding } from '../../core/finding.js';
import { type Decision, decide } from '../../findings/decide.js';
import type { Ruling } from '../../findings/rulings.js';
import { shortId } from '../../git/commits.js';
import { type NetChange, netChanges, type PushedCommit, refAt } from '../../git/push.js';
import type { Repo } from '../../git/repo.js';
import { type CommitStatus, type Status, statusSteps } from '../../report/status.js';
import type { Context } from '../../review/context.js';
import type { Host } from '../../review/host.js';
import { commitsBeforeInstall } from '../../store/install-record.js';
import type { Review } from '../../store/shapes.js';
import { committedTree, contextsFor, openSettledRepo, withRealCommits } from '../hook.js';
import { commandThatFixes, findUnpassed, reviewUnpassed, type Terms, type Unpassed } from '../unpushed.js';
import { concerning, joinBackground } from './join.js';
import { keepResult } from './run-jobs.js';

/** A review of some of the commits that did not end in a pass. */
interface Reading {
  at: number;
  steps: Step[];
  review: Review;
  decision: Decision;
}

/** Newest first. */
function readingsOf({ ctx, query }: Unpassed, queue: Queue, rulings: readonly Ruling[]): Reading[] {
  const blocks = ctx.ledger.entries
    .bindingBlocks(query)
    .map(({ block: { at = 0, steps, unread, review }, decision }) => ({
      at,
      steps: [...steps, ...unread],
      review,
      decision,
    }));
  // The ledger knows nothing of a review that failed, or that a check stopped.
  const others = queue
    .results()
    .filter(({ review }) => !review.complete || review.readers.length === 0)
    .map((result) => ({ ...result, decision: decide(result.review, ctx.config, rulings) }))
    .filter(({ decision }) => decision.result !== 'passed');
  return [...blocks, ...others].sort((a, b) => b.at - a.at);
}

/** Whether a reading took in what the commit at `index` did to `path`. */
function covers(history: readonly Step[][], index: number, path: string, { steps }: Reading): boolean {
  const has = (commits: readonly Step[][], side: 'from' | 'to', state: string | null): boolean =>
    commits.some((each) => each.some((step) => step.path === path && step[side] === state));
  return steps.some(
    (step) =>
      step.path === path &&
      has(history.slice(0, index + 1), 'from', step.from) &&
      has(history.slice(index), 'to', step.to),
  );
}

/** What is being done about each job, for those that somebody is working on. */
function workUnderWay(queue: Queue, workers: Workers): { job: QueuedJob; detail: string | null }[] {
  const worker = workers.runningFor(null);
  const waits = worker?.pausedUntil ? `waits for watch.callsPerHour until ${clockTime(worker.pausedUntil)}` : 'queued';
  return queue.jobs.all().flatMap((job) => {
    if (workers.isReviewing(job) || queue.isClaimed(job)) return { job, detail: null };
    return worker && !job.handedOver ? { job, detail: waits } : [];
  });
}

type Standing = Pick<CommitStatus, 'state' | 'detail' | 'findings'>;

function standingOf(readings: (Reading | undefined)[], paths: string[], work?: { detail: string | null }): Standing {
  const found = readings.flatMap((reading) => reading ?? []);
  const isAbout = ({ file }: Finding): boolean => file === null || paths.includes(file);
  const findings = [...new Set(found)].flatMap(({ decision }) =>
    decision.findings.filter((each) => each.state === 'open' && isAbout(each)),
  );
  const stopsOnConcerns = found.some(
    ({ decision }) => decision.result === 'blocked' && decision.verdict === 'CONCERNS',
  );
  if (blockingFindings({ findings }).length > 0 || stopsOnConcerns) return { state: 'blocked', detail: null, findings };
  const wasRead = (reading?: Reading): boolean => !!reading?.review.complete && reading.review.readers.length > 0;
  if (readings.every(wasRead)) return { state: 'passed', detail: null, findings };
  if (work) return { state: 'under-review', detail: work.detail, findings };
  const failed = found.find(({ review }) => !review.complete);
  return { state: failed ? 'failed' : 'unread', detail: failed?.review.reason ?? null, findings };
}

/** The findings that the passes of a commit left open. */
function notedOn(
  { ctx, passes }: Unpassed,
  commit: PushedCommit,
  rulings: readonly Ruling[],
  isTaken: Set<string>,
): Finding[] {
  const concerns = concerning([commit]);
  const paths = new Set(commit.changes.map(({ path }) => path));
  return [...new Set(passes)]
    .flatMap((pass) => (pass && concerns(pass) ? decide(pass.review, ctx.config, rulings).findings : []))
    .filter(({ id, state, file }) => state === 'open' && paths.has(file ?? '') && !isTaken.has(id) && isTaken.add(id));
}

function describeCommits(
  net: NetChange,
  left: Unpassed,
  queue: Queue,
  underWay: ReturnType<typeof workUnderWay>,
): CommitStatus[] {
  const history = net.commits.map(({ changes }) => stepsOf(changes));
  const rulings = left.ctx.store.rulings();
  const readings = readingsOf(left, queue, rulings);
  const isTaken = new Set<string>();
  return net.commits.map((commit, index) => {
    const names = { commit: commit.id, subject: commit.message.split('\n', 1)[0] ?? '' };
    const paths = left.open.find((each) => each.commit === commit)?.steps.map(({ path }) => path);
    if (!paths) return { ...names, state: 'passed', detail: null, findings: notedOn(left, commit, rulings, isTaken) };
    const latest = paths.map((path) => readings.find((reading) => covers(history, index, path, reading)));
    const concerns = concerning([commit]);
    return {
      ...names,
      ...standingOf(
        latest,
        paths,
        underWay.find(({ job }) => concerns(job)),
      ),
    };
  });
}

/** Finishes the background's work on the commits, and reviews whatever is still unread. */
async function settle(ctx: Context<Repo>, queue: Queue, terms: Terms, net: NetChange): Promise<void> {
  const justFailed = await joinBackground(ctx, net.commits);
  const left = await findUnpassed(terms, net);
  if (left.files.length === 0) return;
  const { ctx: used, reviewed } = await reviewUnpassed({ ...terms, justFailed }, left);
  const isKnown = !reviewed.policy || (reviewed.review.readers.length > 0 && used.log.replies.length === 0);
  if (!isKnown) await keepResult(queue, { id: used.log.id, root: ctx.repo.root }, used, reviewed);
}

/** The commits of HEAD that no remote has, oldest first. */
export async function statusOf(host: Host, { wait = false } = {}): Promise<Status> {
  const repo = withRealCommits(await openSettledRepo(host));
  const contextAt = contextsFor(host, repo);
  const terms: Terms = { contextAt, label: ({ ref }) => `commits up to ${shortId(ref.tip)}` };
  const [net] = repo.head ? await netChanges(repo, [refAt(repo.head.commit)], commitsBeforeInstall(repo)) : [];
  const ctx = await contextAt(net?.base ?? committedTree(repo));
  const [queue, workers] = [new Queue(ctx.store), new Workers(ctx.store)];
  await workers.sweep();
  if (net && wait) await settle(ctx, queue, terms, net);

  // Work is listed before the ledger is read, so that a review which ends in between is seen in one of them.
  const [underWay, results] = [workUnderWay(queue, workers), queue.results()];
  const left = net && (await findUnpassed(terms, net));
  const commits = net && left ? describeCommits(net, left, queue, underWay) : [];
  const concerns = concerning(net?.commits ?? []);
  if (!repo.isReadOnly) queue.markTold(results.filter(concerns));
  const elsewhere = underWay.filter(({ job }) => !concerns(job));
  const status = {
    schemaVersion: 1 as const,
    commits,
    otherReviews: elsewhere.map(({ job }) => ({
      worktree: job.root,
      files: [...new Set(job.steps.map(({ path }) => path))],
      isCommitted: !job.handedOver?.agent,
    })),
    notices: [...ctx.log.notices],
  };
  return { ...status, next: statusSteps(commits, left && commandThatFixes(left), ctx.agent !== null) };
}

/** Ends this clone's background reviews, and returns how many commits they were for. */
export async function cancelBackground(queue: Queue): Promise<number> {
  const workers = new Workers(queue.store);
  const count = workUnderWay(queue, workers).length;
  for (const id of queue.jobs.keys()) queue.jobs.remove(id);
  await workers.end(workers.records.all());
  return count;
}
