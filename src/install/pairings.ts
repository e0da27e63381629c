import { BUILT_IN_CLIS } from '../config/built-in.js';
import type { Config } from '../config/types.js';
import type { Env } from '../core/env.js';
import { agentNamedIn, agentsIn } from '../models/agents.js';
import { agentAuthor, detectAuthor } from '../models/author.js';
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

/** The configured author; under "auto", the person, each coding agent that is installed, and whichever runs this. */
function likelyAuthors(config: Config, env: Env, root: string | undefined): Author[] {
  const detected = (configured: string): Author => detectAuthor({ configured, env, messages: [], config, root });
  if (config.author !== 'auto') return [detected(config.author)];
  const installed = BUILT_IN_CLIS.filter((name) => isInstalled(resolveModel(name, config), env));
  const agents = installed
    .flatMap((name) => agentNamedIn(name) ?? [])
    .map((agent) => agentAuthor(agent, { config, env, root }));
  const running = agentsIn(env).length > 0 ? [detected('auto')] : [];
  const others = running.filter(({ name }) => !agents.some((agent) => agent.name === name));
  return [detected('human'), ...agents, ...others];
}

/** `root` is the work tree, whose own settings for an agent may choose its model. */
export function pairings(config: Config, env: Env, root: string | undefined): Pairing[] {
  return likelyAuthors(config, env, root).map((author) => {
    const { queue, ownFamily } = eligibleReviewers(config, author, env);
    return { author, reviewers: queue, onlyOwnFamily: queue.length === 0 && ownFamily.length > 0 };
  });
}

export const whoseCommits = ({ name }: Author): string =>
  ['human', 'unknown'].includes(name) ? 'your commits' : `${name}'s commits`;

export function describePairing({ author, reviewers }: Pairing, config: Config): string {
  const names = reviewers.map(({ name, family }) =>
    author.families.includes(family) ? `${name} (self-review)` : name,
  );
  if (names.length === 0) return `nobody: they ${config.onError === 'warn' ? 'pass with a warning' : 'are blocked'}`;
  const panelSize = config.panel === 'all' ? names.length : config.panel;
  return [names.slice(0, panelSize).join(' and '), ...names.slice(panelSize)].join(', else ');
}

export function howToGetReviewer({ author }: Pairing, config: Config, env: Env): string {
  return noReviewerError(config, author, env).hint ?? '';
}
