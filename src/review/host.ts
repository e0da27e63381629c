import type { Env } from '../core/env.js';
import type { Finding } from '../core/finding.js';
import type { RawReply, Report, Trigger, Usage } from '../core/report.js';

export interface Progress {
  stage:
    | 'checking'
    | 'reviewing'
    | 'cross-checking'
    | 'proving'
    | 'challenging'
    | 'fixing'
    | 'verifying'
    | 'asking'
    | 'waiting'
    | 'found'
    | 'note';
  /** The models at work, what is being run or waited for, a finding that is not yet final, or the text of a note. */
  who: string;
  done?: number;
  total?: number;
}

export interface AnsweredCall {
  role: RawReply['role'];
  promptBytes: number;
  ms: number;
  usage: Usage | null;
}

export interface Triage {
  fix: Finding[];
  defer: Finding[];
  dismiss: { finding: Finding; reason: string }[];
}

/** Someone at a terminal. */
export interface Person {
  /** Shows a blocked report and asks what to do; null means stop. */
  triage(report: Report): Promise<Triage | null>;
  acceptsPatch(patch: string, warnings: string[]): Promise<boolean>;
  confirms(question: string): Promise<boolean>;
  /** Offers not to wait. Resolves to true if they press the key for that before `until` aborts. */
  stopsWaiting?(until: AbortSignal): Promise<boolean>;
}

/** What the gate needs from whoever runs it: a command, a hook, the MCP server or a program. */
export interface Host {
  cwd: string;
  env: Env;
  signal: AbortSignal;
  trigger: Trigger;
  person: Person | null;
  onProgress(progress: Progress): void;
  /** Called before each model call, which it can refuse by throwing. */
  beforeCall?(): void;
  /** Called with each answer, which it can refuse in the same way. */
  afterCall?(call: AnsweredCall): void;
  /** Overrides what the environment says: the caller is this coding agent, or with null, none. */
  agent?: string | null;
}
