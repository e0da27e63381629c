import { existsSync } from 'node:fs';
import { describeObjects, unpackObjects } from '../objects.js';
import type { Repo } from '../repo.js';
import { readContent } from './disk.js';
import { blobId, type IndexStep, readEntries, stateIn, writeEntries } from './entries.js';
import { editIndex, indexesInForce, isTemporaryIndex } from './index-file.js';
import { Journal, type JournalEntry } from './journal.js';

/** The fix's new files that are not staged. Empty unless the rest of the fix is staged and not yet committed. */
async function leftOut(repo: Repo, { index }: JournalEntry): Promise<IndexStep[]> {
  const added = index.filter(({ from, path }) => from === null && readContent(repo.root, path) !== null);
  const rest = index.filter(({ from }) => from !== null);
  if (added.length === 0) return [];
  const names = rest.map(({ path }) => `HEAD:${path}`);
  const [entries, committed] = await Promise.all([readEntries(repo), describeObjects(repo, names)]);
  const isRetry =
    rest.every(({ path, to }) => stateIn(entries, path) === to) &&
    rest.some(({ to }, at) => (to && blobId(to)) !== (committed[at]?.id ?? null));
  return isRetry ? added.filter(({ path }) => !entries.has(path)) : [];
}

/**
 * When `git commit -a` or `git commit <path>` fails after a fix, git drops its index, and the fix's new files are left
 * untracked. The retry would commit the fix without them, so they are staged again. Returns their paths.
 */
export async function restageNewFiles(repo: Repo): Promise<string[]> {
  const journal = new Journal(repo);
  if (!isTemporaryIndex(repo) || !existsSync(journal.lastFix)) return [];
  return journal.locked(async () => {
    const fix = journal.read(journal.lastFix);
    if (!fix || fix === 'damaged' || !fix.temporary) return [];
    const steps = await leftOut(repo, fix);
    if (steps.length === 0) return [];
    await unpackObjects(repo, fix.objects);
    journal.open();
    try {
      for (const file of indexesInForce(repo)) {
        await editIndex(repo, file, journal.pending, (draft) => writeEntries(repo, draft, steps));
      }
    } finally {
      journal.close();
    }
    return steps.map(({ path }) => path);
  });
}
