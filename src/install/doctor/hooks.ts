import { existsSync } from 'node:fs';
import type { Env } from '../../core/env.js';
import { packageFile, packageVersion, pathFrom } from '../../core/paths.js';
import { asGitHook } from '../../git/config-hooks.js';
import type { Repo } from '../../git/repo.js';
import { wantedHooks } from '../../store/install-record.js';
import { hidingManager, runsAfterManager } from '../hooks/after-manager.js';
import { PROBE } from '../hooks/entry.js';
import { leadingManager } from '../hooks/managers/find.js';
import type { HookName } from '../hooks/names.js';
import { activeScript, type HooksPlace, hooksPlace } from '../hooks/place.js';
import { spareFolder } from '../hooks/program.js';
import { savedEditsFolder } from '../hooks/saved-edits.js';
import {
  configReplacesScript,
  type HookStatus,
  hookStatus,
  isSingleCall,
  runsBeforePreCommit,
} from '../hooks/status.js';
import type { Check } from './check.js';
import { findObstacle } from './hook-obstacles.js';
import { commitEnv, type ProbeResult, probeHook, runProbe } from './hook-probe.js';

const MOST_OUTPUT_LINES = 6;

export function hookCheck({ name, active, detail, mend }: HookStatus, wanted: boolean): Check {
  return { state: active ? 'ok' : wanted ? 'fail' : 'warn', name, detail, mend };
}

/** What is wrong with the copy of reviewgate that a hook has started, if anything. */
function describeOtherCopy(result: Exclude<ProbeResult, { reached: 'nothing' }>, repo: Repo): string | null {
  if (result.reached === 'older-version') return 'an older copy of reviewgate';
  const isOurs = [packageFile(), spareFolder(repo.stateDir)].some((folder) => pathFrom(folder, result.folder) === '');
  const isSame = isOurs && result.version === packageVersion();
  return isSame ? null : `another copy of reviewgate: ${result.version}, in ${result.folder}`;
}

/** Of a command in git's config, only a plain call of the gate is started: anything more is the user's own. */
function probeConfigHook({ repo }: HooksPlace, name: HookName, command: string): Promise<ProbeResult> | null {
  return isSingleCall(command, name) ? runProbe(asGitHook(command, [PROBE]), repo.root, repo.env) : null;
}

/** Takes a hook whose files call the gate, and finds out whether they would get that far. */
async function checkActiveHook(place: HooksPlace, { name, detail, inConfig }: HookStatus, env: Env): Promise<Check> {
  const obstacle = await findObstacle(place, name, commitEnv(env));
  if (obstacle) return { state: 'fail', name, ...obstacle };

  if (inConfig?.isRepeated) {
    const mend = (await configReplacesScript(place.repo, name))
      ? 'Run `reviewgate install`, which takes its own script out, or remove one of them.'
      : `Take the gate out of hook.${inConfig.name}.command, which may not stop all that a script does.`;
    return { state: 'warn', name, detail: `${detail}: the gate runs twice`, mend };
  }
  const result = await (inConfig ? probeConfigHook(place, name, inConfig.command) : probeHook(place, name));
  if (!result) return { state: 'ok', name, detail: `${detail} (not started, since it runs other commands too)` };
  if (result.reached === 'nothing') {
    const said = result.output.split('\n').slice(0, MOST_OUTPUT_LINES).join('\n');
    const mend = said
      ? 'reviewgate install'
      : "Look for an `exit` or an off switch in what it reads first, such as HUSKY=0 in husky's init.sh.";
    return {
      state: 'fail',
      name,
      detail: `${detail}: started, it does not reach the gate${said && `:\n${said}`}`,
      mend: inConfig
        ? `Correct hook.${inConfig.name}.command, or remove that hook and run \`reviewgate install\`.`
        : mend,
    };
  }
  const warn = (why: string): Check => ({
    state: 'warn',
    name,
    detail: `${detail}: ${why}`,
    mend: 'reviewgate install',
  });
  const hider = hidingManager(activeScript(place, name));
  const hidesEdits = hider === 'pre-commit' || (hider === 'lefthook' && name === 'pre-commit');
  if (hidesEdits && !inConfig && !runsAfterManager(place, name) && !runsBeforePreCommit(place, name)) {
    return warn('the review waits while unstaged edits are hidden');
  }
  const otherCopy = describeOtherCopy(result, place.repo);
  return otherCopy ? warn(`it runs ${otherCopy}`) : { state: 'ok', name, detail };
}

export async function hookChecks(repo: Repo | null, env: Env): Promise<Check[]> {
  if (!repo) return [{ state: 'warn', name: 'hooks', detail: 'not checked, since this is not a git work tree' }];
  const place = await hooksPlace(repo);
  // A project that lists the gate wants its commits gated, in a clone that has never run `install` too.
  const wanted = [...wantedHooks(repo), ...(leadingManager(place)?.hasGate('pre-commit') ? ['pre-commit'] : [])];
  const checks: Check[] = [];
  for (const status of await hookStatus(repo)) {
    checks.push(
      status.active ? await checkActiveHook(place, status, env) : hookCheck(status, wanted.includes(status.name)),
    );
  }
  if (existsSync(savedEditsFolder(repo))) {
    const detail = `files that were saved during a review have copies in ${savedEditsFolder(repo)}`;
    checks.push({ state: 'warn', name: 'hooks', detail, mend: 'Take what you are missing, and delete that folder.' });
  }
  return checks;
}
