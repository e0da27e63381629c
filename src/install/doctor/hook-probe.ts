// Starts a git hook to see whether it reaches the gate. Nothing is reviewed, and none of the user's commands runs.

import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Env, omitVariables } from '../../core/env.js';
import { userCacheDir } from '../../core/paths.js';
import { runProcess } from '../../core/platform/process-group.js';
import { pathForSh } from '../../core/platform/spelling.js';
import { withWorkTree } from '../../core/platform/work-tree.js';
import { openTextFile } from '../edit/text-file.js';
import { runsAfterManager } from '../hooks/after-manager.js';
import { PROBE, portableEntry } from '../hooks/entry.js';
import { findHusky, huskyFolder } from '../hooks/managers/husky.js';
import type { HookName } from '../hooks/names.js';
import { earlierHook, isOwnHook } from '../hooks/own-hook.js';
import { activeScript, type HooksPlace, withLastingConfig } from '../hooks/place.js';
import { lastingPath } from '../hooks/program.js';
import { startsOnlyGateWhenProbed } from '../hooks/shell-script.js';
import { runsBeforePreCommit } from '../hooks/status.js';

const MOST_OUTPUT_LINES = 6;

export type ProbeResult =
  | { reached: 'this-version'; folder: string; version: string }
  | { reached: 'older-version' }
  | { reached: 'nothing'; output: string };

/** The environment of the user's next `git commit`, without what `npx` or `yarn` added to run `doctor`. */
export function commitEnv(env: Env): Env {
  const options = env.NODE_OPTIONS?.replace(/--(require|experimental-loader) ("[^"]*\.pnp\.[^"]*"|\S*\.pnp\.\S*)/g, '');
  const others = omitVariables(withLastingConfig(env), (name) => ['PATH', 'NODE_OPTIONS'].includes(name.toUpperCase()));
  return { ...withWorkTree(others), PATH: lastingPath(env).join(delimiter), NODE_OPTIONS: options };
}

/** The hook itself where it knows to pass over the user's commands; else as much of it as can run without them. */
function probeCommand(place: HooksPlace, hook: HookName, scratch: () => string): string[] {
  // Not `git hook run`: git 2.34 lacks it, and a newer one also runs the hooks that its config defines.
  const itself = ['sh', '-c', `"$0" ${PROBE}`, pathForSh(join(place.dir, hook))];
  const entry = portableEntry(`${hook} ${PROBE}`);
  const script = activeScript(place, hook);
  const isSafe = (own: string): boolean => own.includes(PROBE) || !earlierHook(place.dir, hook);
  if (isOwnHook(script) && isSafe(script)) return itself;
  if (runsAfterManager(place, hook) || startsOnlyGateWhenProbed(script, hook)) return itself;

  const legacy = join(place.dir, `${hook}.legacy`);
  if (runsBeforePreCommit(place, hook) && isSafe(openTextFile(legacy).text)) return [legacy, PROBE];

  const husky = huskyFolder(place);
  if (husky && husky !== place.dir && findHusky(place)?.runs(hook)) {
    if (startsOnlyGateWhenProbed(openTextFile(join(husky, hook)).text, hook)) return itself;
    const copy = scratch();
    cpSync(place.dir, join(copy, '_'), { recursive: true });
    writeFileSync(join(copy, hook), entry);
    return ['sh', pathForSh(join(copy, '_', hook))];
  }
  // simple-git-hooks reads its off switch and the user's rc file first.
  const preamble = /^[\s\S]*\$SIMPLE_GIT_HOOKS_RC"\nfi\n/.exec(script)?.[0] ?? '';
  return ['sh', '-c', preamble + entry];
}

export async function runProbe(command: string[], cwd: string, env: Env, input?: string): Promise<ProbeResult> {
  const { stdout, stderr, ended } = await runProcess({ command, cwd, input, env: commitEnv(env), timeoutMs: 120_000 });
  const output = (stdout + stderr).trim();
  const [, folder, version] = /^reviewgate probe: (.*)\n(?:.*\n)*?(\d+\.\d+\.\S+)$/m.exec(output) ?? [];
  if (folder && version) return { reached: 'this-version', folder, version };
  if (output.includes(`unknown option '${PROBE}'`)) return { reached: 'older-version' };
  const firstLines = output.split('\n').slice(0, MOST_OUTPUT_LINES).join('\n');
  return { reached: 'nothing', output: ended === 'timeout' ? 'it did not end in two minutes' : firstLines };
}

export async function probeHook(place: HooksPlace, hook: HookName): Promise<ProbeResult> {
  const { root: cwd, env } = place.repo;
  let copy: string | undefined;
  try {
    const command = probeCommand(place, hook, () => {
      copy = mkdtempSync(join(userCacheDir(env), 'probe-'));
      return copy;
    });
    return await runProbe(command, cwd, env);
  } finally {
    if (copy) rmSync(copy, { recursive: true, force: true });
  }
}
