// What every hook shares: where it reads its config, and what becomes of a breakdown.
import { loadConfig } from '../config/load.js';
import { explain } from '../core/errors.js';
import type { Report, Trigger } from '../core/report.js';
import { decide } from '../findings/decide.js';
import { recoverApply } from '../git/apply.js';
import { findRepo, openRepo, type Repo } from '../git/repo.js';
import { type Context, openContext, RunLog } from '../review/context.js';
import type { Host } from '../review/host.js';
import { unreadReview } from '../review/reviewed.js';
import { openStore } from '../store/store.js';
import { blankReport, type Outcome, UNREVIEWED } from './conclude.js';

/** Reviews of files that keep changing before a hook gives up. */
export const MOST_RETRIES = 5;

/** Opens the repository, first settling a fix that a killed run left half applied. */
export async function openSettledRepo(host: Host, opened?: Repo): Promise<Repo> {
  const repo = opened ?? (await openRepo(host.cwd, host.env));
  const recovered = await recoverApply(repo);
  if (recovered) host.onProgress({ stage: 'note', who: recovered });
  return repo;
}

/** Where hooks read the repository's config, so that a change cannot loosen the gate that judges it. */
export function committedTree(repo: Repo): string {
  return repo.head?.tree ?? repo.emptyTree;
}

/** The report of a run that `error` ended before it had one. */
export function breakdownReport(trigger: Trigger, error: unknown): Report {
  const { id, startedAt } = new RunLog();
  return blankReport({ id, trigger, startedAt: startedAt.toISOString(), reason: explain(error) });
}

/** git pushes the real commits, whatever `git replace` shows in their place. */
export function withRealCommits(repo: Repo): Repo {
  return { ...repo, env: { ...repo.env, GIT_NO_REPLACE_OBJECTS: '1' } };
}

/** Opens the context for each tree's config once. */
export function contextsFor(host: Host, repo: Repo): (configBase: string) => Promise<Context<Repo>> {
  const contexts = new Map<string, Promise<Context<Repo>>>();
  return (configBase) => {
    const ctx = contexts.get(configBase) ?? openContext(host, {}, { repo, configBase });
    contexts.set(configBase, ctx);
    return ctx;
  };
}

/**
 * A hook broke down before it had a verdict. Returns the warning if the committed config lets the change through, and
 * otherwise throws the error again. A config that cannot be read lets nothing through.
 */
export async function afterBreakdown({ cwd, env, signal, trigger }: Host, error: unknown): Promise<Outcome> {
  signal.throwIfAborted();
  const repo = await findRepo(cwd, env).catch(() => Promise.reject(error));
  const base = repo ? committedTree(repo) : undefined;
  const { config } = await loadConfig({ repo, cwd, env, base }).catch(() => Promise.reject(error));
  const { result, bypassed } = decide(unreadReview({ complete: false }), config, [], { hook: true });
  if (!bypassed) throw error;

  const report = { ...breakdownReport(trigger, error), bypassed, notices: [UNREVIEWED] };
  const store = repo && openStore(repo, env, (message) => report.notices.push(message));
  store?.tryTo(() => store.runs.put(report.id, { report, replies: [], document: null }));
  return { report, result };
}
