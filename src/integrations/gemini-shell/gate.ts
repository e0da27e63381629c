import { IncompleteError } from '../../core/errors.js';
import { digest } from '../../core/hash.js';
import type { Host } from '../../review/host.js';
import { gateOrQueue, type IsPushGated } from '../../workflows/background/commit.js';
import { commitJob } from '../../workflows/commit.js';
import type { Outcome } from '../../workflows/conclude.js';
import { MOST_RETRIES, openSettledRepo } from '../../workflows/hook.js';
import { gatePush } from '../../workflows/push.js';
import { type PlannedStep, type Simulated, simulate } from './simulate.js';

async function gateSimulated(
  caller: Host,
  simulated: Simulated,
  isPushGated: IsPushGated,
  willPush: boolean,
): Promise<Outcome | null> {
  const host = { ...caller, cwd: simulated.repo.root };
  if ('updates' in simulated) return gatePush(host, simulated);
  // No fixer: the agent's own `git add` has yet to run, so there is no index to stage a fix in.
  const job = await commitJob(host, await openSettledRepo(host), simulated.snapshot, simulated.replaces);
  // The push would wait anyway, and its advice would be about a commit that was never made.
  const config = { ...job.ctx.config, background: job.ctx.config.background && !willPush };
  return gateOrQueue({ ...job, ctx: { ...job.ctx, config }, parents: simulated.parents }, isPushGated);
}

/** Gates the commits and pushes of a command before it runs, up to the first that does not pass. */
export async function gateAhead(
  host: Host,
  steps: readonly PlannedStep[],
  isPushGated: IsPushGated,
): Promise<Outcome[]> {
  const startedAt = new Date();
  let simulated = await simulate(steps, host.env, startedAt);
  for (let retry = 0; retry < MOST_RETRIES; retry++) {
    const outcomes: Outcome[] = [];
    const lastPush = simulated.findLastIndex((each) => 'updates' in each);
    for (const [at, each] of simulated.entries()) {
      const outcome = await gateSimulated(host, each, isPushGated, at < lastPush);
      if (!outcome) continue;
      if (outcome.result !== 'passed') return [outcome];
      outcomes.push(outcome);
    }
    const now = await simulate(steps, host.env, startedAt);
    if (digest(now) === digest(simulated)) return outcomes;
    simulated = now;
  }
  throw new IncompleteError(
    'the files kept changing during the review',
    'Try again once nothing else is writing them.',
  );
}
