import { existsSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAtomic } from '../../core/atomic.js';
import { UsageError } from '../../core/errors.js';
import type { Repo } from '../../git/repo.js';
import { launcherPath } from './launcher.js';
import { configuredManagers, leadingManager } from './managers/find.js';
import { huskyFolder } from './managers/husky.js';
import { HOOK_NAMES, type HookName } from './names.js';
import { addOwnHook, removeOwnHook } from './own-hook.js';
import { hooksPlace } from './place.js';
import { addToScript, removeFromScript, takesBlock } from './shell-script.js';
import { shownPath } from './status.js';

/**
 * Adds the gate to the hook manager's config, if there is one, and to git's own hooks wherever that manager does not
 * run yet. No manager is asked to install itself: that would switch on hooks that the user has not chosen.
 * Returns what the user should know; `hookStatus` tells what came of it.
 */
export async function installHooks(repo: Repo, hooks: readonly HookName[], launcher: string): Promise<string[]> {
  const place = await hooksPlace(repo);
  if (existsSync(place.dir) && !statSync(place.dir).isDirectory()) {
    throw new UsageError(
      `git hooks are switched off: core.hooksPath is ${place.dir}, which is not a folder`,
      'See where it is set with `git config --show-origin core.hooksPath`, unset it, and run this again.',
    );
  }
  const manager = leadingManager(place);
  const notes: string[] = [];
  const edited = new Set<string>();
  for (const hook of hooks) {
    if (manager) {
      const had = manager.hasGate(hook);
      notes.push(...(await manager.add(hook)));
      if (!had && manager.hasGate(hook)) for (const file of manager.files(hook)) edited.add(file);
      if (manager.hasGate(hook) && manager.runs(hook)) continue;
    }
    const path = join(place.dir, hook);
    if (place.kind === 'own') addOwnHook(place.dir, hook, launcher);
    else if (place.kind === 'project' && !huskyFolder(place) && takesBlock(path, hook)) {
      addToScript(path, hook);
    }
  }
  writeAtomic(launcherPath(repo), launcher, 0o755);
  if (edited.size > 0) {
    const files = [...edited].map((file) => shownPath(repo.root, file)).join(', ');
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
    const managed = configuredManagers(place).map((manager) => manager.remove(hook));
    const scripted = place.kind === 'project' && removeFromScript(join(place.dir, hook), hook, dirname(place.dir));
    return own || scripted || managed.includes(true);
  });
  if (hooks.length < HOOK_NAMES.length) return removed;
  const optedIn = place.kind === 'shared' && existsSync(launcherPath(repo));
  rmSync(launcherPath(repo), { force: true });
  return optedIn ? [...hooks] : removed;
}
