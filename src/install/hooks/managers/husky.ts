import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { openTextFile } from '../../edit/text-file.js';
import { callsGate } from '../entry.js';
import { HOOK_NAMES } from '../names.js';
import { activeScript, type HooksPlace } from '../place.js';
import { addToScript, addWorktreeStep, hasBlock, removeFromScript } from '../shell-script.js';
import { type FindManager, firstExisting } from './manager.js';

/** The folder of the user's scripts, if core.hooksPath is husky's: that folder before version 9, its `_` since. */
export function huskyFolder({ dir, kind }: HooksPlace): string | undefined {
  if (kind !== 'project') return undefined;
  if (basename(dir) === '_') return dirname(dir);
  return basename(dir) === '.husky' || existsSync(join(dir, '_', 'husky.sh')) ? dir : undefined;
}

export const callsHusky = (script: string): boolean => /\/(h|husky\.sh)"/.test(script);

export const findHusky: FindManager = (place) => {
  const active = huskyFolder(place);
  const folder = active ?? firstExisting(place, ['.husky']);
  if (!folder) return null;
  const holdsGitHooks = folder === place.dir;
  const postCheckout = join(folder, 'post-checkout');
  return {
    name: 'husky',
    files: (hook) => [join(folder, hook), postCheckout],
    runs(hook) {
      const script = active ? activeScript(place, hook) : '';
      // In `_`, a script that does not call husky's helper is Git LFS's, or the gate's stand-in.
      return holdsGitHooks ? script !== '' : callsHusky(script);
    },
    hasGate: (hook) => callsGate(openTextFile(join(folder, hook)).text, hook),
    async add(hook) {
      const path = join(folder, hook);
      // husky runs a script with `sh -e`. Before version 9 it does so from a helper that the script reads.
      const isRunByHusky = !holdsGitHooks || /^\s*\. .*\/husky\.sh/m.test(openTextFile(path).text);
      addToScript(path, hook, isRunByHusky ? 'sh -e "$0"' : '"$0"');
      if (!holdsGitHooks) addWorktreeStep(postCheckout);
      return [];
    },
    remove(hook) {
      const wasThere = removeFromScript(join(folder, hook), hook, folder);
      if (!HOOK_NAMES.some((other) => hasBlock(join(folder, other), other)))
        removeFromScript(postCheckout, 'post-checkout', folder);
      return wasThere;
    },
  };
};
