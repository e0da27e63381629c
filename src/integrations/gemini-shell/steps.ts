import { ExpectedError } from '../../core/errors.js';

export interface CommitStep {
  kind: 'commit';
  /** What it takes from the work tree: nothing, every tracked file, `paths` as well as the index, or `paths` alone. */
  takes: 'index' | 'all' | 'include' | 'only';
  paths: string[];
  amend: boolean;
  /** The last `-m`, where the shell will not change it. */
  message?: string;
  /** git makes it even if it changes no file. */
  mayBeEmpty: boolean;
}

export interface PushStep {
  kind: 'push';
  remote: string | null;
  refspecs: string[];
}

/** A git command whose effect can be worked out without running it. */
export type GitStep =
  | { kind: 'add'; args: string[] }
  | { kind: 'rm'; args: string[]; cached: boolean }
  | { kind: 'mv'; sources: string[]; target: string }
  | { kind: 'branch'; name: string }
  | CommitStep
  | PushStep;

/** What a command would commit or push cannot be known before it runs. The message says why. */
export class CannotSimulate extends ExpectedError {}
