import { existsSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAtomic } from '../../core/atomic.js';
import { UsageError } from '../../core/errors.js';
import type { Repo } from '../../git/repo.js';
import { openTextFile } from '../edit/text-file.js';
import { addAfterManager, hidingManager, removeAfterManager } from './after-manager.js';
import { launcherPath } from './launcher.js';
import { handPushHookToLfs } from './lfs.js';
import { configuredManagers, leadingManager } from './managers/find.js';
import { huskyFolder } from './managers/husky.js';
import { HOOK_NAMES, type HookName } from './names.js';
import { addOwnHook, removeOwnHook } from './own-hook.js';
import { activeScript, hooksPlace } from './place.js';
import { spareFolder } from './program.js';
import { addToScript, removeFromScript, takesBlock } from './shell-script.js';
import { configReplacesScript, shownPath } from './status.js';
import { gateHuskyWorktrees, ungateHuskyWorktrees } from './worktrees.js';

/**
 * Adds the gate to the hook manager's config, if there is one, and to git's own hooks wherever that manager does not
 * run yet or hides edits. No manager is asked to install itself: that would switch on hooks that the user has not
 * chosen. Where git's config runs the gate, a script would run it a second time.
 * Returns what the user should know; `hookStatus` tells what came of it.
 */
export async function installHooks(repo: Repo, wanted: readonly HookName[], launcher: string): Promise<string[]> {
  const place = await hooksPlace(repo);
  const inConfig: HookName[] = [];
  for (const hook of wanted) if (await configReplacesScript(repo, hook)) inConfig.push(hook);
  const hooks = wanted.filter((hook) => !inConfig.includes(hook));
  if (hooks.length > 0 && existsSync(place.dir) && !statSync(place.dir).isDirectory()) {
    throw new UsageError(
      `git hooks are switched off: core.hooksPath is ${place.dir}, which is not a folder`,
      'See where it is set with `git config --show-origin core.hooksPath`, unset it, and run this again.',
    );
  }
  const manager = leadingManager(place);
  const sharedFiles = [...new Set(hooks.flatMap((hook) => manager?.files(hook) ?? []))].map(openTextFile);
  const notes: string[] = [];
  for (const hook of inConfig) {
    removeOwnHook(join(repo.commonDir, 'hooks'), hook);
    removeAfterManager(place, hook);
    if (hook === 'pre-push' && !existsSync(join(place.dir, hook))) await handPushHookToLfs(repo);
    notes.push(`git's config runs the gate at ${hook}, so it gets no script. A git before 2.54 will not run it.`);
  }
  for (const hook of hooks) {
    notes.push(...((await manager?.add(hook)) ?? []));
    const managerRunsGate = manager?.hasGate(hook) && manager.runs(hook);
    const path = join(place.dir, hook);
    if (place.kind === 'own' && (!managerRunsGate || hidingManager(activeScript(place, hook)))) {
      addOwnHook(place.dir, hook, launcher);
      addAfterManager(place, hook);
    } else if (place.kind === 'project' && !managerRunsGate && !huskyFolder(place) && takesBlock(path, hook)) {
      addToScript(path, hook);
    }
  }
  await gateHuskyWorktrees(place, hooks);
  writeAtomic(launcherPath(repo), launcher, 0o755);
  const edited = sharedFiles.filter(({ path, text }) => openTextFile(path).text !== text);
  if (edited.length > 0) {
    const files = edited.map(({ path }) => shownPath(repo.root, path)).join(', ');
    notes.unshift(`Added the gate to ${files}. Commit that to share it; it holds no path of this machine.`);
  }
  return [...new Set(notes)];
}

/** Takes out only what `installHooks` put in, from every place where it may be. Returns the hooks that were there. */
export async function uninstallHooks(repo: Repo, hooks: readonly HookName[]): Promise<HookName[]> {
  const place = await hooksPlace(repo);
  const ownDir = join(repo.commonDir, 'hooks');
  const removed = hooks.filter((hook) => {
    // First, so that a manager finds its own script back in place.
    const own = removeOwnHook(ownDir, hook);
    const afterManager = removeAfterManager(place, hook);
    const managed = configuredManagers(place).map((manager) => manager.remove(hook));
    const scripted = place.kind === 'project' && removeFromScript(join(place.dir, hook), hook, dirname(place.dir));
    return own || afterManager || scripted || managed.includes(true);
  });
  await ungateHuskyWorktrees(place, hooks);
  if (removed.includes('pre-push') && !existsSync(join(place.dir, 'pre-push'))) await handPushHookToLfs(repo);
  if (hooks.length < HOOK_NAMES.length) return removed;
  const optedIn = place.kind === 'shared' && existsSync(launcherPath(repo));
  rmSync(launcherPath(repo), { force: true });
  rmSync(spareFolder(repo.stateDir), { recursive: true, force: true });
  return optedIn ? [...hooks] : removed;
}
