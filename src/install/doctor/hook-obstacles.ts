// What would stop a commit, or skip the gate, in the parts of a hook that `doctor` must not run. It reads them instead.

import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { Env } from '../../core/env.js';
import { findExecutable } from '../../core/platform/programs.js';
import { typed } from '../../core/platform/spelling.js';
import { system } from '../../core/platform/system.js';
import { runGit } from '../../git/run.js';
import { openTextFile } from '../edit/text-file.js';
import { hidingManager, runsAfterManager } from '../hooks/after-manager.js';
import { usesLfs } from '../hooks/lfs.js';
import { pushHookCallsLfs } from '../hooks/lfs-callers.js';
import { callsHusky, huskyFolder } from '../hooks/managers/husky.js';
import type { HookName } from '../hooks/names.js';
import { earlierHook } from '../hooks/own-hook.js';
import { activeScript, type HooksPlace, isExecutable } from '../hooks/place.js';
import { shownPath } from '../hooks/status.js';

export interface Obstacle {
  detail: string;
  mend: string;
}

type FindObstacle = (place: HooksPlace, hook: HookName, env: Env) => Obstacle | null | Promise<Obstacle | null>;

const ENTRY_NAMES = { 'pre-commit': ['reviewgate', 'zz-reviewgate'], 'pre-push': ['reviewgate-push', 'reviewgate.sh'] };

const offSwitch: FindObstacle = (place, hook, env) => {
  const script = activeScript(place, hook);
  const manager = hidingManager(script);
  const namesEntry = (list = ''): boolean => list.split(',').some((name) => ENTRY_NAMES[hook].includes(name.trim()));
  const switches = {
    REVIEWGATE: env.REVIEWGATE === '0',
    HUSKY: env.HUSKY === '0' && !!huskyFolder(place) && callsHusky(script),
    LEFTHOOK: manager === 'lefthook' && ['0', 'false'].includes(env.LEFTHOOK ?? ''),
    LEFTHOOK_EXCLUDE: manager === 'lefthook' && namesEntry(env.LEFTHOOK_EXCLUDE),
    SKIP: manager === 'pre-commit' && namesEntry(env.SKIP),
    SKIP_SIMPLE_GIT_HOOKS: env.SKIP_SIMPLE_GIT_HOOKS === '1' && script.includes('SKIP_SIMPLE_GIT_HOOKS'),
  };
  const [name] = Object.entries(switches).find(([, isSet]) => isSet) ?? [];
  return name ? { detail: `${name}=${env[name]} is set, so the gate is skipped`, mend: typed.unset(name) } : null;
};

const missingInterpreter: FindObstacle = (place, hook, env) => {
  for (const path of [join(place.dir, hook), earlierHook(place.dir, hook)]) {
    if (!path || !isExecutable(path)) continue;
    const [, first = '', second = ''] = /^#! *(\S+)(?: +(\S+))?/.exec(openTextFile(path).text) ?? [];
    const program = basename(first) === 'env' && !second.startsWith('-') ? second : first;
    // Git for Windows finds an interpreter by rules of its own.
    if (!program || !system.hasExecutableBit || findExecutable(program, env, place.repo.root)) continue;
    const shown = shownPath(place.repo.root, path);
    return { detail: `${shown} needs ${program}, which is not installed`, mend: `Install it, or remove ${shown}.` };
  }
  return null;
};

const preCommitRefuses: FindObstacle = async (place, hook, env) => {
  const script = activeScript(place, hook);
  if (hidingManager(script) !== 'pre-commit') return null;
  const python = /^INSTALL_PYTHON='?(.*?)'?$/m.exec(script)?.[1] ?? '';
  if (!isExecutable(python) && !findExecutable('pre-commit', env)) {
    return { detail: 'the hook calls pre-commit, which is not installed', mend: 'Install pre-commit.' };
  }
  const config = /--config=(.*?)'? --hook-type/.exec(script)?.[1] ?? '.pre-commit-config.yaml';
  if (!existsSync(resolve(place.repo.root, config))) {
    if (script.includes('--skip-on-missing-config') || env.PRE_COMMIT_ALLOW_NO_CONFIG) return null;
    return { detail: `pre-commit refuses to run with no ${config}`, mend: `pre-commit uninstall -t ${hook}` };
  }
  const { exitCode } = await runGit(place.repo, ['diff', '--quiet', '--no-ext-diff', '--', config], { okCodes: 'any' });
  if (exitCode !== 1) return null;
  return { detail: `pre-commit refuses to run while ${config} is unstaged`, mend: `git add ${typed.word(config)}` };
};

/** With no lefthook its script passes, unless `assert_lefthook_installed` has put an `exit 1` there. */
const lefthookMissing: FindObstacle = (place, hook, env) => {
  const script = activeScript(place, hook);
  if (hidingManager(script) !== 'lefthook') return null;
  if (runsAfterManager(place, hook) && !/^\s*exit 1$/m.test(script)) return null;
  const recorded = [...script.matchAll(/^\s*elif (.*lefthook\S*) -h/gm)].map(([, path = '']) => path);
  const programs = [env.LEFTHOOK_BIN ?? 'lefthook', 'node_modules/.bin/lefthook', ...recorded];
  if (programs.some((program) => findExecutable(program, env, place.repo.root))) return null;
  return { detail: 'the hook calls lefthook, which is not installed', mend: 'Install lefthook.' };
};

const lfsLeftOut: FindObstacle = async (place, hook, env) => {
  if (hook !== 'pre-push' || !(await usesLfs(place.repo))) return null;
  if (!findExecutable('git-lfs', env)) {
    return { detail: 'this clone has Git LFS objects, and git-lfs is not installed', mend: 'Install git-lfs.' };
  }
  if (pushHookCallsLfs(place)) return null;
  return {
    detail: 'it does not call Git LFS, so a push that skips the gate would upload no LFS object',
    mend: 'Run `reviewgate install`. In a hook that you wrote, add: git lfs pre-push "$@"',
  };
};

export async function findObstacle(place: HooksPlace, hook: HookName, env: Env): Promise<Obstacle | null> {
  for (const find of [offSwitch, missingInterpreter, preCommitRefuses, lefthookMissing, lfsLeftOut]) {
    const obstacle = await find(place, hook, env);
    if (obstacle) return obstacle;
  }
  return null;
}
