import type { Config } from '../../config/types.js';
import type { Repo } from '../../git/repo.js';
import { describeLacking } from '../../git/scratch/local-content.js';
import { withScratch } from '../../git/scratch.js';
import type { Check } from './check.js';

/** Submodules and LFS files that `checks` would go without. Only running them would show whether they need those. */
export async function contentChecks(repo: Repo, { checks }: Config): Promise<Check[]> {
  if (checks.length === 0 || !repo.head) return [];
  const lacking = await withScratch(repo, repo.head.tree, (scratch) => scratch.fillFromClone());
  return describeLacking(lacking).map((each) => ({ state: 'warn', name: 'checks', ...each }));
}
