import { join } from 'node:path';
import { parse } from 'smol-toml';
import type { Env } from '../../core/env.js';
import { type Fields, fieldsOf } from '../../core/json.js';
import { homeDir } from '../../core/paths.js';
import { system } from '../../core/platform/system.js';
import { unwrapCommand } from '../executable.js';
import type { Model } from '../types.js';
import { askedModel, flagValues, type Route, readText, textAt, valueAt } from '../user-settings.js';

/** The user's own Codex settings, as far as the gate needs them. */
export interface CodexSettings {
  /** The folder with its config, login and state. */
  home: string;
  /** Every config file in force, the weakest first. */
  texts: string[];
  /** A text setting, by the keys that lead to it. */
  get(...keys: string[]): string | null;
}

/** Null when it is not TOML, which Codex reports itself. */
function parseToml(text: string): Fields | null {
  try {
    return parse(text, { integersAsBigInt: 'asNeeded' });
  } catch {
    return null;
  }
}

/** `-c key=value`. A value that is not TOML is text. */
function parseOverride(pair: string): Fields {
  return parseToml(pair) ?? parseToml(pair.replace(/=(.*)/s, (_, value) => `=${JSON.stringify(value.trim())}`)) ?? {};
}

export function readCodexSettings(model: Model, outer: Env): CodexSettings {
  const { env } = unwrapCommand(model, outer);
  const home = env.CODEX_HOME || join(homeDir(env), '.codex');
  const profiles = flagValues(model, '-p', '--profile');
  const own = ['config.toml', ...profiles.map((name) => `${name}.config.toml`)].map((name) => join(home, name));
  const managed = (name: string): string => join(system.managedSettings.codex, name);
  const texts = [managed('config.toml'), ...own, managed('managed_config.toml')].map(readText);
  const stored = texts.map((text) => parseToml(text) ?? {});
  const given = flagValues(model, '-c', '--config').map(parseOverride);
  const profile = profiles.at(-1) ?? textAt([...stored, ...given], 'profile') ?? '';
  const layers = [...stored, ...stored.map((file) => fieldsOf(valueAt(file, ['profiles', profile]))), ...given];
  return { home, texts, get: (...keys) => textAt(layers, ...keys) };
}

export function codexRoute(model: Model, env: Env): Route {
  const { get } = readCodexSettings(model, env);
  const provider = get('model_provider') ?? 'openai';
  const baseUrl = provider === 'openai' ? get('openai_base_url') : get('model_providers', provider, 'base_url');
  return { modelId: askedModel(model) ?? get('model'), baseUrl: baseUrl ?? 'https://api.openai.com/v1' };
}

export function codexProjectModels(root: string): (string | null)[] {
  return [textAt([parseToml(readText(join(root, '.codex/config.toml'))) ?? {}], 'model')];
}
