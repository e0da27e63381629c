import { dirname, join } from 'node:path';
import type { Env } from '../../core/env.js';
import type { Fields } from '../../core/json.js';
import { homeDir } from '../../core/paths.js';
import { system } from '../../core/platform/system.js';
import { unwrapCommand } from '../executable.js';
import type { Model } from '../types.js';
import { askedModel, type Route, readJsonSettings, readText, textAt } from '../user-settings.js';

/** The user's own Gemini CLI settings, as far as the gate needs them. */
export interface GeminiSettings {
  /** Every settings file in force, the weakest first. */
  layers: Fields[];
  /** The administrator's file, which is the last of them. */
  machine: { path: string; settings: Fields };
  /** The environment as Gemini sees it, with the user's `.env` file. */
  env: Env;
}

function parseVariables(text: string): Env {
  const assignments = text.matchAll(/^[ \t]*(?:export )?(\w+)[ \t]*=[ \t]*["']?([^"'#\s]*)/gm);
  return Object.fromEntries([...assignments].map(([, name, value]) => [name, value]));
}

export function readGeminiSettings(model: Model, outer: Env): GeminiSettings {
  const { env } = unwrapCommand(model, outer);
  const home = env.GEMINI_CLI_HOME || homeDir(env);
  const path = env.GEMINI_CLI_SYSTEM_SETTINGS_PATH || join(system.managedSettings.gemini, 'settings.json');
  const defaults = env.GEMINI_CLI_SYSTEM_DEFAULTS_PATH || join(dirname(path), 'system-defaults.json');
  const machine = { path, settings: readJsonSettings(path) };
  const variables = parseVariables(readText(join(home, '.gemini/.env')) || readText(join(home, '.env')));
  return {
    layers: [readJsonSettings(defaults), readJsonSettings(join(home, '.gemini/settings.json')), machine.settings],
    machine,
    env: { ...variables, ...env },
  };
}

export function geminiRoute(model: Model, outer: Env): Route {
  const { layers, env } = readGeminiSettings(model, outer);
  // A setting may stand for a variable: "$MY_MODEL".
  const stored = textAt(layers, 'model', 'name')?.replace(/\$\{?(\w+)\}?/g, (whole, name) => env[name] ?? whole);
  return {
    modelId: askedModel(model) || env.GEMINI_MODEL || stored || null,
    baseUrl: env.GOOGLE_GEMINI_BASE_URL || 'https://generativelanguage.googleapis.com',
  };
}

export function geminiProjectModels(root: string): (string | null)[] {
  return [textAt([readJsonSettings(join(root, '.gemini/settings.json'))], 'model', 'name')];
}
