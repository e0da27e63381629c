// Whether a coding agent's sandbox is around this process. The gate only ever reports one: it never tries to get out.
import type { Env } from '../core/env.js';
import { ModelError, type ModelErrorCode, messageOf } from '../core/errors.js';
import { homeDir, isReadOnly } from '../core/paths.js';
import { refusesSockets } from '../core/platform/sockets.js';
import { agentsIn } from './agents.js';
import type { Model } from './types.js';

export interface AgentSandbox {
  agent: string;
  /** False where only Codex's variable tells of it: Codex also sets that on a command that it lets out. */
  isCertain: boolean;
  hasNoNetwork: boolean;
}

export function sandboxAround(env: Env): AgentSandbox | null {
  const hasNoNetwork = env.CODEX_SANDBOX_NETWORK_DISABLED === '1';
  const running = agentsIn(env)[0]?.name;
  if (env.SANDBOX_RUNTIME === '1') return { agent: running ?? 'claude', isCertain: true, hasNoNetwork: false };
  if (env.CODEX_SANDBOX) return { agent: 'codex', isCertain: true, hasNoNetwork };
  if (hasNoNetwork) return { agent: 'codex', isCertain: refusesSockets(), hasNoNetwork };
  // With the network allowed, Codex sets no variable. A model's CLI still cannot keep its state in the home folder.
  return running && isReadOnly(homeDir(env)) ? { agent: running, isCertain: true, hasNoNetwork } : null;
}

/** A model's CLI keeps its state in the home folder, which no agent's sandbox lets it write to unasked. */
export const needsOwnHome = ({ type }: Model): boolean => type !== 'command' && type !== 'openai';

/** Only a `command` model may do without the network. */
export function cutsOff({ isCertain, hasNoNetwork }: AgentSandbox, { type }: Model): boolean {
  return isCertain && hasNoNetwork && type !== 'command';
}

/** How a CLI fails when it cannot connect or write. A proxy's 403 on CONNECT is among these, as NETWORK. */
const CUT_OFF: readonly ModelErrorCode[] = ['NETWORK', 'SANDBOX', 'PERMISSION', 'CLI_ERROR'];
/** A sandbox can also hide a login or a program, and drop packets without a word. */
const HIDDEN: readonly ModelErrorCode[] = ['AUTH_ERROR', 'CLI_NOT_FOUND', 'TIMEOUT'];

/**
 * `error`, put down to the sandbox if that can cause it. The way on is the same for every model, so it is given once,
 * by whoever reports the failure. The error keeps its own hint only while the cause is in doubt.
 */
export function blameSandbox(sandbox: AgentSandbox | null, error: ModelError): ModelError {
  const { code, message, hint, retryable, raw } = error;
  // A service that says it is overloaded was reached.
  if (!sandbox || (code === 'CLI_ERROR' && retryable)) return error;
  const { agent, isCertain } = sandbox;
  if (!CUT_OFF.includes(code) && !(isCertain && HIDDEN.includes(code))) return error;
  const own = !isCertain && code !== 'SANDBOX' && { hint: hint ?? undefined, retryable };
  const stopped = isCertain ? 'stopped it' : 'may have stopped it';
  return new ModelError('SANDBOX', `${agent}'s sandbox ${stopped}: ${message}`, { ...own, raw: raw ?? undefined });
}

/** The sandbox behind an error that ended a command: a write that was refused, or models that were all stopped. */
export function sandboxBehind(error: unknown, env: Env): AgentSandbox | null {
  const sandbox = sandboxAround(env);
  const message = messageOf(error);
  const wasRefused = /read-only file system|operation not permitted|^cannot write to /i.test(message);
  return /'s sandbox (may have )?stopped it: /.test(message) || (wasRefused && sandbox?.isCertain) ? sandbox : null;
}
