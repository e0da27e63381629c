import { spawnSync } from 'node:child_process';
import type { Env } from '../env.js';
import { MEGABYTE } from '../sizes.js';
import { isBatchFile, resolveCommand } from './command.js';
import { windowsProgram, withSearchPath } from './programs.js';
import { refusesSockets, throughPipes } from './sockets.js';
import { isWindows } from './system.js';

/** More than any real reply; a child that prints past it is ended. */
export const MAX_OUTPUT_BYTES = 16 * MEGABYTE;
/** Time to clean up after SIGTERM, before SIGKILL. Whoever pressed Ctrl-C is waiting. */
const GRACE_MS = 1000;

export interface ProcessRequest {
  /** A program with its arguments, or one command line for the shell. */
  command: readonly string[] | string;
  cwd: string;
  /** The child's whole environment. */
  env: Env;
  input?: string;
  timeoutMs: number;
  signal?: AbortSignal;
  /** Sees stdout as it arrives; returning true ends the process. */
  stopWhen?: (chunk: string) => boolean;
}

export interface ProcessResult {
  /** Null when it never started, or a signal ended it. */
  exitCode: number | null;
  stdout: string;
  stderr: string;
  /** Why the group was ended, if it did not finish by itself. */
  ended: 'timeout' | 'overflow' | 'stopped' | null;
  /** `ENOENT`, `EACCES` and the like, when it could not be started. */
  spawnError: string | null;
}

const liveGroups = new Set<number>();
let onGroups: (leaders: number[]) => void = () => {};

/** Tells `listener` which groups are running whenever that changes, so that they can be ended if this process is killed. */
export function watchGroups(listener: typeof onGroups): void {
  onGroups = listener;
}

/** Windows has neither groups nor signals. There this ends the process, and those that descend from it. */
export function signalGroup(pid: number, signal: NodeJS.Signals): void {
  const tree = ['/pid', String(pid), '/t', '/f'];
  if (isWindows && spawnSync(windowsProgram('taskkill.exe'), tree, { windowsHide: true }).status === 0) return;
  try {
    process.kill(isWindows ? pid : -pid, signal);
  } catch {
    // Already gone.
  }
}

process.on('exit', () => {
  for (const pid of liveGroups) signalGroup(pid, 'SIGKILL');
});

const notStarted = (spawnError: string): ProcessResult => ({
  exitCode: null,
  stdout: '',
  stderr: '',
  ended: null,
  spawnError,
});

/** It takes some milliseconds, so a caller that has to wait anyway may do it ahead. */
export const loadExeca = (): Promise<typeof import('execa')> => import('execa');

/**
 * Runs a command in a process group of its own, and leaves nothing of that group running.
 * execa's own timeout would signal only the direct child. Rejects only when `signal` aborts.
 */
export async function runProcess(request: ProcessRequest): Promise<ProcessResult> {
  const { execa } = await loadExeca();
  request.signal?.throwIfAborted();
  const { cwd } = request;
  // A command line is the project's own, and may mean a program in its folder.
  const env = typeof request.command === 'string' ? request.env : withSearchPath(request.env);
  const found = typeof request.command === 'string' ? request.command : resolveCommand(request.command, env, cwd);
  if (found === null) return notStarted('ENOENT');
  if (typeof found !== 'string' && isBatchFile(found[0]) && /[\r\n]/.test(found.join())) return notStarted('EINVAL');
  const command = refusesSockets() ? throughPipes(found) : found;
  const [file = '', ...args] = typeof command === 'string' ? [command] : command;
  const child = execa(file, args, {
    cwd,
    env,
    extendEnv: false,
    shell: typeof command === 'string' && (isWindows ? windowsProgram('cmd.exe') : true),
    input: request.input ?? '',
    detached: !isWindows,
    buffer: false,
    reject: false,
  });

  let ended: ProcessResult['ended'] = null;
  const timers: NodeJS.Timeout[] = [];
  const { pid } = child;
  const send = (signal: NodeJS.Signals): void => {
    // A group keeps its id while it has a member. On Windows the id of a process that has ended may be another's.
    if (pid && (!isWindows || (child.exitCode ?? child.signalCode) === null)) signalGroup(pid, signal);
  };
  const end = (why: ProcessResult['ended']): void => {
    if (ended) return;
    ended = why;
    send('SIGTERM');
    timers.push(setTimeout(send, GRACE_MS, 'SIGKILL'));
  };

  let bytes = 0;
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name]?.setEncoding('utf8').on('data', (chunk: string) => {
      bytes += Buffer.byteLength(chunk);
      if (bytes > MAX_OUTPUT_BYTES) return end('overflow');
      output[name] += chunk;
      if (name === 'stdout' && request.stopWhen?.(chunk)) end('stopped');
    });
  }

  const abort = (): void => end('stopped');
  request.signal?.addEventListener('abort', abort);
  const deadline = setTimeout(() => end('timeout'), Math.min(request.timeoutMs, 2 ** 31 - 1));
  if (pid) {
    onGroups([...liveGroups.add(pid)]);
    child.once('exit', () => {
      clearTimeout(deadline);
      send('SIGKILL');
      if (liveGroups.delete(pid)) onGroups([...liveGroups]);
      // A descendant that left the group may hold the pipes for ever.
      const closePipes = (): void => {
        for (const pipe of [child.stdin, child.stdout, child.stderr]) pipe?.destroy();
      };
      timers.push(setTimeout(closePipes, GRACE_MS));
    });
  }

  const result = await child;
  for (const timer of [deadline, ...timers]) clearTimeout(timer);
  request.signal?.removeEventListener('abort', abort);
  request.signal?.throwIfAborted();
  return {
    exitCode: pid ? child.exitCode : null,
    ...output,
    ended,
    spawnError: pid ? null : (result.code ?? 'ENOENT'),
  };
}
