// What the readers of each CLI's own settings share. The hook runs them on every commit, so they start no process.
import { existsSync, readFileSync } from 'node:fs';
import { parse } from 'jsonc-parser';
import { decodeText } from '../core/encoding.js';
import { type Fields, fieldsOf, textOf } from '../core/json.js';
import { commandLine } from './executable.js';
import type { Model } from './types.js';

/** The effort when neither the config nor the CLI's own settings name one: some CLIs would use their lowest. */
export const DEFAULT_EFFORT = 'medium';

/** Where a CLI would send a call. */
export interface Route {
  /** Null for the CLI's own default. */
  modelId: string | null;
  baseUrl: string;
}

/** Empty when the file cannot be read. */
export function readText(path: string): string {
  try {
    // Most of the files are absent, and asking is cheaper than an exception.
    return (existsSync(path) && decodeText(readFileSync(path))) || '';
  } catch {
    return '';
  }
}

/** Takes comments. Empty when the file is absent. */
export function readJsonSettings(path: string): Fields {
  return fieldsOf(parse(readText(path)));
}

export function valueAt(settings: unknown, keys: readonly string[]): unknown {
  return keys.reduce((value, key) => fieldsOf(value)[key], settings);
}

/** A text setting from the strongest of `layers` that has it. The weakest comes first. */
export function textAt(layers: readonly Fields[], ...keys: string[]): string | null {
  return layers.map((layer) => textOf(valueAt(layer, keys))).findLast(Boolean) ?? null;
}

/** What the model's `command` in the config gives for any of `flags`, as `--flag value` or `--flag=value`. */
export function flagValues(model: Model, ...flags: string[]): string[] {
  return commandLine(model).flatMap((word, at, words) => {
    if (flags.includes(words[at - 1] ?? '')) return [word];
    const flag = flags.find((name) => word.startsWith(`${name}=`));
    return flag ? [word.slice(flag.length + 1)] : [];
  });
}

/** The model that the gate's config asks the CLI for. It wins over the CLI's own settings. */
export function askedModel(model: Model): string | undefined {
  return model.settings.model ?? flagValues(model, '-m', '--model').at(-1);
}
