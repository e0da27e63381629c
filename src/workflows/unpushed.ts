// What is left to review of commits that no remote has. The push, the worker and `status` all ask here.

import { type ChangedFile, type Snapshot, type Step, stepsOf } from '../core/change.js';
import { TooLargeError } from '../core/errors.js';
import { typed } from '../core/platform/spelling.js';
import { listChanges } from '../git/changes.js';
import { listCommits } from '../git/commits.js';
import type { NetChange, PushedCommit, PushedRef } from '../git/push.js';
import type { Repo } from '../git/repo.js';
import type { Pass } from '../ledger/entries.js';
import { hasStep, type Query } from '../ledger/rules.js';
import { detectAuthor, together } from '../models/author.js';
import type { Author } from '../models/types.js';
import { fixCommand, pathArguments } from '../report/next-steps.js';
import type { Context } from '../review/context.js';
import { readPolicy } from '../review/policy.js';
import { CHANGE, narrowedTo, pathsIn, type Request, touching } from '../review/request.js';
import { review } from '../review/review.js';
import { judge, type Reviewed, unreadReview } from '../review/reviewed.js';
import { Reviewers } from '../review/reviewers.js';
import type { Review } from '../store/shapes.js';

/** How one caller judges commits. */
export interface Terms {
  /** The context for a change that starts from this tree, whose config judges it. */
  contextAt(base: string): Promise<Context<Repo>>;
  label(net: NetChange): string;
  /** Reviews that have just failed, by the ledger's key, so that nobody waits for them a second time. */
  justFailed?: ReadonlyMap<string, Review>;
  /** Adds to the request what only the caller knows. */
  refine?(ctx: Context<Repo>, request: Request): Promise<Request>;
}

export interface Unpassed {
  ctx: Context<Repo>;
  query: Query;
  /** From the last commit that could be pushed as it is. */
  net: NetChange;
  files: ChangedFile[];
  /** The commits that bring those files, oldest first. */
  open: { commit: PushedCommit; steps: Step[]; authors: Author[] }[];
  /** The passes that cover the rest. */
  passes: Pass[];
}

/** What became of one line of commits. */
export interface RefResult {
  ctx: Context;
  reviewed: Reviewed;
  fixCommand?: string;
}

export function commitsRequest(
  label: string,
  commit: string | null,
  { base, head, files }: Pick<NetChange, 'base' | 'head' | 'files'>,
  messages: string[] = [],
): Request {
  const snapshot: Snapshot = { kind: 'push', base, head, commit, label, paths: [], messages };
  return { change: { snapshot, files }, rules: CHANGE, options: {}, hook: true };
}

/** The commits at the end that follow each other with no merge between. The first of them may be one. */
function straightEnd(commits: readonly PushedCommit[]): PushedCommit[] {
  return commits.slice(commits.findLastIndex(({ parents }, at) => at === 0 || parents.length !== 1));
}

/**
 * The last commit before the tip whose own push would pass. It is found by undoing commits, file by file, and
 * `isOpen` says whether the net step to that commit still needs a review.
 */
function lastPassed(net: NetChange, isOpen: (step: Step, commit: PushedCommit) => boolean): PushedCommit | undefined {
  const steps = new Map(stepsOf(net.files).map((step) => [step.path, step]));
  const line = straightEnd(net.commits);
  for (let later = line.pop(), commit = line.at(-1); later && commit; later = line.pop(), commit = line.at(-1)) {
    for (const { path, from, to } of stepsOf(later.changes)) {
      // A file that is not in the net change ends as it began.
      steps.set(path, { path, from: steps.has(path) ? (steps.get(path)?.from ?? null) : to, to: from });
    }
    const candidate = commit;
    if (![...steps.values()].some((step) => step.from !== step.to && isOpen(step, candidate))) return candidate;
  }
  return undefined;
}

/** The commits of `net` after `from` and up to `to`, where each is in its straight end. */
async function partOf(repo: Repo, net: NetChange, from: PushedCommit | null, to?: PushedCommit): Promise<NetChange> {
  const [base, head] = [from?.tree ?? net.base, to?.tree ?? net.head];
  const commits = net.commits.slice(from ? net.commits.indexOf(from) + 1 : 0, to && net.commits.indexOf(to) + 1);
  const ref = to ? { ...net.ref, tip: to.id } : net.ref;
  return {
    ref,
    commits,
    base,
    head,
    baseCommit: from?.id ?? net.baseCommit,
    files: await listChanges(repo, base, head),
  };
}

/** The part of a net change that no pass covers. Commits that could be pushed are taken as if they had been. */
export async function findUnpassed(terms: Terms, net: NetChange, earlier?: Unpassed): Promise<Unpassed> {
  const ctx = await terms.contextAt(net.base);
  const { config, ledger, repo } = ctx;
  const { query } = await readPolicy(ctx, commitsRequest('', null, net));
  const passesFor = ledger.entries.passedAtPush(query, config.allowSelfReview);
  // With no variables, since whoever pushes may not have written any of it.
  const declared = (messages: string[]): Author =>
    detectAuthor({ configured: config.author, env: {}, messages, config, root: repo.root });
  const passes = [...(earlier?.passes ?? [])];
  const unpassed = (files: ChangedFile[], author: Author): ChangedFile[] =>
    files.filter((file) => {
      const routes = stepsOf([file]).map((step) => passesFor(step, author));
      passes.push(...routes.flatMap((route) => route ?? []));
      return routes.includes(null);
    });

  const singly = net.commits
    .map((commit) => ({ commit, steps: stepsOf(unpassed(commit.changes, declared([commit.message]))) }))
    .filter(({ steps }) => steps.length > 0);
  const author = declared(singly.map(({ commit }) => commit.message));
  const position = new Map(net.commits.map((commit, at) => [commit, at]));
  const firstOpenAt = new Map(
    singly.toReversed().flatMap(({ commit, steps }) => steps.map(({ path }) => [path, position.get(commit) ?? 0])),
  );
  const concerned = touching(
    earlier ? touching(net.files, pathsIn(earlier.files)) : net.files,
    new Set(firstOpenAt.keys()),
  );
  // Passes are per file, and together they may make up a change that was blocked as a whole.
  const isBlocked = await ledger.isBlocked(query);
  const files = isBlocked ? net.files : unpassed(concerned, author);

  const paths = pathsIn(files);
  const authorAtCommit = ledger.entries.authorsAtCommit();
  const open = singly.flatMap(({ commit, steps: all }) => {
    const steps = all.filter(({ path }) => paths.has(path));
    const authors = steps.map((step) => authorAtCommit(step) ?? declared([commit.message]));
    return steps.length > 0 ? { commit, steps, authors } : [];
  });
  const left = { ctx, query, net, files, open, passes };
  // A file that ends up just as it was blocked is not split, or its last part would get a second opinion.
  const blocked = files.length > 0 ? ledger.entries.bindingBlocks(query).flatMap(({ steps }) => steps) : [];
  const asBlocked = new Set(blocked.filter((step) => hasStep(query.steps, step)).map(({ path }) => path));
  const isOpen = (step: Step, commit: PushedCommit): boolean =>
    asBlocked.has(step.path) ||
    ((firstOpenAt.get(step.path) ?? Number.POSITIVE_INFINITY) <= (position.get(commit) ?? 0) &&
      !passesFor(step, author));
  const passed = files.length > 0 && !isBlocked && lastPassed(net, isOpen);
  return passed ? findUnpassed(terms, await partOf(repo, net, passed), left) : left;
}

function authorOf({ ctx }: Unpassed, open: Unpassed['open']): Author {
  const known = open.flatMap(({ authors }) => authors).filter(({ name }) => name !== 'unknown');
  // With nothing better known, an agent that pushes is at least kept from choosing its own family.
  return known.length > 0 ? together(known) : ctx.author;
}

/** A fix goes to the work tree, so what was pushed has to be checked out first. */
function onRef(repo: Repo, { localRef, tip }: PushedRef, command: string): string {
  if (tip === repo.head?.commit) return command;
  const branch = /^refs\/heads\/(.+)/.exec(localRef)?.[1];
  return typed.andThen(`git switch ${branch ? typed.word(branch) : `--detach ${tip.slice(0, 12)}`}`, command);
}

export function commandThatFixes({ ctx: { repo, host }, net, files }: Unpassed): string {
  const range = [net.baseCommit ?? repo.emptyTree, net.ref.tip].map((id) => id.slice(0, 12)).join('..');
  const paths = files.length < net.files.length ? pathArguments(files, host.env) : [];
  return onRef(repo, net.ref, fixCommand(['--range', range, ...paths]));
}

/** A commit that was amended or rebased away is on no branch. One that is about to be amended is still at HEAD. */
async function isOnAnotherBranch(repo: Repo, { ref, commits }: NetChange, tree: string): Promise<boolean> {
  if (commits.some((commit) => commit.tree === tree)) return false;
  const own = [ref.tip, repo.head?.commit ?? ref.tip].map((id) => `^${id}`);
  return (await listCommits(repo, own, ['--all', '--not', '--remotes', '--not'])).some((each) => each.tree === tree);
}

function requestFor(terms: Terms, { net, files, open }: Unpassed): Request {
  const messages = open.map(({ commit }) => commit.message);
  const request = commitsRequest(terms.label(net), net.ref.tip, net, messages);
  return files.length > 0 ? { ...request, change: narrowedTo(request.change, files) } : request;
}

/** One review of all that is left. Where an earlier state of it was blocked, that is a re-review of the findings. */
async function reviewTogether(terms: Terms, left: Unpassed): Promise<RefResult> {
  const { net, files, open, passes } = left;
  const plain = requestFor(terms, left);
  if (files.length === 0) {
    const findings = left.ctx.ledger.entries.leanedOn(passes);
    const passed = unreadReview({ reason: 'every new commit has already passed', findings });
    return { ctx: left.ctx, reviewed: judge(left.ctx, plain, passed) };
  }
  const ctx = { ...left.ctx, author: authorOf(left, open) };
  const request = (await terms.refine?.(ctx, plain)) ?? plain;
  const { query } = await readPolicy(ctx, request);
  const previous = await ctx.ledger.blockBefore(query, (tree) => isOnAnotherBranch(ctx.repo, net, tree));
  const known = terms.justFailed?.get(query.key) ?? (previous?.isUnmoved ? previous.review : undefined);
  const reviewed = known ? judge(ctx, request, known) : await review(ctx, { ...request, previous });
  return { ctx, reviewed, fixCommand: commandThatFixes(left) };
}

/** Edits that one review of all the commits would skip or sample get a review of their own. Null if they pass. */
async function reviewHiddenEdits(terms: Terms, left: Unpassed): Promise<RefResult | null> {
  const { ctx, net, open } = left;
  if (net.commits.length < 2 || left.files.length === 0) return null;
  const { editsHiddenIn } = await import('../review/hidden-edits.js');
  const edits = await editsHiddenIn(
    ctx,
    requestFor(terms, left),
    net.commits.map(({ changes }) => changes),
  );
  const openPaths = new Set(open.flatMap(({ steps }) => steps.map(({ path }) => path)));
  const files = touching(edits, openPaths);
  if (files.length === 0) return null;
  const result = await reviewTogether(terms, { ...left, net: { ...net, files }, files });
  return result.reviewed.result === 'passed' ? null : result;
}

/** Where to stop so that some family may review every commit up to there; nowhere if one may review them all. */
function lastWithReviewer(left: Unpassed): PushedCommit | undefined {
  const { ctx, open } = left;
  const hasReviewer = (count: number): boolean =>
    new Reviewers(ctx.config, authorOf(left, open.slice(0, count)), ctx.host.env).queue.length > 0;
  if (open.length < 2 || hasReviewer(open.length)) return undefined;
  return open.findLast((_, at) => hasReviewer(at + 1))?.commit;
}

/** Reviews what is left: in one piece, or in parts where no family may review it all or it is too large. */
export async function reviewUnpassed(terms: Terms, left: Unpassed): Promise<RefResult> {
  const { ctx, net, open } = left;
  const canEnd = (commit?: PushedCommit): PushedCommit | undefined =>
    straightEnd(net.commits)
      .slice(0, -1)
      .find((each) => each === commit);
  let end = canEnd(lastWithReviewer(left));
  if (!end) {
    const whole = (await reviewHiddenEdits(terms, left)) ?? (await reviewTogether(terms, left));
    if (whole.reviewed.failure instanceof TooLargeError) end = canEnd(open[Math.floor(open.length / 2) - 1]?.commit);
    if (!end) return whole;
  }
  const first = await reviewUnpassed(terms, await findUnpassed(terms, await partOf(ctx.repo, net, null, end)));
  if (first.reviewed.result !== 'passed') return first;
  // What `onError` let through is unread, and the report has to say so.
  const rest = await reviewUnpassed(terms, await findUnpassed(terms, await partOf(ctx.repo, net, end)));
  return first.reviewed.bypassed && rest.reviewed.result === 'passed' ? first : rest;
}
