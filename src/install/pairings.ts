import { BUILT_IN_CLIS } from '../config/built-in.js';
import type { Config } from '../config/types.js';
import type { Env } from '../core/env.js';
import { detectAuthor } from '../models/author.js';
import { eligibleReviewers, noReviewerError, resolveModel } from '../models/choose.js';
import { isInstalled } from '../models/executable.js';
import type { Author, Model } from '../models/types.js';

/** Who reviews one author's commits. */
export interface Pairing {
  author: Author;
  /** In the order that they are tried. */
  reviewers: Model[];
  /** The only reviewers installed are of the author's own family, and may not review. */
  onlyOwnFamily: boolean;
}

/** For the configured author; under "auto", for the person and for each coding agent that is installed. */
export function pairings(config: Config, env: Env): Pairing[] {
  const agents = BUILT_IN_CLIS.filter((name) => isInstalled(resolveModel(name, config), env));
  return (config.author === 'auto' ? ['human', ...agents] : [config.author]).map((configured) => {
    const author = detectAuthor({ configured, env, messages: [], config });
    const { queue, ownFamily } = eligibleReviewers(config, author, env);
    return { author, reviewers: queue, onlyOwnFamily: queue.length === 0 && ownFamily.length > 0 };
  });
}

export const whoseCommits = ({ name }: Author): string => (name === 'human' ? 'your commits' : `${name}'s commits`);

export function describePairing({ author, reviewers }: Pairing, config: Config): string {
  const names = reviewers.map(({ name, family }) =>
    author.families.includes(family) ? `${name} (self-review)` : name,
  );
  if (names.length === 0) return `nobody: they ${config.onError === 'warn' ? 'pass with a warning' : 'are blocked'}`;
  const seats = config.panel === 'all' ? names.length : config.panel;
  return [names.slice(0, seats).join(' and '), ...names.slice(seats)].join(', else ');
}

export function howToGetReviewer({ author }: Pairing, config: Config, env: Env): string {
  return noReviewerError(config, author, env).hint ?? '';
}
