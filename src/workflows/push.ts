import { sortedOnce } from '../core/collections.js';
import { explain } from '../core/errors.js';
import { blockingFindings } from '../core/finding.js';
import { findDestination } from '../git/destination.js';
import { commitsBeyond, type NetChange, netChanges, type Push, type PushedRef, refsWithCommits } from '../git/push.js';
import type { Repo } from '../git/repo.js';
import { newsText } from '../report/background.js';
import type { Context } from '../review/context.js';
import type { Host } from '../review/host.js';
import type { Request } from '../review/request.js';
import { judge, unreadReview } from '../review/reviewed.js';
import { commitsBeforeInstall } from '../store/install-record.js';
import { concerning, joinBackground } from './background/join.js';
import { takeNews } from './background/news.js';
import { conclude, type Outcome } from './conclude.js';
import { afterBreakdown, committedTree, contextsFor, openSettledRepo, withRealCommits } from './hook.js';
import { concludePush, pushLabel } from './push-report.js';
import { type Leak, leaksInPush } from './push-secrets.js';
import { commitsRequest, findUnpassed, type RefResult, reviewUnpassed, type Terms } from './unpushed.js';

/** Notes are commits to git. They are searched for secrets, and hold no code to review. */
const holdsCode = ({ remoteRef }: PushedRef): boolean => !remoteRef.startsWith('refs/notes/');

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

/** One ref's breakdown must not spare the others their review, so it is returned and not thrown. */
async function judgeRefs(host: Host, terms: Terms, nets: readonly NetChange[]) {
  const results: RefResult[] = [];
  const breakdowns: unknown[] = [];
  const brokeDown = (error: unknown): null => {
    host.signal.throwIfAborted();
    breakdowns.push(error);
    return null;
  };
  // Reads that are asked for together share a git process, so all refs take each step together.
  const unpassed = await Promise.all(nets.map((net) => findUnpassed(terms, net).catch(brokeDown)));
  for (const left of unpassed) {
    const result = left && (await reviewUnpassed(terms, left).catch(brokeDown));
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

  const contextAt = contextsFor(host, repo);
  const tree = committedTree(repo);
  const whole = commitsRequest(pushLabel(refs), refs[0]?.tip ?? null, first ?? { base: tree, head: tree, files: [] });
  const ctx = await contextAt(whole.change.snapshot.base);
  const leaks = await leaksInPush(ctx, whole, destination, refs, lacking);
  const blocked = blockOnLeaks(ctx, whole, leaks);
  if (blocked) return blocked;

  const commits = (await nets).flatMap((net) => net.commits);
  const justFailed = await joinBackground(ctx, commits);
  // The push has its own words for a block or a failure, but none for what a pass found.
  for (const news of takeNews(ctx, concerning(commits))) {
    if (news.result === 'passed') host.onProgress({ stage: 'note', who: newsText(news, false) });
  }
  const terms: Terms = { contextAt, justFailed, label: ({ ref }) => pushLabel([ref]) };
  const { results, breakdowns } = await judgeRefs(host, terms, await nets);
  if (breakdowns.length > 0 && results.every(({ reviewed }) => reviewed.result === 'passed')) throw breakdowns[0];
  const notices = [...ctx.log.notices, ...breakdowns.map((error) => `A ref was not reviewed: ${explain(error)}`)];
  if (results.length > 0) return concludePush(results, pushLabel(refs), notices);
  return code.length > 0 ? conclude(ctx, judge(ctx, whole, unreadReview({ reason: 'no commit is new' }))) : null;
}

/** The pre-push hook: one outcome, or none if the push brings nothing new. It never runs a fixer. */
export async function gatePush(host: Host, push: Push, opened?: Repo): Promise<Outcome | null> {
  const repo = withRealCommits(await openSettledRepo(host, opened));
  return judgePush(host, repo, push).catch((error: unknown) => afterBreakdown(host, error));
}
