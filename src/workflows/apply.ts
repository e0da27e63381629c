import { UsageError } from '../core/errors.js';
import { type ApplyResult, applyFix } from '../git/apply.js';
import { unpackFix } from '../git/keep.js';
import type { Repo } from '../git/repo.js';
import { runningAgent } from '../models/author.js';
import type { Host } from '../review/host.js';
import type { SavedFix } from '../store/shapes.js';
import { openStore, type Store } from '../store/store.js';
import { openSettledRepo } from './hook.js';

function findSavedFix(repo: Repo, store: Store, run?: string): SavedFix {
  for (const key of store.fixes.keys().reverse()) {
    const saved = !run || key.startsWith(run) || key.endsWith(run) ? store.fixes.get(key) : null;
    if (saved && (run || saved.gitDir === repo.gitDir)) return saved;
  }
  throw new UsageError(
    run ? `run "${run}" saved no fix` : 'there is no saved fix',
    '`reviewgate run --fix` makes one.',
  );
}

/** A fix that version 0.1.0 saved does not say, so it is the person's unless its report shows that it passed cleanly. */
function whyOnlyAPerson(store: Store, { id, needsYes }: SavedFix): string[] {
  const isClean = (): boolean =>
    /^(it passed re-review|there is nobody to ask)/.test(store.runs.get(id)?.report.fix?.reason ?? '');
  return needsYes ?? (isClean() ? [] : ['it was held back when it was made']);
}

/** Applies the fix that `run` saved; by default the last one made in this worktree. */
export async function applySavedFix(
  host: Host,
  run?: string,
): Promise<(ApplyResult & { staged: boolean }) | { needsYes: string[] }> {
  const repo = await openSettledRepo(host);
  const store = openStore(repo, host.env, (who) => host.onProgress({ stage: 'note', who }));
  const saved = findSavedFix(repo, store, run);
  const needsYes = runningAgent(host.env) ? whyOnlyAPerson(store, saved) : [];
  if (needsYes.length > 0) return { needsYes };
  const { fix, stage } = saved;
  return { ...(await applyFix(repo, { ...(await unpackFix(repo, fix)), stage }, host.signal)), staged: stage };
}
