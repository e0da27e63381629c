import { UsageError } from '../core/errors.js';
import { nearMiss } from '../core/suggest.js';
import { oneLine } from '../core/text.js';
import { BUILT_IN, modelNames, modelType } from './built-in.js';
import type { MergedConfig } from './layer.js';
import { MODEL_TYPES, type ModelSettings } from './types.js';

function checkModel(name: string, settings: ModelSettings, place: string): void {
  const type = modelType(name, settings);
  if (!type) {
    const meant = nearMiss(name, BUILT_IN.keys());
    const hint = meant ? `Did you mean "${meant}"?` : `Add one of ${MODEL_TYPES.join(', ')}.`;
    throw new UsageError(`${place} is not a built-in model and has no "type"`, hint);
  }
  if (type === 'command' && !settings.command) {
    throw new UsageError(`${place} has no "command"`, 'Add the program and its arguments: "command": ["my-cli"].');
  }
  if (type === 'openai' && BUILT_IN.get(name)?.type !== 'openai' && !settings.baseUrl) {
    throw new UsageError(`${place} has no "baseUrl"`, `Add the server's address, which usually ends in /v1.`);
  }
}

/** Checks what only the merged layers can tell: that models and lenses are complete, and every name used is defined. */
export function checkNames({ config, origins }: MergedConfig, withheld: readonly string[]): void {
  const whereDefined = (entry: string): string => {
    const key = Object.keys(origins).findLast((key) => key.startsWith(`${entry}.`));
    return `${key ? origins[key] : 'config'}: ${entry}`;
  };
  for (const [name, settings] of Object.entries(config.models))
    checkModel(name, settings, whereDefined(`models.${name}`));
  for (const [name, lens] of Object.entries(config.lenses)) {
    if (lens.text !== undefined || lens.paths.length > 0) continue;
    throw new UsageError(`${whereDefined(`lenses.${name}`)} is empty`, 'Give it "text" or "file".');
  }

  const known = modelNames(config);
  const checkKnown = (key: string, name: string): void => {
    if (known.includes(name)) return;
    const place = `${origins[key]}: ${key} names "${oneLine(name, 60)}"`;
    if (withheld.includes(name)) {
      throw new UsageError(
        `${place}, which this repository defines and you have not accepted`,
        'Read its settings, then run `reviewgate install` to accept them.',
      );
    }
    const meant = nearMiss(name, known);
    const hint = meant ? `Did you mean "${meant}"?` : `Choose from ${known.join(', ')}, or define it under "models".`;
    throw new UsageError(`${place}, which is not a known model`, hint);
  };
  for (const name of config.reviewers) checkKnown('reviewers', name);
  if (config.fix.fixer !== 'auto') checkKnown('fix.fixer', config.fix.fixer);
}
