// The pre-push script of version 0.1.0 keeps Git LFS's own hook out, and stays in place until `install` runs again.
import { join } from 'node:path';
import type { Env } from '../../core/env.js';
import type { PushUpdate } from '../../git/push.js';
import { openRepo } from '../../git/repo.js';
import { runGit } from '../../git/run.js';
import { openTextFile } from '../edit/text-file.js';
import { hidingManager } from './after-manager.js';
import { uploadsLfsObjects, usesLfs } from './lfs.js';
import { leadingManager } from './managers/find.js';
import { earlierHook } from './own-hook.js';
import { type HooksPlace, hooksPlace } from './place.js';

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

/** Uploads a push's LFS objects if no hook does. Returns what LFS said if that failed. */
export async function uploadLeftOutObjects(
  { cwd, env }: { cwd: string; env: Env },
  updates: readonly PushUpdate[],
  remote: string,
): Promise<string | null> {
  if (updates.length === 0 || !(await usesLfs({ root: cwd, env }))) return null;
  const repo = await openRepo(cwd, env);
  if (pushHookCallsLfs(await hooksPlace(repo))) return null;
  const input = updates.map((ref) => `${ref.localRef} ${ref.localSha} ${ref.remoteRef} ${ref.remoteSha}\n`).join('');
  const { exitCode, stderr } = await runGit(repo, ['lfs', 'pre-push', remote], { input, okCodes: 'any' });
  return exitCode === 0 ? null : stderr.trim();
}
