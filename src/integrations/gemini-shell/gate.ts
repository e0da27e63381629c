import { loadConfig } from '../../config/load.js';
import { IncompleteError } from '../../core/errors.js';
import { digest } from '../../core/hash.js';
import { gateChange } from '../../gate/change.js';
import { MOST_LOOKS } from '../../gate/commit.js';
import type { Host, Outcome } from '../../gate/host.js';
import { gatePush } from '../../gate/push.js';
import { committedTree, openSettledRepo } from '../../gate/repo.js';
import { openSession } from '../../gate/session.js';
import { changeSubject } from '../../gate/subject.js';
import { findRepo } from '../../git/repo.js';
import { type PlannedStep, type Simulated, simulate } from './simulate.js';

async function* gateForeseen(caller: Host, foreseen: Simulated): AsyncGenerator<Outcome> {
  const host = { ...caller, cwd: foreseen.repo.root };
  if ('updates' in foreseen) return yield* gatePush(host, foreseen.updates, foreseen.remote);
  const repo = await openSettledRepo(host);
  const session = await openSession(host, {}, { repo, configBase: committedTree(repo) });
  // No fixer: the agent's own `git add` has yet to run, so there is no index to stage a fix in.
  yield gateChange(session, await changeSubject(repo, foreseen.snapshot), { delivery: null, fixCommand: null });
}

/** Gates the commits and pushes of a command before it runs, up to the first that does not pass. */
export async function gateAhead(host: Host, steps: readonly PlannedStep[]): Promise<Outcome[]> {
  const startedAt = new Date();
  let foreseen = await simulate(steps, host.env, startedAt);
  for (let look = 1; look <= MOST_LOOKS; look++) {
    const outcomes: Outcome[] = [];
    for (const each of foreseen) {
      for await (const outcome of gateForeseen(host, each)) {
        if (outcome.result !== 'passed') return [outcome];
        outcomes.push(outcome);
      }
    }
    const now = await simulate(steps, host.env, startedAt);
    if (digest(now) === digest(foreseen)) return outcomes;
    foreseen = now;
  }
  throw new IncompleteError(
    'the files kept changing during the review',
    'Try again once nothing else is writing them.',
  );
}

/** Whether the committed config lets a change through when the gate breaks down. One that cannot be read does not. */
export async function onlyWarns({ cwd, env }: Pick<Host, 'cwd' | 'env'>): Promise<boolean> {
  try {
    const repo = await findRepo(cwd, env);
    const { config } = await loadConfig({
      repo,
      cwd,
      env,
      base: repo ? committedTree(repo) : undefined,
      overrides: {},
    });
    return config.onError === 'warn';
  } catch {
    return false;
  }
}
