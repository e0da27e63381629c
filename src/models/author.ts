import { BUILT_IN, modelNames } from '../config/built-in.js';
import type { Config } from '../config/types.js';
import { sortedOnce } from '../core/collections.js';
import type { Env } from '../core/env.js';
import { UsageError } from '../core/errors.js';
import { nearMiss } from '../core/suggest.js';
import { oneLine } from '../core/text.js';
import { AGENTS, type Agent, agentNamedIn, agentsIn } from './agents.js';
import { resolveModel } from './choose.js';
import { familyOfModelId } from './family.js';
import { projectFamilies } from './in-use.js';
import type { Author } from './types.js';

/** Where the settings are that say which model an agent runs. */
interface Surroundings {
  config: Config;
  env: Env;
  /** The work tree, whose own settings for an agent may choose its model. */
  root?: string;
}

interface AuthorClues extends Surroundings {
  /** From the flag, the environment or the config: "auto" when none names an author. */
  configured: string;
  /** Messages of the commits under review. */
  messages: readonly string[];
}

export function detectAuthor({ configured, messages, ...around }: AuthorClues): Author {
  if (configured !== 'auto') {
    const names = modelNames(around.config).includes(configured) ? [configured] : configured.split(/[+,]/);
    return together(names.map((name) => namedAuthor(name.trim(), around)));
  }
  const signed = messages.flatMap((message) => coAuthors(message, around));
  return together(signed.length > 0 ? signed : agentsIn(around.env).map((agent) => agentAuthor(agent, around)));
}

/** The coding agent that is running this process, if one is. */
export function runningAgent(env: Env): string | null {
  return agentsIn(env)[0]?.name ?? null;
}

export function together(authors: readonly Author[]): Author {
  const names = sortedOnce(authors.map((author) => author.name));
  const families = sortedOnce(authors.flatMap((author) => author.families));
  return { name: names.join('+') || 'unknown', families };
}

/** The families of the model called `name`, by the config, the user's settings and the project's. */
function familiesRunBy(name: string, { config, env, root }: Surroundings): string[] {
  const model = resolveModel(name, config, env);
  return [model.family, ...(root ? projectFamilies(model, root) : [])];
}

/** A session can switch models without a trace, so its maker's family counts beside those that its settings name. */
export function agentAuthor({ name, family }: Agent, around: Surroundings): Author {
  const asConfigured = modelNames(around.config).includes(name) ? familiesRunBy(name, around) : [];
  // The config may choose another model for reviews than the one that the user works with.
  const byItself = { ...around, config: { ...around.config, models: {} } };
  const asUsed = Object.hasOwn(around.config.models, name) && BUILT_IN.has(name) ? familiesRunBy(name, byItself) : [];
  return { name, families: sortedOnce([...(family ? [family] : []), ...asConfigured, ...asUsed]) };
}

function namedAuthor(name: string, around: Surroundings): Author {
  const { config } = around;
  const lower = name.toLowerCase();
  if (lower === 'human' || lower === 'unknown') return { name: lower, families: [] };
  const models = modelNames(config);
  if (models.includes(name)) return { name, families: familiesRunBy(name, around) };
  if (Object.values(config.models).some(({ family }) => family?.toLowerCase() === lower)) {
    return { name, families: [lower] };
  }
  const agent = agentNamedIn(name);
  const family = familyOfModelId(name);
  if (agent) {
    const author = agentAuthor(agent, around);
    return family ? together([author, { name: agent.name, families: [family] }]) : author;
  }
  if (family) return { name, families: [family] };
  // Taking a misspelt author for a stranger would let its own family review.
  const meant = nearMiss(name, ['auto', 'human', ...models, ...AGENTS.map((known) => known.name)]);
  throw new UsageError(
    `unknown author "${oneLine(name, 80)}" (from --author, REVIEWGATE_AUTHOR or "author" in the config)`,
    meant ? `Did you mean "${meant}"?` : `Use auto, human, a model id, or one of: ${models.join(', ')}.`,
  );
}

/** Goes by the address, since people are called Claude too. */
function coAuthors(message: string, around: Surroundings): Author[] {
  return [...message.matchAll(/^co-authored-by:([^<\n]{0,200})<([^>\n]{1,200})>/gim)].flatMap(
    ([, shown = '', address = '']) => {
      const agent = AGENTS.find(({ addresses }) => addresses.some((end) => address.toLowerCase().endsWith(end)));
      if (!agent) return [];
      // Some tools sign with the model that they ran: "aider (vendor/model)".
      const family = familyOfModelId(shown.slice(shown.indexOf('(') + 1).trim());
      return [agentAuthor(agent, around), { name: agent.name, families: family ? [family] : [] }];
    },
  );
}
