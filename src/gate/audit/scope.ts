import { posix } from 'node:path';
import { UsageError } from '../../core/errors.js';
import { digest } from '../../core/hash.js';
import type { AuditResult, FileResult } from '../../core/report.js';
import type { Repo } from '../../git/repo.js';
import { takeSnapshot } from '../../git/snapshot.js';
import { isSourcePath } from '../../prompt/path-kinds.js';
import { wholeTree } from '../fix/existing.js';
import type { Subject } from '../subject.js';

export interface Scope {
  paths?: string[];
  /** File endings to audit in place of the known source ones. */
  ext?: string[];
  shard?: NonNullable<AuditResult['shard']>;
}

/** By the path alone, so that every machine agrees and a file stays in its shard as it changes. */
function isInShard(path: string, shard: Scope['shard']): boolean {
  return !shard || Number.parseInt(digest(path).slice(0, 8), 16) % shard.of === shard.index - 1;
}

/** The tracked files to audit, as they are on disk, and the others in scope with the reason that they are not. */
export async function auditScope(
  repo: Repo,
  { paths = [], ext, shard }: Scope,
): Promise<{ subject: Subject; others: FileResult[] }> {
  const snapshot = await takeSnapshot(repo, { kind: 'unstaged' }, paths);
  const whole = await wholeTree(repo, snapshot.head, 'audit', snapshot.paths);
  const named = new Set(paths.map((path) => posix.normalize(repo.prefix + path)));
  const endings = ext?.map((ending) => `.${ending.replace(/^\*?\./, '').toLowerCase()}`);
  const isWanted = (path: string): boolean =>
    named.has(path) || (endings ? endings.some((ending) => path.toLowerCase().endsWith(ending)) : isSourcePath(path));
  if (!whole.changes.some(({ path }) => isWanted(path))) {
    const what = endings ? `ends in ${endings.join(' or ')}` : 'is source code';
    throw new UsageError(
      `no tracked file${paths.length > 0 ? ` under ${paths.join(', ')}` : ''} ${what}`,
      'Name other paths, or choose file endings with --ext.',
    );
  }
  const ours = whole.changes.filter(({ path }) => isInShard(path, shard));
  const reason = endings ? 'left out by --ext' : 'not source code';
  return {
    subject: { ...whole, changes: ours.filter(({ path }) => isWanted(path)) },
    others: ours.filter(({ path }) => !isWanted(path)).map(({ path }) => ({ path, status: 'skipped', reason })),
  };
}
