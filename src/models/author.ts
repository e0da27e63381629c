import type { Config } from '../config/types.js';
import { sortedOnce } from '../core/collections.js';
import type { Env } from '../core/env.js';
import { UsageError } from '../core/errors.js';
import { nearMiss } from '../core/suggest.js';
import { oneLine } from '../core/text.js';
import { AGENTS, type Agent, agentNamedIn, agentsIn } from './agents.js';
import { modelNames, resolveModel } from './choose.js';
import { familyOfModelId } from './family.js';
import type { Author } from './types.js';

interface AuthorClues {
  /** From the flag, the environment or the config: "auto" when none names an author. */
  configured: string;
  env: Env;
  /** Messages of the commits under review. */
  messages: readonly string[];
  config: Config;
}

export function detectAuthor({ configured, env, messages, config }: AuthorClues): Author {
  if (configured !== 'auto') {
    const names = modelNames(config).includes(configured) ? [configured] : configured.split(/[+,]/);
    return together(names.map((name) => namedAuthor(name.trim(), config)));
  }
  const signed = messages.flatMap((message) => coAuthorsOf(message, config));
  return together(signed.length > 0 ? signed : agentsIn(env).map((agent) => agentAuthor(agent, config)));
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

/** A model configured under the agent's name says which family the user runs in it. */
function agentAuthor({ name, family }: Agent, config: Config): Author {
  const configured = Object.hasOwn(config.models, name) ? [resolveModel(name, config).family] : [];
  return { name, families: [...(family ? [family] : []), ...configured] };
}

function namedAuthor(name: string, config: Config): Author {
  const lower = name.toLowerCase();
  if (lower === 'human' || lower === 'unknown') return { name: lower, families: [] };
  const models = modelNames(config);
  if (models.includes(name)) return { name, families: [resolveModel(name, config).family] };
  if (Object.values(config.models).some(({ family }) => family?.toLowerCase() === lower)) {
    return { name, families: [lower] };
  }
  const agent = agentNamedIn(name);
  const family = familyOfModelId(name);
  if (agent) {
    const author = agentAuthor(agent, config);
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
function coAuthorsOf(message: string, config: Config): Author[] {
  return [...message.matchAll(/^co-authored-by:([^<\n]{0,200})<([^>\n]{1,200})>/gim)].flatMap(
    ([, shown = '', address = '']) => {
      const agent = AGENTS.find(({ addresses }) => addresses.some((end) => address.toLowerCase().endsWith(end)));
      if (!agent) return [];
      // Some tools sign with the model that they ran: "aider (vendor/model)".
      const family = familyOfModelId(shown.slice(shown.indexOf('(') + 1).trim());
      return [agentAuthor(agent, config), { name: agent.name, families: family ? [family] : [] }];
    },
  );
}
