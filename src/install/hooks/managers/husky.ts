import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { openTextFile } from '../../edit/text-file.js';
import { callsGate } from '../entry.js';
import { activeScript, type HooksPlace } from '../place.js';
import { addToScript, removeFromScript } from '../shell-script.js';
import { type FindManager, firstExisting } from './manager.js';

/** The folder of the user's scripts, if core.hooksPath is husky's: that folder before version 9, its `_` since. */
export function huskyFolder({ dir, kind }: HooksPlace): string | undefined {
  if (kind !== 'project') return undefined;
  if (basename(dir) === '_') return dirname(dir);
  return basename(dir) === '.husky' || existsSync(join(dir, '_', 'husky.sh')) ? dir : undefined;
}

export const findHusky: FindManager = (place) => {
  const active = huskyFolder(place);
  const folder = active ?? firstExisting(place, ['.husky']);
  if (!folder) return null;
  return {
    name: 'husky',
    activate: 'npx husky',
    files: (hook) => [join(folder, hook)],
    runs: (hook) => active !== undefined && activeScript(place, hook) !== '',
    hasGate: (hook) => callsGate(openTextFile(join(folder, hook)).text, hook),
    async add(hook) {
      addToScript(join(folder, hook), hook, folder === place.dir ? '"$0"' : 'sh -e "$0"');
      return [];
    },
    remove: (hook) => removeFromScript(join(folder, hook), hook, folder),
  };
};
