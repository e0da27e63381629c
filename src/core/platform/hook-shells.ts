// The shells that run the hooks: git's sh, and on Windows the PowerShell of some coding agents.
import type { Env } from '../env.js';
import { findNative, windowsProgram } from './programs.js';
import { isWindows } from './system.js';

/** The pre-commit framework reads this line by itself, and on Windows finds no `/bin/sh`. */
export const SH_FIRST_LINE = isWindows ? '#!/usr/bin/env sh' : '#!/bin/sh';

/** A path that sh and Node both understand. Git for Windows would translate `/c/…` for Node, but can be told not to. */
export function pathForShAndNode(path: string): string {
  return isWindows ? path.replaceAll('\\', '/') : path;
}

/** What starts a command line in PowerShell, on a system where agents use that. */
export function systemPowerShell(env: Env): string[] | null {
  if (!isWindows) return null;
  const program = findNative('pwsh', env) ?? windowsProgram('WindowsPowerShell\\v1.0\\powershell.exe');
  return [program, '-NoProfile', '-NonInteractive', '-Command'];
}

export const CHECKS_RUN_IN_SH = !isWindows;
