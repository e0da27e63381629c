import { digest } from '../core/hash.js';
import type { Records } from '../store/records.js';
import type { Excuse } from '../store/shapes.js';
import type { Store } from '../store/store.js';

/** What this clone's commit hook has excused, so that the push of those commits is not stopped for it. */
export class Excuses {
  private readonly records: Records<Excuse[]>;
  private byKey?: Map<string | null, Excuse>;

  constructor(store: Store) {
    this.records = store.records('ledger/excuses');
  }

  /** For a commit that the hook lets through. */
  note(excuses: readonly Excuse[] = []): void {
    const kept = excuses.filter(({ key }) => key !== null);
    if (kept.length > 0) this.records.put(digest(kept), kept);
  }

  find(key: string): Excuse | undefined {
    this.byKey ??= new Map(this.records.all().flatMap((excuses) => excuses.map((excuse) => [excuse.key, excuse])));
    return this.byKey.get(key);
  }
}
