import type { Config, ModelSettings } from '../config/types.js';
import type { Env } from '../core/env.js';
import { ModelError, UsageError } from '../core/errors.js';
import { oneLine } from '../core/text.js';
import { endpointOf, hasForeignFallback, lacksKey, lacksModel } from './api/endpoint.js';
import { resolveModel } from './choose.js';
import { isInstalled } from './executable.js';
import type { Model } from './types.js';

const BYTES_PER_TOKEN = 3;
const REPLY_TOKENS = 8000;

type Entry = [name: string, settings: ModelSettings];

interface DiscoveryInput {
  config: Config;
  env: Env;
  signal?: AbortSignal;
  notices: string[];
}

async function discover(model: Model, { config, env, signal, notices }: DiscoveryInput): Promise<Entry[]> {
  const { chooseFromList } = await import('./api/catalogue.js');
  const contextTokens = Math.ceil(config.limits.packetBytes / BYTES_PER_TOKEN) + REPLY_TOKENS;
  const needs = { contextTokens, free: model.settings.free ?? false };
  try {
    const choices = await chooseFromList(endpointOf(model, env), needs, signal);
    const ids = oneLine(choices.map((choice) => choice.model).join(', '));
    notices.push(
      `Models chosen from ${model.name}'s list, in order: ${ids}. Set models.${model.name}.model to pin one.`,
    );
    return choices.map((choice) => [
      `${model.name}:${choice.family}`,
      { ...model.settings, type: 'openai', ...choice },
    ]);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    // It stays in the queue and fails there, so that the next reviewer and `onError` have their say.
    notices.push(`Could not choose a model from ${model.name}'s list: ${error.message}`);
    return [[model.name, model.settings]];
  }
}

/** The reviewers that an API model stands for. One that cannot be called is an error only if it is first in line. */
async function expand(model: Model, isFirstChoice: boolean, context: DiscoveryInput): Promise<Entry[]> {
  const endpoint = endpointOf(model, context.env);
  const lack = lacksKey(model, endpoint) ?? (endpoint.isOpenRouter ? null : lacksModel(model));
  if (lack && isFirstChoice) throw new UsageError(lack.message, lack.hint);
  if (lack) {
    context.notices.push(`Left out a reviewer: ${lack.message}. ${lack.hint}`);
    return [];
  }
  const { name, settings } = model;
  if (!settings.model) return discover(model, context);
  if (!hasForeignFallback(model)) return [[name, settings]];
  const { fallbackModel, family: _family, ...shared } = settings;
  return [
    [name, settings],
    [`${name}:fallback`, { ...shared, type: 'openai', model: fallbackModel }],
  ];
}

/**
 * Readies the API models among the reviewers, before any call: checks their keys, replaces OpenRouter with no model
 * by one reviewer for each family, and queues a fallback of another family as a reviewer of its own.
 */
export async function withDiscoveredModels(
  config: Config,
  env: Env,
  signal?: AbortSignal,
): Promise<{ config: Config; notices: string[] }> {
  const listed = config.reviewers.map((name) => resolveModel(name, config));
  const notices: string[] = [];
  if (!listed.some(({ type }) => type === 'openai')) return { config, notices };

  const installed = listed.filter((model) => isInstalled(model, env));
  const firstChoices = config.panel === 'all' ? installed : installed.slice(0, config.panel);
  const models = { ...config.models };
  const reviewers: string[] = [];
  const reserves: string[] = [];
  for (const model of listed) {
    const entries: Entry[] =
      model.type === 'openai'
        ? await expand(model, firstChoices.includes(model), { config, env, signal, notices })
        : [[model.name, model.settings]];
    for (const [position, [name, settings]] of entries.entries()) {
      if (name !== model.name) models[name] = settings;
      // On a panel, the reviewers that were named come first.
      (position > 0 && config.panel !== 1 ? reserves : reviewers).push(name);
    }
  }
  return { config: { ...config, models, reviewers: [...reviewers, ...reserves] }, notices };
}
