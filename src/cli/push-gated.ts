import { join } from 'node:path';
import type { Repo } from '../git/repo.js';
import { isOwnHook } from '../install/hooks/own-hook.js';
import { activeScript } from '../install/hooks/place.js';

/** Whether a push from here reaches the gate. The usual case is answered without git, since the commit is waiting. */
export async function isPushGated(repo: Repo): Promise<boolean> {
  const isUsual = repo.hooksDir === join(repo.commonDir, 'hooks') && !repo.env.GIT_CONFIG_PARAMETERS;
  if (isUsual && isOwnHook(activeScript({ repo, dir: repo.hooksDir, kind: 'own' }, 'pre-push'))) return true;
  const { hookStatus } = await import('../install/hooks/status.js');
  return (await hookStatus(repo)).some(({ name, active }) => name === 'pre-push' && active);
}
