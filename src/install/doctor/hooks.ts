import type { Env } from '../../core/env.js';
import type { Repo } from '../../git/repo.js';
import { wantedHooks } from '../../store/install-record.js';
import { launchesAnotherCopy } from '../hooks/launcher.js';
import { type HookStatus, hookStatus } from '../hooks/status.js';
import type { Check } from './check.js';

export function hookCheck({ name, active, detail, mend }: HookStatus, wanted: boolean): Check {
  return { state: active ? 'ok' : wanted ? 'fail' : 'warn', name, detail, mend };
}

export async function hookChecks(repo: Repo | null, env: Env): Promise<Check[]> {
  if (!repo) return [{ state: 'warn', name: 'hooks', detail: 'not checked, since this is not a git work tree' }];
  const wanted = wantedHooks(repo);
  const checks = (await hookStatus(repo)).map((status) => hookCheck(status, wanted.includes(status.name)));
  const warn = (detail: string, mend: string): void => {
    checks.push({ state: 'warn', name: 'hooks', detail, mend });
  };
  if (launchesAnotherCopy(repo)) warn('set up by another copy of reviewgate', 'reviewgate install');
  if (env.REVIEWGATE === '0') warn('REVIEWGATE=0 is set, so they are skipped', 'unset REVIEWGATE');
  return checks;
}
