import type { Config } from '../config/types.js';
import type { ChangedFile, FileDiff, Snapshot } from '../core/change.js';
import { globMatcher } from '../core/glob.js';
import { listChanges } from '../git/changes.js';
import type { Repo } from '../git/repo.js';
import type { Mode } from '../prompt/lenses.js';
import type { Review } from '../store/shapes.js';
import { loadLimits, refuseTooManyFiles } from './capacity.js';

/** What is reviewed. An audit and a document are changes in which every line is new. */
export interface Subject {
  mode: Mode;
  snapshot: Snapshot;
  changes: ChangedFile[];
  /** Set for a document, which is in no tree. */
  document: FileDiff | null;
}

/** An earlier review of an earlier state of the same change. */
export interface Previous {
  head: string;
  review: Review;
}

export async function changeSubject(repo: Repo, snapshot: Snapshot): Promise<Subject> {
  const changes = await listChanges(repo, snapshot.base, snapshot.head, snapshot.paths);
  return { mode: 'change', snapshot, changes, document: null };
}

export function pathsOf(changes: readonly ChangedFile[]): Set<string> {
  return new Set(changes.flatMap((change) => [change.path, change.oldPath]));
}

/** The subject after a fix: the files that it had, and any others that the fix touched. */
export async function movedTo(
  repo: Repo,
  subject: Subject,
  head: string,
  touched: readonly ChangedFile[],
): Promise<Subject> {
  const wanted = pathsOf([...subject.changes, ...touched]);
  const changes = await listChanges(repo, subject.snapshot.base, head);
  return {
    ...subject,
    snapshot: { ...subject.snapshot, head },
    changes: changes.filter((change) => wanted.has(change.path) || wanted.has(change.oldPath)),
  };
}

export async function diffsOf(repo: Repo | null, subject: Subject, config: Config): Promise<FileDiff[]> {
  if (subject.document) return [subject.document];
  if (!repo) return [];
  const { readDiffs, TooMuchTextError } = await import('../git/diff.js');
  const { snapshot, changes, mode } = subject;
  if (mode === 'change') refuseTooManyFiles(config, changes);
  const limits = loadLimits(config, mode);
  try {
    return await readDiffs(repo, snapshot.base, snapshot.head, changes, limits);
  } catch (error) {
    if (!(error instanceof TooMuchTextError)) throw error;
    // Ignored files are read only for the local checks, and only while there is room.
    const isIgnored = globMatcher(config.ignore);
    const leavesUnread = ({ path, oldPath }: ChangedFile): boolean => isIgnored(path) && isIgnored(oldPath);
    if (!changes.some(leavesUnread)) throw error;
    return readDiffs(repo, snapshot.base, snapshot.head, changes, { ...limits, leavesUnread });
  }
}
