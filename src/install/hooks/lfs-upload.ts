// The pre-push script of version 0.1.0 keeps Git LFS's own hook out, and stays in place until `install` runs again.
import { join } from 'node:path';
import type { PushUpdate } from '../../git/push.js';
import type { Repo } from '../../git/repo.js';
import { runGit } from '../../git/run.js';
import { openTextFile } from '../edit/text-file.js';
import { uploadsLfsObjects, usesLfs } from './lfs.js';
import { hooksPlace } from './place.js';

/** Uploads a push's LFS objects if no hook does. Returns what LFS said if that failed. */
export async function uploadLeftOutObjects(
  repo: Repo,
  updates: readonly PushUpdate[],
  remote: string,
): Promise<string | null> {
  // Today's script calls LFS, which is known without git, and without loading the hook managers.
  if (updates.length === 0 || uploadsLfsObjects(openTextFile(join(repo.hooksDir, 'pre-push')).text)) return null;
  if (!(await usesLfs(repo))) return null;
  const { pushHookCallsLfs } = await import('./lfs-callers.js');
  if (pushHookCallsLfs(await hooksPlace(repo))) return null;
  const input = updates.map((ref) => `${ref.localRef} ${ref.localSha} ${ref.remoteRef} ${ref.remoteSha}\n`).join('');
  const { exitCode, stderr } = await runGit(repo, ['lfs', 'pre-push', remote], { input, okCodes: 'any' });
  return exitCode === 0 ? null : stderr.trim();
}
