// What can excuse a local check's hit besides the config: the base, and what this clone's hook has excused.
import { type Grounds, MARKERS } from '../checks/excuses.js';
import { linesHolding } from '../git/grep.js';
import type { Context } from './context.js';
import type { Request } from './request.js';

export type Asker = Pick<Context, 'repo'> & Partial<Pick<Context, 'ledger'>>;
export type Asked = Pick<Request, 'change' | 'personCommits' | 'previous'>;

/** Whether a person stands behind the marked line with this key. Nobody does in a pull request. */
export function isCommittedByPerson(
  { ledger }: Asker,
  { change, personCommits, previous }: Asked,
  key: string,
): boolean {
  if (change.snapshot.kind === 'pr') return false;
  // A fix keeps the markers of the commit that it mends, and gains none of its own.
  const wasExcused = previous?.review.excused?.some((excuse) => excuse.key === key);
  return !!(personCommits || wasExcused || ledger?.excuses.find(key));
}

export function groundsFor(asker: Asker, asked: Asked): Grounds {
  const { repo, ledger } = asker;
  if (!repo) return {};
  const { kind, base } = asked.change.snapshot;
  // An audit takes every line as new, and so has no base but what is committed.
  const tree = kind === 'audit' ? (repo.head?.tree ?? base) : base;
  let marked: Promise<Set<string>> | undefined;
  return {
    markedInBase: () => (marked ??= linesHolding(repo, tree, MARKERS)),
    isCommittedByPerson: (key) => isCommittedByPerson(asker, asked, key),
    // A push is judged under the config from before its first commit, which may be the one that added the entry.
    allowedAtCommit: (key) => (kind === 'push' ? ledger?.excuses.find(key)?.reason : undefined),
  };
}
