import { existsSync, mkdtempSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import type { Env } from '../core/env.js';
import { packageFile } from '../core/paths.js';
import { type ProcessResult, runProcess } from '../core/platform/process-group.js';
import { findExecutable, thisNode } from '../core/platform/programs.js';
import { system, systemName } from '../core/platform/system.js';
import { oneLine, shellQuote } from '../core/text.js';
import { withEmptyFolder } from '../git/folders.js';
import { type Project, SYSTEM_PATH, wallsFor } from './walls.js';

const STARTED = 'The sandbox has started.';
const PROBE_MS = 30_000;
/** If the gate is killed, the launcher ends the command this long after the gate would have. */
const BACKSTOP_MS = 5000;
const INSTALL = 'Install bubblewrap and ripgrep. On Debian or Ubuntu: sudo apt-get install bubblewrap ripgrep';

/** What the launcher is told. */
export interface Launch {
  command: string;
  env: Env;
  hidden: string[];
  readable: string[];
  writable: string;
  backstopMs: number;
  linux: { bwrap: string; rg: string; socketFilter: string } | null;
}

export interface NoSandbox {
  problem: string;
  mend: string;
}

export interface SandboxRequest {
  command: string;
  /** The one folder that it may write to. */
  dir: string;
  /** The user's variables. They locate toolchains and private folders, and none is passed on. */
  env: Env;
  project?: Project;
  timeoutMs: number;
  signal?: AbortSignal;
}

function linuxPrograms(env: Env): Launch['linux'] | NoSandbox {
  if (system.sandbox === 'seatbelt') return null;
  const socketFilter = packageFile('dist/sandbox', process.arch, 'apply-seccomp');
  // Without its filter the library would carry on, and leave Unix sockets open.
  if (!system.sandbox || !existsSync(socketFilter))
    return {
      problem: `there is no sandbox for ${systemName}`,
      mend: 'Proofs need macOS, or Linux on x64 or arm64. Elsewhere, turn "proof" off.',
    };
  const [bwrap, rg] = [findExecutable('bwrap', env), findExecutable('rg', env)];
  if (bwrap && rg) return { bwrap, rg, socketFilter: realpathSync(socketFilter) };
  return { problem: `the sandbox needs ${bwrap ? 'ripgrep' : 'bubblewrap'}, which is not installed`, mend: INSTALL };
}

/** Runs a shell command behind the walls. What stops the sandbox itself is never taken for the command's failure. */
export async function runSandboxed(request: SandboxRequest): Promise<ProcessResult | NoSandbox> {
  const { command, dir, env, timeoutMs, signal } = request;
  const linux = linuxPrograms(env);
  if (linux && 'problem' in linux) return linux;
  const { hidden, readable, variables } = wallsFor(dir, env, request.project);
  const launch: Launch = {
    command: `cd ${shellQuote(dir)} && echo ${shellQuote(STARTED)} && exec /bin/sh -c ${shellQuote(command)}`,
    env: { ...variables, TMPDIR: mkdtempSync(join(dir, '.tmp-')) },
    hidden,
    readable: linux ? [...readable, linux.socketFilter] : readable,
    writable: dir,
    backstopMs: Math.ceil(timeoutMs) + BACKSTOP_MS,
    linux,
  };
  const result = await withEmptyFolder(env, (cwd) =>
    runProcess({
      command: [thisNode(), packageFile('dist/sandbox/launcher.js')],
      env: { PATH: SYSTEM_PATH.join(':') },
      input: JSON.stringify(launch),
      cwd,
      timeoutMs,
      signal,
    }),
  );
  if (result.stdout.startsWith(STARTED)) return { ...result, stdout: result.stdout.slice(STARTED.length + 1) };
  return {
    problem: `the sandbox did not start: ${oneLine(result.stderr, 300) || (result.spawnError ?? result.ended)}`,
    mend: linux
      ? 'bubblewrap needs user namespaces, which containers, AppArmor and other sandboxes may refuse. Allow them.'
      : 'Run reviewgate outside any other sandbox.',
  };
}

/** Tries the sandbox out. Null if it works. */
export function whyNoSandbox(env: Env, signal?: AbortSignal): Promise<NoSandbox | null> {
  return withEmptyFolder(env, async (dir) => {
    const result = await runSandboxed({ command: 'true', dir, env, timeoutMs: PROBE_MS, signal });
    return 'problem' in result ? result : null;
  });
}
