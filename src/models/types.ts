import type { ModelSettings, ModelType } from '../config/types.js';
import type { Env } from '../core/env.js';
import type { RawReply, Usage } from '../core/report.js';

/** A named model, with its settings resolved. */
export interface Model {
  name: string;
  type: ModelType;
  family: string;
  settings: ModelSettings;
}

export interface ModelCall {
  role: RawReply['role'];
  prompt: string;
  /** The scratch checkout, or an empty folder. Only a fixer may write to it. */
  cwd: string;
  /** A strict JSON schema for the reply, where one is wanted. */
  schema: Record<string, unknown> | null;
  /** Never "auto". Null leaves it to the user's own CLI settings. */
  effort: string | null;
  /** Let the CLI use its own web search. */
  web: boolean;
  /** One turn with no tools. `cwd` is then an empty folder. */
  quick?: boolean;
  timeoutMs: number;
  env: Env;
  signal?: AbortSignal;
  /** An answer that turns out to be from one of these families is refused. */
  barredFamilies?: readonly string[];
  /** Set by `callModel`: whether the model's service has answered in this run. */
  service?: { reached: boolean };
}

export interface ModelAnswer {
  text: string;
  /** What really answered, where the back end tells. */
  model: string | null;
  effort: string | null;
  usage: Usage | null;
}

export interface Health {
  ok: boolean;
  /** One line: the version and which login is in use, or what is wrong. */
  detail: string;
  /** The step that mends it. With `ok`, that makes `detail` a warning. */
  mend: string | null;
}

export interface Backend {
  /** Rejects with a `ModelError`, or with the signal's reason. */
  call(model: Model, call: ModelCall): Promise<ModelAnswer>;
  /** Makes no model call. `role` is what the model is wanted for. */
  probe(model: Model, env: Env, role: ModelCall['role']): Promise<Health>;
}

export interface Author {
  /** "claude", "claude+codex", "human" or "unknown". */
  name: string;
  /** Families that may not review. */
  families: string[];
}
