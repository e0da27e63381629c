import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { type LoadedConfig, loadConfig } from '../config/load.js';
import type { Config } from '../config/types.js';
import { messageOf, systemCode } from '../core/errors.js';
import { userCacheDir } from '../core/paths.js';
import type { RawReply } from '../core/report.js';
import type { Repo } from '../git/repo.js';
import { detectAuthor, runningAgent } from '../models/author.js';
import { eligibleReviewers, resolveModel } from '../models/choose.js';
import { withDiscoveredModels } from '../models/discover.js';
import type { Author } from '../models/types.js';
import { Store } from '../store/store.js';
import { type Host, isHook, type ReviewOptions } from './host.js';

/** One run of the gate: who asks, under what config, and what has been said so far. */
export interface Session<R extends Repo | null = Repo | null> {
  id: string;
  startedAt: Date;
  host: Host;
  repo: R;
  options: ReviewOptions;
  config: Config;
  policyFiles: Pick<LoadedConfig, 'readPolicyFiles' | 'ownFiles'>;
  store: Store;
  author: Author;
  /** The coding agent that is running this, if one is. */
  agent: string | null;
  cycle: number;
  notices: Set<string>;
  replies: RawReply[];
}

/** Ids sort by time. */
export function runId(at: Date, suffix = randomBytes(3).toString('hex')): string {
  return `${at
    .toISOString()
    .replace(/[-:.Z]/g, '')
    .replace('T', '-')}-${suffix}`;
}

export function openStore(repo: Repo | null, host: Pick<Host, 'env'>, onDamaged: (message: string) => void): Store {
  return new Store(repo?.stateDir ?? join(userCacheDir(host.env), 'no-repository'), onDamaged);
}

/** `--model` names a model of one vendor, so it goes to the first reviewer only; `--effort` goes to all. */
function withModelFlags(config: Config, options: ReviewOptions, author: Author, host: Host): Config {
  const { model, effort } = options;
  const models = Object.fromEntries(
    Object.entries(config.models).map(([name, settings]) => [name, effort ? { ...settings, effort } : settings]),
  );
  const first =
    model &&
    (options.reviewers?.[0] ?? eligibleReviewers(config, author, host.env).queue[0]?.name ?? config.reviewers[0]);
  if (first) models[first] = { ...models[first], model };
  return { ...config, models };
}

export interface SessionPlace<R> {
  repo: R;
  /** Read the repository's config from this tree or commit, not from the working copy. */
  configBase?: string;
  /** Messages of the commits under review, whose trailers may name the author. */
  messages?: string[];
}

export async function openSession<R extends Repo | null>(
  host: Host,
  options: ReviewOptions,
  { repo, configBase, messages = [] }: SessionPlace<R>,
): Promise<Session<R>> {
  const startedAt = new Date();
  const { reviewers, author: named, effort, focus, maxCycles } = options;
  const flags = { reviewers, panel: reviewers?.length, author: named, effort, focus, maxCycles };
  const loaded = await loadConfig({
    repo,
    cwd: host.cwd,
    env: host.env,
    file: options.config,
    base: configBase,
    overrides: Object.fromEntries(Object.entries(flags).filter(([, value]) => value !== undefined)),
  });
  const author = detectAuthor({ configured: loaded.config.author, env: host.env, messages, config: loaded.config });
  const flagged = withModelFlags(loaded.config, options, author, host);
  const discovered =
    options.offline || options.dryRun
      ? { config: flagged, notices: [] }
      : await withDiscoveredModels(flagged, host.env, host.signal);
  for (const name of discovered.config.reviewers) resolveModel(name, discovered.config);
  if (loaded.config.focus.length > 0)
    (await import('../prompt/lenses.js')).lensesNamed(loaded.config.focus, loaded.config);
  for (const who of discovered.notices) host.onProgress({ stage: 'note', who });

  const notices = new Set([...loaded.notices, ...discovered.notices]);
  return {
    id: runId(startedAt),
    startedAt,
    host,
    repo,
    options: { ...options, summary: options.summary ?? host.env.REVIEWGATE_SUMMARY },
    config: discovered.config,
    policyFiles: loaded,
    store: openStore(repo, host, (message) => notices.add(message)),
    author,
    // Nobody is trying to commit when a watcher reviews, whoever started it.
    agent: host.trigger === 'watch' ? null : (runningAgent(host.env) ?? host.agent ?? null),
    cycle: 1,
    notices,
    replies: [],
  };
}

/** Whether a change that could not be reviewed goes through. `onError` holds in hooks only. */
export function warnsOnError({ host, config }: Session): boolean {
  return config.onError === 'warn' && isHook(host);
}

/** A disk that will not take a record does not change the verdict, so it is reported and the run goes on. */
export function remember(session: Session, write: () => void): void {
  try {
    write();
  } catch (error) {
    if (!systemCode(error)) throw error;
    session.notices.add(
      `Could not write to ${session.store.dir} (${messageOf(error).split(',')[0]}), so this run may not be remembered.`,
    );
  }
}
