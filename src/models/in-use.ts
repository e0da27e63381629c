// Each CLI can be pointed at another maker's model, so its name does not settle its family.
import type { ModelType } from '../config/types.js';
import type { Env } from '../core/env.js';
import { digest } from '../core/hash.js';
import { userCache } from './cache.js';
import { claudeProjectModels, claudeRoute } from './claude/settings.js';
import { codexProjectModels, codexRoute } from './codex/settings.js';
import { knownFamily } from './family.js';
import { geminiProjectModels, geminiRoute } from './gemini/settings.js';
import type { Model } from './types.js';
import type { Route } from './user-settings.js';

interface SettingsReader {
  route(model: Model, env: Env): Route;
  /** The models that a project's own settings choose. They apply to an agent at work there, never to a review. */
  projectModels(root: string): (string | null)[];
}

const READERS: Partial<Record<ModelType, SettingsReader>> = {
  codex: { route: codexRoute, projectModels: codexProjectModels },
  claude: { route: claudeRoute, projectModels: claudeProjectModels },
  gemini: { route: geminiRoute, projectModels: geminiProjectModels },
};

/** A gateway may answer with another model than was asked for. What it did last time is kept here, by route. */
const servedFamilies = (env: Env) => userCache<string>(env, 'served-families');

const recordKey = ({ type, settings }: Model, route: Route): string => digest([type, settings.command, route]);

/** By the config's `family`, else by what last answered, else by the CLI's own settings. Starts no process. */
export function familyInUse(model: Model, env: Env): string {
  const route = model.settings.family ? null : READERS[model.type]?.route(model, env);
  if (!route) return model.family;
  const served = servedFamilies(env).get(recordKey(model, route));
  return served ?? knownFamily(route.modelId) ?? model.family;
}

/** The family of the model that answered, which `familyInUse` gives from now on. */
export function noteServedModel(model: Model, servedId: string | null, env: Env): string {
  const family = model.settings.family ? null : knownFamily(servedId);
  if (!family) return model.family;
  const route = family === model.family ? null : READERS[model.type]?.route(model, env);
  if (route) servedFamilies(env).put(recordKey(model, route), family);
  return family;
}

export function projectFamilies({ type }: Model, root: string): string[] {
  return READERS[type]?.projectModels(root).flatMap((id) => knownFamily(id) ?? []) ?? [];
}
