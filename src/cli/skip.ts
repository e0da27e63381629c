import type { Env } from '../core/env.js';
import { EXIT, type Invocation, tell } from './io.js';

/** `git -c reviewgate.skip=true` is for the shells that cannot set a variable for one command. */
export function isSwitchedOff(env: Env): boolean {
  return env.REVIEWGATE === '0' || /(^| )'reviewgate\.skip'='true'/i.test(env.GIT_CONFIG_PARAMETERS ?? '');
}

/** Says and records that `REVIEWGATE=0` switched a hook off. */
export async function skipHook({ cwd, env }: Invocation, name: string): Promise<number> {
  const [{ findRepo }, { recordSkip }] = await Promise.all([import('../git/repo.js'), import('../store/skips.js')]);
  tell(`reviewgate: ${name} skipped (REVIEWGATE=0)`);
  try {
    const repo = await findRepo(cwd, env);
    if (repo) recordSkip(repo.stateDir, name);
  } catch {
    tell('reviewgate: the skip could not be recorded');
  }
  return EXIT.ok;
}
