import { type ChangedFile, type Snapshot, stepsOf } from '../core/change.js';
import { sortedOnce } from '../core/collections.js';
import { explain } from '../core/errors.js';
import { blockingFindings } from '../core/finding.js';
import { shellQuote } from '../core/text.js';
import { findDestination } from '../git/destination.js';
import {
  commitsBeyond,
  type NetChange,
  netChanges,
  type Push,
  type PushedCommit,
  type PushedRef,
  refsWithCommits,
} from '../git/push.js';
import type { Repo } from '../git/repo.js';
import type { Pass } from '../ledger/entries.js';
import { detectAuthor, together } from '../models/author.js';
import type { Author } from '../models/types.js';
import { fixCommand, pathArguments } from '../report/next-steps.js';
import { type Context, openContext } from '../review/context.js';
import type { Host } from '../review/host.js';
import { readPolicy } from '../review/policy.js';
import { CHANGE, pathsIn, type Request, touching } from '../review/request.js';
import { review } from '../review/review.js';
import { judge, unreadReview } from '../review/reviewed.js';
import { commitsBeforeInstall } from '../store/install-record.js';
import { conclude, type Outcome } from './conclude.js';
import { afterBreakdown, committedTree, openSettledRepo } from './hook.js';
import { concludePush, pushLabel, type RefResult } from './push-report.js';
import { type Leak, leaksInPush } from './push-secrets.js';

/** Notes are commits to git. They are searched for secrets, and hold no code to review. */
const holdsCode = ({ remoteRef }: PushedRef): boolean => !remoteRef.startsWith('refs/notes/');

function pushRequest(
  refs: readonly PushedRef[],
  { base, head, files }: Pick<NetChange, 'base' | 'head' | 'files'>,
): Request {
  const commit = refs[0]?.tip ?? null;
  const snapshot: Snapshot = { kind: 'push', base, head, commit, label: pushLabel(refs), paths: [], messages: [] };
  return { change: { snapshot, files }, rules: CHANGE, options: {}, hook: true };
}

function blockOnLeaks(ctx: Context<Repo>, request: Request, leaks: readonly Leak[]): Promise<Outcome> | null {
  const findings = leaks.map(({ finding }) => finding);
  const reason = 'a local check blocked it before any model read it';
  const paths = [...new Set(findings.flatMap(({ file }) => file ?? []))];
  const files = paths.map((path) => ({ path, status: 'skipped' as const, reason }));
  const stat = { files: files.length, added: 0, removed: 0 };
  const found = judge(ctx, request, unreadReview({ findings, files, stat }));
  if (found.verdict !== 'BLOCK') return null;
  const blocking = new Set(blockingFindings(found).map(({ id }) => id));
  const remotes = leaks.flatMap(({ finding, remote }) => (blocking.has(finding.id) ? [remote] : []));
  const published = sortedOnce(remotes.filter((remote) => remote !== undefined));
  return conclude(ctx, found, {}, { inHistory: { unpublished: remotes.includes(undefined), remotes: published } });
}

/** The part of a push's net change that no pass covers, who wrote it, and the passes that cover the rest. */
async function unpassedPart(ctx: Context<Repo>, whole: Request, commits: readonly PushedCommit[]) {
  const { config, ledger } = ctx;
  const { query } = await readPolicy(ctx, whole);
  const passesFor = ledger.entries.passedAtPush(query, config.allowSelfReview);
  const authorAtCommit = ledger.entries.authorsAtCommit();
  // With no variables, since whoever pushes may not have written any of it.
  const declared = (messages: string[]): Author =>
    detectAuthor({ configured: config.author, env: {}, messages, config });
  const passes: Pass[] = [];
  const unpassed = (files: ChangedFile[], author: Author): ChangedFile[] =>
    files.filter((file) => {
      const routes = stepsOf([file]).map((step) => passesFor(step, author));
      passes.push(...routes.flatMap((route) => route ?? []));
      return routes.includes(null);
    });

  const open = commits
    .map(({ changes, message }) => ({ message, files: unpassed(changes, declared([message])) }))
    .filter(({ files }) => files.length > 0);
  const messages = open.map(({ message }) => message);
  const concerned = touching(whole.change.files, pathsIn(open.flatMap(({ files }) => files)));
  // Passes are per file, and together they may make up a change that was blocked as a whole.
  const files = (await ledger.isBlocked(query)) ? whole.change.files : unpassed(concerned, declared(messages));
  const authors = open.flatMap(({ files, message }) =>
    stepsOf(files).map((step) => authorAtCommit(step) ?? declared([message])),
  );
  const known = authors.filter(({ name }) => name !== 'unknown');
  // With nothing better known, an agent that pushes is at least kept from choosing its own family.
  return { files, messages, passes, author: known.length > 0 ? together(known) : ctx.author };
}

/** A fix goes to the work tree, so what was pushed has to be checked out first. */
function switchTo(repo: Repo, { localRef, tip }: PushedRef): string {
  if (tip === repo.head?.commit) return '';
  const branch = /^refs\/heads\/(.+)/.exec(localRef)?.[1];
  return `git switch ${branch ? shellQuote(branch) : `--detach ${tip.slice(0, 12)}`} && `;
}

/** Looks the ref up in the ledger, and returns the rest of the work: to review what has not passed, if anything. */
async function planRef(ctx: Context<Repo>, net: NetChange): Promise<() => Promise<RefResult>> {
  const { repo, host, ledger } = ctx;
  const whole = pushRequest([net.ref], net);
  const { files, messages, passes, author } = await unpassedPart(ctx, whole, net.commits);
  if (files.length === 0) {
    const passed = { reason: 'every new commit has already passed', findings: ledger.entries.leanedOn(passes) };
    return async () => ({ ctx, reviewed: judge(ctx, whole, unreadReview(passed)) });
  }
  const range = [net.baseCommit ?? repo.emptyTree, net.ref.tip].map((id) => id.slice(0, 12)).join('..');
  const paths = files.length < net.files.length ? pathArguments(files, host.env) : [];
  const command = switchTo(repo, net.ref) + fixCommand(['--range', range, ...paths]);
  const change = { snapshot: { ...whole.change.snapshot, messages }, files };
  const asAuthor = { ...ctx, author };
  return async () => ({ ctx: asAuthor, reviewed: await review(asAuthor, { ...whole, change }), fixCommand: command });
}

type ContextAt = (base: string) => Promise<Context<Repo>>;

/** One ref's breakdown must not spare the others their review, so it is returned and not thrown. */
async function judgeRefs(host: Host, contextAt: ContextAt, nets: readonly NetChange[]) {
  const results: RefResult[] = [];
  const breakdowns: unknown[] = [];
  const brokeDown = (error: unknown): null => {
    host.signal.throwIfAborted();
    breakdowns.push(error);
    return null;
  };
  // Reads that are asked for together share a git process, so all refs take each step together.
  const contexts = await Promise.all(nets.map(({ base }) => contextAt(base).catch(brokeDown)));
  const plans = await Promise.all(nets.map((net, at) => contexts[at] && planRef(contexts[at], net).catch(brokeDown)));
  for (const finish of plans) {
    const result = await finish?.().catch(brokeDown);
    if (result) results.push(result);
  }
  return { results, breakdowns };
}

async function judgePush(host: Host, repo: Repo, push: Push): Promise<Outcome | null> {
  const [refs, destination] = await Promise.all([refsWithCommits(repo, push.updates), findDestination(repo, push)]);
  if (refs.length === 0) return null;
  const { has } = destination;
  const code = refs.filter(holdsCode);
  const leftAlone = [...has, ...commitsBeforeInstall(repo)];
  // A push is searched even if its net change cannot be worked out.
  const nets = netChanges(repo, code, leftAlone);
  const [lacking, [first]] = await Promise.all([commitsBeyond(repo, refs, has), nets.catch(() => [])]);
  if (lacking.length === 0) return null;

  const contexts = new Map<string, Promise<Context<Repo>>>();
  const contextAt: ContextAt = (configBase) => {
    const ctx = contexts.get(configBase) ?? openContext(host, {}, { repo, configBase });
    contexts.set(configBase, ctx);
    return ctx;
  };
  const tree = committedTree(repo);
  const whole = pushRequest(refs, first ?? { base: tree, head: tree, files: [] });
  const ctx = await contextAt(whole.change.snapshot.base);
  const leaks = await leaksInPush(ctx, whole, destination, refs, lacking);
  const blocked = blockOnLeaks(ctx, whole, leaks);
  if (blocked) return blocked;

  const { results, breakdowns } = await judgeRefs(host, contextAt, await nets);
  if (breakdowns.length > 0 && results.every(({ reviewed }) => reviewed.result === 'passed')) throw breakdowns[0];
  const notices = [...ctx.log.notices, ...breakdowns.map((error) => `A ref was not reviewed: ${explain(error)}`)];
  if (results.length > 0) return concludePush(results, pushLabel(refs), notices);
  return code.length > 0 ? conclude(ctx, judge(ctx, whole, unreadReview({ reason: 'no commit is new' }))) : null;
}

/** The pre-push hook: one outcome, or none if the push brings nothing new. It never runs a fixer. */
export async function gatePush(host: Host, push: Push): Promise<Outcome | null> {
  const opened = await openSettledRepo(host);
  // git pushes the real commits, whatever `git replace` shows in their place.
  const repo = { ...opened, env: { ...opened.env, GIT_NO_REPLACE_OBJECTS: '1' } };
  return judgePush(host, repo, push).catch((error: unknown) => afterBreakdown(host, error));
}
