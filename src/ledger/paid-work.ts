import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Challenge } from '../core/finding.js';
import type { Records } from '../store/records.js';
import type { FinishedLoop, SavedProof, SavedReply } from '../store/shapes.js';
import type { Store } from '../store/store.js';

/** For each kind of record. It bounds the disk used; one that is dropped is only paid for again. */
export const CACHE_LIMIT = 500;
/** Reviews that can be resumed. One that is given up would otherwise keep its replies for good. */
const UNFINISHED_LIMIT = 20;

/** The calls that a review has finished so far, kept so that a retry sends only the rest. */
export interface Unfinished {
  replies: Records<SavedReply>;
  challenges: Records<Challenge>;
  clear(): void;
}

/** Work short of a whole review that must not be paid for twice. All of it is bounded, and safe to lose. */
export class PaidWork {
  private readonly loops: Records<FinishedLoop>;
  private readonly commands: Records<true>;
  private readonly proofs: Records<SavedProof>;

  constructor(private readonly store: Store) {
    this.loops = store.records('cache/loops');
    this.commands = store.records('cache/checks');
    this.proofs = store.records('cache/proofs');
  }

  unfinished(scope: string): Unfinished {
    const folder = join('cache/unfinished', scope);
    return {
      replies: this.store.records(join(folder, 'parts')),
      challenges: this.store.records(join(folder, 'challenges')),
      clear: () => rmSync(join(this.store.dir, folder), { recursive: true, force: true }),
    };
  }

  pruneUnfinished(): void {
    const root = join(this.store.dir, 'cache/unfinished');
    if (!statSync(root, { throwIfNoEntry: false })) return;
    const touched = (scope: string): number =>
      statSync(join(root, scope, 'parts'), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    const newestFirst = readdirSync(root).sort((a, b) => touched(b) - touched(a));
    for (const scope of newestFirst.slice(UNFINISHED_LIMIT)) this.unfinished(scope).clear();
  }

  finishedLoop(key: string): FinishedLoop | null {
    return this.loops.get(key);
  }

  noteLoop(key: string, loop: FinishedLoop): void {
    this.store.tryTo(() => this.loops.put(key, loop, CACHE_LIMIT));
  }

  proof(key: string): SavedProof | null {
    return this.proofs.get(key);
  }

  noteProof(key: string, saved: SavedProof): void {
    this.store.tryTo(() => this.proofs.put(key, saved, CACHE_LIMIT));
  }

  commandsPassed(key: string): boolean {
    return this.commands.get(key) !== null;
  }

  noteCommands(key: string, passed: boolean): void {
    this.store.tryTo(() => (passed ? this.commands.put(key, true, CACHE_LIMIT) : this.commands.remove(key)));
  }
}
