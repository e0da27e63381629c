import { findRepo } from '../git/repo.js';
import type { Host } from '../review/host.js';
import type { Outcome } from './conclude.js';
import { gate } from './gate.js';
import { runJob } from './run.js';

export interface Stop {
  conversation: string;
  /** The agent is stopping again after a Stop hook sent it back. */
  wasSentBack: boolean;
}

/** Reviews what an agent is about to hand over, and says whether it should go back to work. Null outside a repository. */
export async function gateStop(host: Host, stop: Stop): Promise<(Outcome & { sendBack: boolean }) | null> {
  if (!(await findRepo(host.cwd, host.env))) return null;
  const { ctx, request } = await runJob(host, { target: { kind: 'uncommitted' }, committedConfig: true });
  const outcome = await gate({ ctx, request: { ...request, hook: true, acceptsPasses: true, attempt: 'commit' } });
  const { cycles, maxCycles } = outcome.report;
  return { ...outcome, sendBack: ctx.ledger.attempts.sendsBack(stop, outcome.result === 'blocked', cycles, maxCycles) };
}
