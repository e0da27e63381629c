import { runningAgent } from '../models/author.js';
import type { Invocation } from './io.js';
import { openTty, type Tty } from './tty.js';

/** Where to ask for what only a person may allow. Null under an agent, and where `install` is a step in a script. */
export function consentTty({ env, signal }: Invocation): Tty | null {
  return process.stdin.isTTY && !runningAgent(env) && !env.CI ? openTty(signal) : null;
}
