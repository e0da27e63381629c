import type { Settings } from './schema.js';

export const MODEL_TYPES = ['codex', 'claude', 'gemini', 'command', 'openai'] as const;
export type ModelType = (typeof MODEL_TYPES)[number];

export const FIX_MODES = ['ask', 'apply', 'propose', 'off'] as const;
export type FixMode = (typeof FIX_MODES)[number];

/** In one file every key is optional. Once the defaults are merged in, every key is there. */
type Merged = Required<Settings>;

export type ModelSettings = Merged['models'][string];
export type Rule = Merged['rules'][number] & { paths: string[] };
export type LensSettings = Merged['lenses'][string] & { paths: string[] };

export interface Config extends Merged {
  fix: Required<Merged['fix']>;
  rules: Rule[];
  lenses: Record<string, LensSettings>;
  limits: Required<Merged['limits']>;
  watch: Required<Merged['watch']>;
}
