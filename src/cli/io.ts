import type { Env } from '../core/env.js';
import { printable } from '../core/text.js';

export const EXIT = { ok: 0, blocked: 1, usage: 2, incomplete: 3, interrupted: 130 } as const;

export function exitFor({ result }: { result: 'passed' | 'blocked' | 'incomplete' }): number {
  return result === 'passed' ? EXIT.ok : EXIT[result];
}

/** What every command is handed. A command returns its exit code. */
export interface Invocation {
  cwd: string;
  env: Env;
  /** Aborts on SIGINT, SIGTERM and SIGHUP. */
  signal: AbortSignal;
}

/** Writes a result to stdout. The text may hold names from users and models, so controls are shown, not obeyed. */
export function say(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

/** Like `say`, on stderr: progress and messages that are not the result. */
export function tell(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export function wantsColor(stream: { isTTY?: boolean }, env: Env): boolean {
  if (env.FORCE_COLOR !== undefined) return !['0', 'false'].includes(env.FORCE_COLOR);
  return !env.NO_COLOR && env.TERM !== 'dumb' && stream.isTTY === true;
}
