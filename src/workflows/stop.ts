import { findRepo } from '../git/repo.js';
import type { News } from '../report/background.js';
import type { Host } from '../review/host.js';
import { takeNews } from './background/news.js';
import type { Outcome } from './conclude.js';
import { gate } from './gate.js';
import { runJob } from './run.js';

export interface Stop {
  conversation: string;
  /** The agent is stopping again after a Stop hook sent it back. */
  wasSentBack: boolean;
}

/** Reviews what an agent is about to hand over, and says whether it should go back to work. Null outside a repository. */
export async function gateStop(
  host: Host,
  stop: Stop,
): Promise<(Outcome & { sendBack: boolean; news: News[] }) | null> {
  if (!(await findRepo(host.cwd, host.env))) return null;
  const { ctx, request } = await runJob(host, { target: { kind: 'uncommitted' }, committedConfig: true });
  const outcome = await gate({ ctx, request: { ...request, hook: true, acceptsPasses: true, attempt: 'commit' } });
  const { cycles, maxCycles } = outcome.report;
  // An agent's commit that was cut short is still in the work tree, and has just been judged there.
  const news = takeNews(ctx);
  const isBlocked = [outcome, ...news].some(({ result }) => result === 'blocked');
  return { ...outcome, news, sendBack: ctx.ledger.attempts.sendsBack(stop, isBlocked, cycles, maxCycles) };
}
