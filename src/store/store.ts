import { dirname, join } from 'node:path';
import type { Env } from '../core/env.js';
import { messageOf, systemCode } from '../core/errors.js';
import type { Finding } from '../core/finding.js';
import { digest } from '../core/hash.js';
import { isReadOnly, userCacheDir } from '../core/paths.js';
import type { Ruling } from '../findings/rulings.js';
import type { Repo } from '../git/repo.js';
import { Records } from './records.js';
import type { BacklogItem, Dismissal, SavedFix, StoredRun } from './shapes.js';

/** A finding keeps its id when it is raised again as worse, and the milder dismissal must not be lost to that. */
export const dismissalKey = (finding: Finding): string =>
  `${finding.id}-${digest([finding.file, finding.code, finding.severity]).slice(0, 8)}`;

/** The user's own records of one clone, which are never pruned. The ledger keeps its records beside them. */
export class Store {
  readonly runs: Records<StoredRun>;
  readonly dismissals: Records<Dismissal>;
  readonly backlog: Records<BacklogItem>;
  readonly fixes: Records<SavedFix>;

  constructor(
    readonly dir: string,
    /** Told of records that are damaged or cannot be written. */
    readonly warn: (message: string) => void,
  ) {
    this.runs = this.records('runs');
    this.dismissals = this.records('dismissals');
    this.backlog = this.records('backlog');
    this.fixes = this.records('fixes');
  }

  records<T>(folder: string): Records<T> {
    return new Records(join(this.dir, folder), this.warn);
  }

  lockPath(name: string): string {
    return join(this.dir, 'locks', name);
  }

  dismiss(finding: Finding, reason: string, by = 'person'): void {
    this.dismissals.put(dismissalKey(finding), { finding, reason, by, at: new Date().toISOString() });
  }

  /** The dismissals, and the deferrals that are not fixed yet. */
  rulings(): Ruling[] {
    const deferred = this.backlog.all().filter((item) => !item.fixedAt);
    return [
      ...this.dismissals.all().map(({ finding, reason }): Ruling => ({ kind: 'dismissed', finding, reason })),
      ...deferred.map(({ finding }): Ruling => ({ kind: 'deferred', finding, reason: 'in the backlog' })),
    ];
  }

  /** A disk that will not take a record does not change the verdict, so it is reported and the run goes on. */
  tryTo(write: () => void): void {
    try {
      write();
    } catch (error) {
      if (!systemCode(error)) throw error;
      // On a read-only disk, Node's recursive mkdir reports ENOENT.
      const cause = isReadOnly(dirname(this.dir)) ? 'it is read-only' : messageOf(error).split(',')[0];
      this.warn(`Could not write to ${this.dir} (${cause}), so this run may not be remembered.`);
    }
  }
}

export function openStore(repo: Repo | null, env: Env, warn: (message: string) => void): Store {
  return new Store(repo?.stateDir ?? join(userCacheDir(env), 'no-repository'), warn);
}
