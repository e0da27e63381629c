// What came of background reviews, for whoever has not heard of it yet.
import { existsSync } from 'node:fs';
import { Queue, type Result } from '../../background/queue.js';
import type { Config } from '../../config/types.js';
import { decide } from '../../findings/decide.js';
import type { Repo } from '../../git/repo.js';
import type { News } from '../../report/background.js';
import type { Context } from '../../review/context.js';
import type { Store } from '../../store/store.js';

export function asNews(store: Store, config: Config, { run, review }: Result): News {
  const label = store.runs.get(run)?.report.target.label ?? 'a commit';
  return { ...decide(review, config, store.rulings()), label, run, failure: review.complete ? null : review.reason };
}

/** Each result is given once, as today's dismissals leave it, and by default in the worktree that it came from. */
export function takeNews(
  { store, repo, config }: Context<Repo>,
  isWanted = ({ root }: Result): boolean => root === repo.root || !existsSync(root),
): News[] {
  const queue = new Queue(store);
  const untold = queue.results().filter((result) => !result.isTold && isWanted(result));
  queue.markTold(untold);
  return untold.filter(({ isUncommitted }) => !isUncommitted).map((result) => asNews(store, config, result));
}
