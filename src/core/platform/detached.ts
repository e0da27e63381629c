// Processes that outlive this one.
import { execFileSync, spawn } from 'node:child_process';
import type { Env } from '../env.js';
import { isBatchFile, resolveCommand } from './command.js';
import { withSearchPath } from './programs.js';
import { isWindows } from './system.js';

interface Where {
  cwd: string;
  env: Env;
}

/** Returns its id, or 0 if it could not be started. */
export function startDetached(command: readonly string[], { cwd, env }: Where, { hasWindow = false } = {}): number {
  const [file, ...args] = resolveCommand(command, env, cwd) ?? [];
  if (!file || isBatchFile(file)) return 0;
  const child = spawn(file, args, {
    cwd,
    env: withSearchPath(env),
    detached: true,
    stdio: 'ignore',
    windowsHide: !hasWindow,
  });
  child.on('error', () => {}).unref();
  return child.pid ?? 0;
}

// The same for Windows, which has no `sh` to rely on.
const GO_BETWEEN = `const [, file, ...args] = process.argv;
const child = require('node:child_process').spawn(file, args, { detached: true, stdio: 'ignore', windowsHide: true });
child.unref();
require('node:fs').writeSync(1, String(child.pid));`;

/** An agent ends a command by killing its descendants, so a process that exits at once stands between. */
export function startOrphan(command: readonly string[], { cwd, env }: Where): number {
  const [file, ...args] = isWindows
    ? ([process.execPath, '-e', GO_BETWEEN, '--'] as const)
    : (['/bin/sh', '-c', '"$@" </dev/null >/dev/null 2>&1 & echo $!', 'sh'] as const);
  const inOwnSession = { cwd, env, detached: !isWindows, windowsHide: true, encoding: 'utf8' } as const;
  return Number(execFileSync(file, [...args, ...command], inOwnSession));
}
