import { UsageError } from '../../core/errors.js';
import { runProcess } from '../../core/platform/process-group.js';
import type { Host } from '../../review/host.js';

export const TOKEN_VARIABLES = ['GITHUB_TOKEN', 'GH_TOKEN'];
export const LOG_IN_HINT = 'Set GITHUB_TOKEN, or log in with `gh auth login`.';

/** Null when there is none: a public repository can still be read. */
export async function findToken({ cwd, env, signal }: Host, site: string): Promise<string | null> {
  for (const name of TOKEN_VARIABLES) {
    const token = env[name]?.trim();
    if (!token) continue;
    if (/^[!-~]+$/.test(token)) return token;
    throw new UsageError(`${name} holds spaces or other characters that no token has`, LOG_IN_HINT);
  }
  const command = ['gh', 'auth', 'token', '--hostname', site];
  // gh may wait for a locked keyring.
  const { exitCode, stdout } = await runProcess({ command, cwd, env, signal, timeoutMs: 30_000 });
  return exitCode === 0 && /^[!-~]+$/.test(stdout.trim()) ? stdout.trim() : null;
}
