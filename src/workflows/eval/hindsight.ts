// Keeps from a reviewer what was not known when a commit was made.
import { delimiter, isAbsolute, join } from 'node:path';
import type { Config } from '../../config/types.js';
import type { Env } from '../../core/env.js';
import { digest } from '../../core/hash.js';
import { homeDir, pathFrom } from '../../core/paths.js';
import { escapeRegExp } from '../../core/text.js';
import type { Repo } from '../../git/repo.js';
import { Ledger } from '../../ledger/ledger.js';
import { withoutAgentMarkers } from '../../models/agents.js';
import { detectAuthor } from '../../models/author.js';
import { resolveModel } from '../../models/choose.js';
import type { Context } from '../../review/context.js';
import { Reviewers } from '../../review/reviewers.js';
import { Store } from '../../store/store.js';

/** Today's summary, and what a CI service says of the repository and its newest commit. */
const ABOUT_TODAY = /^REVIEWGATE_SUMMARY$|^(GITHUB|CI)_(?!.*(TOKEN|KEY)$)/;

/** `env` with nothing that leads to the repository. A list of folders loses only those inside it. */
export function withoutHindsight(env: Env, { root, commonDir }: Repo): Env {
  const folders = [root, commonDir];
  const mention = new RegExp(`(${folders.map(escapeRegExp).join('|')})(?![\\w.+-])`);
  // A path may also get there through a link, or with other slashes or case.
  const isInside = (path: string): boolean =>
    isAbsolute(path) && folders.some((folder) => pathFrom(folder, path) !== null);
  const pointsInside = (value: string): boolean => mention.test(value) || value.split(delimiter).some(isInside);
  // Where the home folder is itself in the repository, the models' logins are too.
  const leadsBack = (value: string): boolean => pointsInside(value) && !pointsInside(homeDir(env));
  return Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) => {
      if (value === undefined || ABOUT_TODAY.test(name)) return [];
      if (!leadsBack(value)) return [[name, value]];
      const rest = /PATH$/i.test(name) ? value.split(delimiter).filter((folder) => !leadsBack(folder)) : [];
      return rest.length > 0 ? [[name, rest.join(delimiter)]] : [];
    }),
  );
}

/**
 * The context for one past commit. Its store is its own, and these reviewers' own, so it sees no dismissal and no other
 * review, and no hook sees what it records.
 */
export function contextAsItWas(
  today: Context<Repo>,
  readied: Config,
  commit: string,
  messages: string[],
): Context<Repo> {
  const { repo, host } = today;
  // Whoever runs this did not write the commit.
  const env = withoutAgentMarkers(host.env);
  const author = detectAuthor({ configured: today.config.author, env, messages, config: today.config });
  const reviewers = new Reviewers(readied, author, env);
  const models = readied.reviewers.map((name) => reviewers.fingerprint(resolveModel(name, readied)));
  const readers = digest([models, readied.panel, readied.limits.packetBytes]);
  const store = new Store(join(today.store.dir, 'cache/eval', readers, commit), today.store.warn);
  return {
    ...today,
    author,
    store,
    ledger: new Ledger(store, repo),
    config: { ...today.config, checks: [] },
    readyConfig: async () => ({ ...(await today.readyConfig()), checks: [] }),
    isSealed: true,
  };
}
