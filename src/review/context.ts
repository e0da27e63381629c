import { randomBytes } from 'node:crypto';
import { type LoadedConfig, loadConfig } from '../config/load.js';
import type { Config } from '../config/types.js';
import { UsageError } from '../core/errors.js';
import type { RawReply } from '../core/report.js';
import type { Repo } from '../git/repo.js';
import { Ledger } from '../ledger/ledger.js';
import { detectAuthor, runningAgent } from '../models/author.js';
import { eligibleReviewers, resolveModel } from '../models/choose.js';
import { withDiscoveredModels } from '../models/discover.js';
import type { Author } from '../models/types.js';
import type { Excuse } from '../store/shapes.js';
import { openStore, type Store } from '../store/store.js';
import type { Host } from './host.js';

/** Flags that change the config for one run. */
export interface ConfigFlags {
  /** A config file, trusted as the user's own. */
  config?: string;
  /** Several run side by side. */
  reviewers?: string[];
  author?: string;
  model?: string;
  effort?: string;
  focus?: string[];
  maxCycles?: number;
  /** Sets `depth`: false is thorough. */
  quick?: boolean;
  /** Sets `proof`, for a quick review too. */
  prove?: boolean;
  /** An architecture round first, then a round for each lens. It is always thorough. */
  deep?: boolean;
  /** Only the local checks run. */
  offline?: boolean;
  /** The prompts are printed, not sent. */
  dryRun?: boolean;
}

/** Ids sort by time. */
export function runId(at: Date, suffix = randomBytes(3).toString('hex')): string {
  return `${at
    .toISOString()
    .replace(/[-:.Z]/g, '')
    .replace('T', '-')}-${suffix}`;
}

/** Collects what a run has to tell. Only its report reads from it. */
export class RunLog {
  readonly startedAt = new Date();
  readonly id = runId(this.startedAt);
  readonly notices = new Set<string>();
  readonly replies: RawReply[] = [];
  /** What was excused outside the review itself: in the commits of a push. */
  readonly excused: Excuse[] = [];
}

/** Who asks, where, and under what config. */
export interface Context<R extends Repo | null = Repo | null> {
  readonly host: Host;
  readonly repo: R;
  readonly config: Config;
  /** The tree or commit that the repository's config came from, unless that was the working copy. */
  readonly configBase?: string;
  readonly configFiles: Pick<LoadedConfig, 'readPolicyFiles' | 'ownFiles'>;
  readonly author: Author;
  /** The coding agent that is running this, if one is. */
  readonly agent: string | null;
  readonly store: Store;
  readonly ledger: Ledger;
  readonly log: RunLog;
  /** A model's checkout holds its own tree, and leads to no other object of the repository. */
  readonly isSealed?: boolean;
  /** The config with its API models readied, which may ask a service for its list. Rejects if a key is missing. */
  readyConfig(): Promise<Config>;
}

interface Place<R> {
  repo: R;
  /** Read the repository's config from this tree or commit, not from the working copy. */
  configBase?: string;
  /** Messages of the commits under review, whose trailers may name the author. */
  messages?: string[];
  /** As they were when the work was queued. */
  kept?: { config?: Config; author: Author };
}

/** `--model` names a model of one vendor, so it goes to the first reviewer only; `--effort` goes to all. */
function withModelFlags(config: Config, { model, effort, reviewers }: ConfigFlags, author: Author, host: Host): Config {
  const models = Object.fromEntries(
    Object.entries(config.models).map(([name, settings]) => [name, effort ? { ...settings, effort } : settings]),
  );
  const first =
    model && (reviewers?.[0] ?? eligibleReviewers(config, author, host.env).queue[0]?.name ?? config.reviewers[0]);
  if (first) models[first] = { ...models[first], model };
  return { ...config, models };
}

function depthAskedFor({ quick, deep }: ConfigFlags): Config['depth'] | undefined {
  if (quick && deep) throw new UsageError('a review cannot be both quick and deep', 'Drop one of the two.');
  if (quick) return 'quick';
  return deep || quick === false ? 'thorough' : undefined;
}

export async function openContext<R extends Repo | null>(
  host: Host,
  flags: ConfigFlags,
  { repo, configBase, messages = [], kept }: Place<R>,
): Promise<Context<R>> {
  const log = new RunLog();
  const { cwd, env } = host;
  const { reviewers, effort, focus, maxCycles } = flags;
  const depth = depthAskedFor(flags);
  const given = { reviewers, panel: reviewers?.length, author: flags.author, effort, focus, maxCycles, depth };
  const all = Object.entries({ ...given, proof: flags.prove });
  const overrides = Object.fromEntries(all.filter(([, value]) => value !== undefined));
  const loaded = await loadConfig({ repo, cwd, env, file: flags.config, base: configBase, overrides });
  const author =
    kept?.author ??
    detectAuthor({ configured: loaded.config.author, env, messages, config: loaded.config, root: repo?.root });
  // Work that an earlier version queued lacks the keys that are new.
  const config = withModelFlags({ ...loaded.config, ...kept?.config }, flags, author, host);
  // Each of these throws on a name that it does not know.
  for (const name of config.reviewers) resolveModel(name, config);
  if (config.focus.length > 0) (await import('../prompt/lenses.js')).lensesNamed(config.focus, config);
  for (const notice of loaded.notices) log.notices.add(notice);

  const ready = async (): Promise<Config> => {
    if (flags.offline || flags.dryRun) return config;
    const discovered = await withDiscoveredModels(config, env, host.signal);
    for (const who of discovered.notices) {
      host.onProgress({ stage: 'note', who });
      log.notices.add(who);
    }
    return discovered.config;
  };
  let readied: Promise<Config> | undefined;
  const store = openStore(repo, env, (message) => log.notices.add(message));
  return {
    ...{ host, repo, config, configBase, author, store, log },
    configFiles: loaded,
    agent: host.agent === null ? null : (runningAgent(env) ?? host.agent ?? null),
    ledger: new Ledger(store, repo),
    readyConfig: () => (readied ??= ready()),
  };
}
