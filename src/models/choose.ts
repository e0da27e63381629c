import { BUILT_IN, BUILT_IN_CLIS, modelNames, modelType } from '../config/built-in.js';
import type { Config } from '../config/types.js';
import type { Env } from '../core/env.js';
import { ModelError, UsageError } from '../core/errors.js';
import { nearMiss } from '../core/suggest.js';
import { oneLine } from '../core/text.js';
import { isCoolingDown } from './cooldown.js';
import { installStep, isInstalled } from './executable.js';
import { familyOfModelId } from './family.js';
import { familyInUse } from './in-use.js';
import type { Author, Model } from './types.js';

/** Pass `env` wherever the family matters: it leads to the CLI's own settings, which may choose another maker's model. */
export function resolveModel(name: string, config: Config, env?: Env): Model {
  const builtIn = BUILT_IN.get(name);
  const settings = (Object.hasOwn(config.models, name) && config.models[name]) || {};
  const type = modelType(name, settings);
  if (!type) throw unknownModel(name, config);
  const stated = settings.family?.toLowerCase();
  const family =
    (stated && (BUILT_IN.get(stated)?.family ?? stated)) ||
    (familyOfModelId(settings.model ?? '') ?? BUILT_IN.get(type)?.family ?? builtIn?.family ?? name.toLowerCase());
  const model = { name, type, family, settings };
  return env ? { ...model, family: familyInUse(model, env) } : model;
}

function unknownModel(name: string, config: Config): UsageError {
  const shown = oneLine(name, 80);
  if (Object.hasOwn(config.models, name)) {
    return new UsageError(`models.${shown} has no type`, 'Set its "type": codex, claude, gemini, command or openai.');
  }
  const known = modelNames(config);
  const meant = nearMiss(name, known);
  return new UsageError(
    `unknown model "${shown}"`,
    meant ? `Did you mean "${meant}"?` : `Use one of ${known.join(', ')}, or define it under "models" in the config.`,
  );
}

export function mayReview(family: string, author: Author, config: Config): boolean {
  return config.allowSelfReview || !author.families.includes(family);
}

function resolveAll(names: readonly string[], config: Config, env: Env): Model[] {
  return [...new Set(names)].map((name) => resolveModel(name, config, env));
}

/** Keeps the order among those of equal rank. */
function byRank(models: readonly Model[], rank: (model: Model) => number): Model[] {
  const ranked = models.map((model) => ({ model, place: rank(model) }));
  return ranked.sort((a, b) => a.place - b.place).map(({ model }) => model);
}

export interface Eligible {
  /** Installed and allowed, in the order to try them. */
  queue: Model[];
  missing: Model[];
  /** Installed, and of the author's family. They are in `queue` too under `allowSelfReview`. */
  ownFamily: Model[];
}

/** Starts no process. */
export function eligibleReviewers(config: Config, author: Author, env: Env): Eligible {
  const models = resolveAll(config.reviewers, config, env);
  const installed = models.filter((model) => isInstalled(model, env));
  const ownFamily = installed.filter((model) => author.families.includes(model.family));
  const allowed = installed.filter((model) => mayReview(model.family, author, config));
  return {
    queue: byRank(allowed, (model) => 2 * Number(isCoolingDown(model, env)) + Number(ownFamily.includes(model))),
    missing: models.filter((model) => !installed.includes(model)),
    ownFamily,
  };
}

export function noReviewerError(config: Config, author: Author, env: Env): ModelError {
  const { missing, ownFamily } = eligibleReviewers(config, author, env);
  const names = (models: Model[]): string => models.map((model) => model.name).join(', ');
  const reasons = [
    ownFamily.length > 0 && `of the author's own family (${author.name}): ${names(ownFamily)}`,
    missing.length > 0 && `not installed: ${names(missing)}`,
  ].filter(Boolean);
  const others = resolveAll([...missing.map((model) => model.name), ...BUILT_IN_CLIS], config, env).filter((model) =>
    mayReview(model.family, author, config),
  );
  const ways = [wayToAdd(others, config, env), ownFamily.length > 0 && 'set "allowSelfReview": true in the config'];
  return new ModelError('CLI_NOT_FOUND', `no reviewer is available; ${reasons.join('; ') || '"reviewers" is empty'}`, {
    hint: `To get a review, ${ways.filter(Boolean).join(', or ')}.`,
  });
}

function wayToAdd(others: readonly Model[], config: Config, env: Env): string {
  const unlisted = others.find((model) => isInstalled(model, env));
  if (unlisted) return `add "${unlisted.name}" to "reviewers"`;
  const [model] = others;
  if (!model) return 'add a model of another family to "models" and "reviewers"';
  const install = installStep(model);
  if (!install) return `correct models.${model.name}.command`;
  const listing = config.reviewers.includes(model.name) ? '' : ' and add it to "reviewers"';
  return `install ${model.name} (${install})${listing}`;
}

/** In order of preference: the author's CLI, another family than the reviewers', then theirs. */
export function chooseFixers(config: Config, author: Author, reviewerFamilies: readonly string[], env: Env): Model[] {
  if (config.fix.fixer !== 'auto') {
    const named = resolveModel(config.fix.fixer, config, env);
    if (named.type !== 'openai') return [named];
    throw new UsageError(
      `fix.fixer is "${named.name}", an API model, which cannot edit files`,
      'Name a CLI or a command there, or use "auto".',
    );
  }
  const authors = author.name.split('+');
  const rank = (model: Model): number => {
    if (authors.includes(model.name)) return 0;
    if (author.families.includes(model.family)) return 1;
    return reviewerFamilies.includes(model.family) ? 3 : 2;
  };
  const usable = resolveAll([...config.reviewers, ...Object.keys(config.models), ...BUILT_IN_CLIS], config, env).filter(
    (model) => model.type !== 'openai' && isInstalled(model, env),
  );
  return byRank(usable, (model) => 4 * Number(isCoolingDown(model, env)) + rank(model));
}
