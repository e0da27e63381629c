import { join } from 'node:path';
import { openTextFile } from '../edit/text-file.js';
import { hidingManager } from './after-manager.js';
import { uploadsLfsObjects } from './lfs.js';
import { leadingManager } from './managers/find.js';
import { earlierHook } from './own-hook.js';
import type { HooksPlace } from './place.js';

/** Whether any script on a push's way calls LFS. */
export function pushHookCallsLfs(place: HooksPlace): boolean {
  const hook = 'pre-push';
  const manager = leadingManager(place);
  const managed = manager?.runs(hook) ? manager.files(hook) : [];
  const paths = [join(place.dir, hook), join(place.dir, `${hook}.legacy`), earlierHook(place.dir, hook), ...managed];
  const scripts = paths.map((path) => (path ? openTextFile(path).text : ''));
  // lefthook calls LFS by itself.
  return scripts.some((script) => uploadsLfsObjects(script) || hidingManager(script) === 'lefthook');
}
