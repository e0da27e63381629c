import { findSecretsAdded } from '../checks/secrets.js';
import { type ChangedFile, type Snapshot, stepsOf } from '../core/change.js';
import type { Finding } from '../core/finding.js';
import { inParallel } from '../core/parallel.js';
import { shellQuote } from '../core/text.js';
import { shortId } from '../git/commits.js';
import { readDiffs } from '../git/diff.js';
import { netSnapshot, type PushedCommit, type PushUpdate, unpushedCommits } from '../git/push.js';
import type { Repo } from '../git/repo.js';
import type { Pass } from '../ledger/entries.js';
import { detectAuthor, together } from '../models/author.js';
import type { Author } from '../models/types.js';
import { fixCommand, pathArguments } from '../report/next-steps.js';
import { type Context, openContext } from '../review/context.js';
import type { Host } from '../review/host.js';
import { readPolicy } from '../review/policy.js';
import { CHANGE, changeIn, pathsIn, type Request, touching } from '../review/request.js';
import { judge, unreadReview } from '../review/reviewed.js';
import { surroundings } from '../review/surroundings.js';
import { commitsBeforeInstall } from '../store/install-record.js';
import { conclude, type Outcome } from './conclude.js';
import { gate } from './gate.js';
import { afterBreakdown, committedTree, openSettledRepo } from './hook.js';

/** A secret that a later commit removes is still in the history that is pushed, so each commit is read. */
async function secretsIn(ctx: Context<Repo>, request: Request, commits: PushedCommit[]): Promise<Finding[]> {
  const { repo, config, host, log } = ctx;
  const excuses = { allow: config.allow, grounds: surroundings(ctx, request), excused: log.excused };
  let done = 0;
  const found = await inParallel(commits, config.limits.concurrency, async ({ id, base, tree, changes }) => {
    host.signal.throwIfAborted();
    if (done++ % 100 === 99)
      host.onProgress({ stage: 'checking', who: 'commits for secrets', done, total: commits.length });
    const added = changes.filter(({ newBlob, oldBlob }) => newBlob && newBlob !== oldBlob);
    const diffs = await readDiffs(repo, base, tree, added, { maxFileBytes: config.limits.fileBytes });
    const findings = await findSecretsAdded(diffs, excuses);
    return findings.map((finding) => ({ ...finding, detail: `Added in commit ${shortId(id)}. ${finding.detail}` }));
  });
  return [...new Map(found.flat().map((finding) => [finding.id, finding])).values()];
}

async function blockOnSecrets(ctx: Context<Repo>, request: Request, commits: PushedCommit[]): Promise<Outcome | null> {
  const findings = await secretsIn(ctx, request, commits);
  const reason = 'a local check blocked it before any model read it';
  const files = [...new Set(findings.flatMap(({ file }) => file ?? []))].map((path) => ({
    path,
    status: 'skipped' as const,
    reason,
  }));
  const found = judge(
    ctx,
    request,
    unreadReview({ findings, files, stat: { files: files.length, added: 0, removed: 0 } }),
  );
  return found.verdict === 'BLOCK' ? conclude(ctx, found, {}, { inHistory: true }) : null;
}

/** The part of a push's net change that no pass covers, who wrote it, and the passes that cover the rest. */
async function unpassedPart(ctx: Context<Repo>, whole: Request, commits: PushedCommit[]) {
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
function switchTo(repo: Repo, { localRef }: PushUpdate, tip: string): string {
  if (tip === repo.head?.commit) return '';
  const branch = /^refs\/heads\/(.+)/.exec(localRef)?.[1];
  return `git switch ${branch ? shellQuote(branch) : `--detach ${tip.slice(0, 12)}`} && `;
}

async function gateUpdate(host: Host, repo: Repo, update: PushUpdate, remote: string): Promise<Outcome | null> {
  const [lacking, unseen] = await Promise.all([
    unpushedCommits(repo, update, { exclude: [], remote }),
    unpushedCommits(repo, update, { exclude: commitsBeforeInstall(repo) }),
  ]);
  if (!lacking || !unseen) return null;
  const { tip, commits } = unseen;
  if (commits.length + lacking.commits.length === 0) return null;

  const net = commits.length > 0 ? await netSnapshot(repo, tip, commits) : null;
  const label = `push of ${update.remoteRef.replace(/^refs\/(heads|tags)\//, '')}`;
  const tree = committedTree(repo);
  const snapshot: Snapshot = {
    kind: 'push',
    base: tree,
    head: tree,
    commit: tip,
    paths: [],
    messages: [],
    ...net,
    label,
  };
  const ctx = await openContext(host, {}, { repo, configBase: snapshot.base });
  const whole: Request = { change: await changeIn(repo, snapshot), rules: CHANGE, options: {}, hook: true };
  const leak = await blockOnSecrets(ctx, whole, lacking.commits);
  if (leak) return leak;

  const { files, messages, passes, author } = await unpassedPart(ctx, whole, commits);
  if (files.length === 0) {
    const reason = commits.length > 0 ? 'every new commit has already passed' : 'no commit is new';
    return conclude(ctx, judge(ctx, whole, unreadReview({ reason, findings: ctx.ledger.entries.leanedOn(passes) })));
  }
  const range = [net?.baseCommit ?? repo.emptyTree, tip].map((id) => id.slice(0, 12)).join('..');
  const paths = files.length < whole.change.files.length ? pathArguments(files, host.env) : [];
  const command = switchTo(repo, update, tip) + fixCommand(['--range', range, ...paths]);
  const change = { snapshot: { ...snapshot, messages }, files };
  return gate({ ctx: { ...ctx, author }, request: { ...whole, change, fixCommand: command } });
}

/** The pre-push hook: an outcome for each pushed tip that has something new. It never runs a fixer. */
export async function* gatePush(host: Host, updates: PushUpdate[], remote: string): AsyncGenerator<Outcome> {
  const repo = await openSettledRepo(host);
  for (const update of new Map(updates.map((each) => [each.localSha, each])).values()) {
    const outcome = await gateUpdate(host, repo, update, remote).catch((error: unknown) => afterBreakdown(host, error));
    if (outcome) yield outcome;
  }
}
