import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { typed } from '../../core/platform/spelling.js';
import { oneLine } from '../../core/text.js';
import { type ConfigHook, configHooks } from '../../git/config-hooks.js';
import type { Repo } from '../../git/repo.js';
import { git } from '../../git/run.js';
import { isInside, openTextFile } from '../edit/text-file.js';
import { hidingManager, runsAfterManager } from './after-manager.js';
import { callsGate, optInEntry, PROBE, portableEntry } from './entry.js';
import { launcherPath } from './launcher.js';
import { leadingManager } from './managers/find.js';
import { huskyFolder } from './managers/husky.js';
import { findPreCommit } from './managers/pre-commit.js';
import { HOOK_NAMES, type HookName } from './names.js';
import { earlierHook, isOwnHook } from './own-hook.js';
import { activeScript, type HooksPlace, hooksPlace, isExecutable, withLastingConfig } from './place.js';
import { earlyExit, takesBlock } from './shell-script.js';

export interface HookStatus {
  name: HookName;
  active: boolean;
  detail: string;
  mend: string | null;
  /** The hook in git's config that runs the gate, if one does. */
  inConfig?: ConfigHook & { isRepeated: boolean };
}

/** A path as the user would write it. */
export function shownPath(root: string, path: string): string {
  return isInside(root, path) ? relative(root, path) : path;
}

/** The pre-commit framework has put its own script in place, and runs the gate's first. */
export function runsBeforePreCommit(place: HooksPlace, hook: HookName): boolean {
  const legacy = join(place.dir, `${hook}.legacy`);
  const { text } = openTextFile(legacy);
  const isRun = hidingManager(activeScript(place, hook)) === 'pre-commit' && isExecutable(legacy) && isOwnHook(text);
  // The script of version 0.1.0 leaves the review to an entry in the config.
  return isRun && (text.includes(PROBE) || !findPreCommit(place)?.hasGate(hook));
}

function describeScript(place: HooksPlace, name: HookName): HookStatus {
  const on = (detail: string): HookStatus => ({ name, active: true, detail, mend: null });
  const off = (detail: string, mend: string): HookStatus => ({ name, active: false, detail, mend });
  const path = join(place.dir, name);
  const shown = shownPath(place.repo.root, path);
  const script = activeScript(place, name);
  if (isOwnHook(script)) return on(earlierHook(place.dir, name) ? `${shown}, after the hook that was there` : shown);

  const hider = hidingManager(script);
  if (runsAfterManager(place, name)) return on(`${shown}, after ${hider}`);
  if (runsBeforePreCommit(place, name)) return on(`${shown}.legacy, before the hooks of pre-commit`);

  const blockFile = join(huskyFolder(place) ?? place.dir, name);
  const exit = earlyExit(openTextFile(blockFile).text, name);
  if (exit) {
    return off(
      `${shownPath(place.repo.root, blockFile)} can end before the gate: ${oneLine(exit, 80)}`,
      'reviewgate install',
    );
  }
  const manager = leadingManager(place);
  if (manager?.hasGate(name) && manager.runs(name)) {
    return on(`${manager.files(name).map((file) => shownPath(place.repo.root, file))[0]}, run by ${manager.name}`);
  }
  const optedIn = existsSync(launcherPath(place.repo));
  if (callsGate(script, name)) {
    return place.kind !== 'shared' || optedIn ? on(shown) : off('not switched on in this clone', 'reviewgate install');
  }
  const { text } = openTextFile(path);
  if ((isOwnHook(text) || callsGate(text, name)) && !isExecutable(path)) {
    return off(`${shown} is not executable, so git passes it over`, `chmod +x ${typed.word(path)}`);
  }
  if (manager?.hasGate(name) && (place.kind === 'own' || huskyFolder(place))) {
    return off(`${manager.name} lists the gate, but has not set up this hook here`, 'reviewgate install');
  }
  if (place.kind === 'shared') {
    return off(
      `core.hooksPath is ${place.dir}, which other repositories may share, so reviewgate does not write there`,
      `${optedIn ? 'Add' : 'Run `reviewgate install`, and add'} this line to ${path} (an executable sh script); ` +
        `it acts only where reviewgate is installed:\n${optInEntry(name)}`,
    );
  }
  if (place.kind === 'project' && !takesBlock(path, name)) {
    return off(
      `${shown} is not a shell script of its own, so it was left alone`,
      `Have it run this last:\n${portableEntry(`${name} "$@"`)}`,
    );
  }
  return off(text ? `${shown} does not run the gate` : 'not installed', 'reviewgate install');
}

/** The hooks that git's config defines for this event: those that call the gate, and the others. */
async function hooksInConfig({ root, env }: Repo, name: HookName): Promise<Record<'gates' | 'others', ConfigHook[]>> {
  const hooks = await configHooks({ root, env: withLastingConfig(env) }, name);
  const gates = hooks.filter(({ command }) => callsGate(command, name));
  return { gates, others: hooks.filter((hook) => !gates.includes(hook)) };
}

/** Whether a command line is one call, or one of the gate's own entries, and nothing more. */
export function isSingleCall(command: string, name: HookName): boolean {
  return [portableEntry(name), optInEntry(name)].includes(command) || !/[;&|`\n]|\$\(/.test(command);
}

/**
 * Whether git's config runs the gate wherever a script would, and stops whatever the gate stops. A script serves every
 * worktree and branch, which a setting may not; and after `;` or `||` the gate's exit code is lost.
 */
export async function configReplacesScript(repo: Repo, name: HookName): Promise<boolean> {
  const { gates } = await hooksInConfig(repo, name);
  const binding = gates.filter(
    ({ command }) => isSingleCall(command, name) || command.split('&&').every((part) => isSingleCall(part, name)),
  );
  if (binding.length === 0) return false;
  const query = ['config', '--show-scope', '--name-only', '--list'];
  const keys = (await git({ root: repo.root, env: withLastingConfig(repo.env) }, query)).split('\n');
  if (keys.some((key) => key.includes('\tincludeif.onbranch:'))) return false;
  return binding.some((hook) => !keys.some((key) => key.startsWith(`worktree\thook.${hook.name}.`)));
}

const inGitConfig = (hooks: readonly ConfigHook[]): string =>
  `${hooks.map(({ name }) => `hook.${name}`).join(', ')} in git's config`;

async function describeHook(place: HooksPlace, name: HookName): Promise<HookStatus> {
  const script = describeScript(place, name);
  const { gates, others } = await hooksInConfig(place.repo, name);
  const optedIn = existsSync(launcherPath(place.repo));
  const acting = gates.filter(({ command }) => optedIn || !command.includes(optInEntry(name)));
  const [gate] = acting;
  if (!gate) {
    const isAfterOthers = script.active && others.length > 0;
    return isAfterOthers ? { ...script, detail: `${script.detail}, after ${inGitConfig(others)}` } : script;
  }
  const detail = inGitConfig(acting) + (script.active ? `, and ${script.detail}` : '');
  const inConfig = { ...gate, isRepeated: script.active || acting.length > 1 };
  return { name, active: true, detail, mend: null, inConfig };
}

/** Whether git really reaches the gate, for each hook. */
export async function hookStatus(repo: Repo): Promise<HookStatus[]> {
  const place = await hooksPlace(repo);
  return Promise.all(HOOK_NAMES.map((name) => describeHook(place, name)));
}
