import type { Settings } from './schema.js';

export const MODEL_TYPES = ['codex', 'claude', 'gemini', 'command', 'openai'] as const;
export type ModelType = (typeof MODEL_TYPES)[number];

export const ALLOWABLE_CHECKS = ['secrets', 'accidental-files', 'oversized-files', 'conflict-markers'] as const;

/** In one file every key is optional. Once the defaults are merged in, every key is there. */
type Merged = Required<Settings>;

export type ModelSettings = Merged['models'][string];
export type Rule = Merged['rules'][number] & { paths: string[] };
export type Allowance = Merged['allow'][number];

export interface Config extends Merged {
  fix: Required<Merged['fix']>;
  rules: Rule[];
  lenses: Record<string, Merged['lenses'][string] & { paths: string[] }>;
  limits: Required<Merged['limits']>;
  watch: Required<Merged['watch']>;
}
