import { join } from 'node:path';
import type { Env } from '../../core/env.js';
import { type Fields, fieldsOf, textOf } from '../../core/json.js';
import { homeDir } from '../../core/paths.js';
import { system } from '../../core/platform/system.js';
import { unwrapCommand } from '../executable.js';
import type { Model } from '../types.js';
import { askedModel, DEFAULT_EFFORT, type Route, readJsonSettings, textAt } from '../user-settings.js';

/** Which model is the default depends on the plan. */
const COMPOUND_ALIASES = new Map([
  ['default', ['opus', 'sonnet']],
  ['best', ['fable', 'opus']],
  ['opusplan', ['sonnet']],
]);

/** The user's own Claude Code settings, as far as the gate needs them. */
export interface ClaudeSettings {
  /** Where its settings and login are. */
  folder: string;
  /** The user's settings file. */
  stored: Fields;
  /** That file, then the administrator's, which wins. */
  layers: Fields[];
  /** The environment as Claude Code sees it: `env` in the settings wins. */
  env: Env;
  /** Null when it is set for each model, and so known only to Claude Code. */
  effort: string | null;
}

export function readClaudeSettings(model: Model, outer: Env): ClaudeSettings {
  const inherited = unwrapCommand(model, outer).env;
  const folder = inherited.CLAUDE_CONFIG_DIR || join(homeDir(inherited), '.claude');
  const stored = readJsonSettings(join(folder, 'settings.json'));
  const layers = [stored, readJsonSettings(join(system.managedSettings.claude, 'managed-settings.json'))];
  const added = layers.flatMap((layer) => Object.entries(fieldsOf(layer.env)));
  const env: Env = { ...inherited, ...Object.fromEntries(added.map(([name, value]) => [name, String(value)])) };
  const perModel = Object.values(fieldsOf(stored.modelSettings)).some((settings) => fieldsOf(settings).effortLevel);
  const general = perModel ? null : (textOf(stored.effortLevel) ?? DEFAULT_EFFORT);
  return { folder, stored, layers, env, effort: env.CLAUDE_CODE_EFFORT_LEVEL || general };
}

/** Variables say which model each alias stands for: https://code.claude.com/docs/en/model-config */
function withoutAlias(name: string, env: Env): string {
  const aliases = COMPOUND_ALIASES.get(name) ?? [name];
  return aliases.map((alias) => env[`ANTHROPIC_DEFAULT_${alias.toUpperCase()}_MODEL`]).find(Boolean) ?? name;
}

export function claudeRoute(model: Model, outer: Env): Route {
  const { layers, env } = readClaudeSettings(model, outer);
  const chosen = askedModel(model) || env.ANTHROPIC_MODEL || textAt(layers, 'model') || 'default';
  const id = withoutAlias(chosen.toLowerCase().replace(/\[1m\]$/, ''), env);
  return {
    modelId: textAt(layers, 'modelOverrides', id) ?? id,
    baseUrl: env.ANTHROPIC_BASE_URL || 'https://api.anthropic.com',
  };
}

/** A project's `env` needs no reading: the agent's commands inherit it. */
export function claudeProjectModels(root: string): (string | null)[] {
  const files = ['settings.json', 'settings.local.json'].map((name) => join(root, '.claude', name));
  return [textAt(files.map(readJsonSettings), 'model')];
}
