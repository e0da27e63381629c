import type { Config, ModelSettings, ModelType } from './types.js';

interface BuiltIn {
  type: ModelType;
  /** Absent where it depends on the model id. */
  family?: string;
  install?: string;
}

/** The names that need no entry under `models`. A Map, since names come from users. */
export const BUILT_IN = new Map<string, BuiltIn>([
  ['codex', { type: 'codex', family: 'openai', install: 'npm install -g @openai/codex' }],
  ['claude', { type: 'claude', family: 'anthropic', install: 'npm install -g @anthropic-ai/claude-code' }],
  ['gemini', { type: 'gemini', family: 'google', install: 'npm install -g @google/gemini-cli' }],
  ['openrouter', { type: 'openai' }],
  ['ollama', { type: 'openai' }],
]);

export const BUILT_IN_CLIS = [...BUILT_IN].filter(([, { install }]) => install).map(([name]) => name);

export function modelNames(config: Config): string[] {
  return [...new Set([...BUILT_IN.keys(), ...Object.keys(config.models)])];
}

/** As it is stated, else as the name or the other settings imply. */
export function modelType(name: string, { type, command, baseUrl }: ModelSettings): ModelType | undefined {
  return type ?? BUILT_IN.get(name)?.type ?? (command && 'command') ?? (baseUrl ? 'openai' : undefined);
}
