import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../core/errors.js';
import { digest } from '../../core/hash.js';
import { parseJson } from '../../core/json.js';
import { waitForLock } from '../../core/lock.js';
import { rename, unlink } from '../../core/platform/files.js';
import type { Repo } from '../repo.js';
import type { IndexStep } from './entries.js';
import type { FileStep } from './file-steps.js';
import type { RefStep } from './write-plan.js';

const FORMAT_VERSION = 1;

/** Everything needed to take a change back, written before any of it is made. */
export interface JournalEntry {
  kind: 'fix' | 'undo';
  files: FileStep[];
  index: IndexStep[];
  head: RefStep | null;
  /** The folders on the way to `files` that were there before. */
  folders: string[];
  /** Made in a commit's temporary index, which does not outlive a hook that dies. */
  temporary: boolean;
  /** The new indexes, relative to the `pending` folder. Each is gone from there once it is in place. */
  drafts: string[];
  /** The blobs and commit that taking it back needs, from `packObjects`. */
  objects: string;
}

type Stored = { formatVersion?: number; checksum?: string; data?: JournalEntry };

/** One worktree's change in progress, and its last fix. */
export class Journal {
  private readonly dir: string;
  /** Exists only while a change is planned or made, or after a run died doing so. */
  readonly pending: string;
  readonly pendingChange: string;
  /** Exists once every work-tree file is in place. */
  readonly filesDone: string;
  readonly lastFix: string;

  constructor(repo: Repo) {
    this.dir = join(repo.gitDir, 'reviewgate', 'applying');
    this.pending = join(this.dir, 'pending');
    this.pendingChange = join(this.pending, 'change.json');
    this.filesDone = join(this.pending, 'files-done');
    this.lastFix = join(this.dir, 'last-fix.json');
  }

  async locked<T>(use: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    mkdirSync(this.dir, { recursive: true });
    const lock = await waitForLock(join(this.dir, 'lock'), signal);
    return use().finally(() => lock.release());
  }

  /** Where one side of the change's file number `at` waits to be renamed into place. */
  staged(at: number, side: 'from' | 'to'): string {
    return join(this.pending, `${at}.${side}`);
  }

  open(): void {
    mkdirSync(this.pending, { recursive: true, mode: 0o700 });
  }

  begin(data: JournalEntry): void {
    const draft = `${this.pendingChange}.tmp`;
    const text = JSON.stringify({ formatVersion: FORMAT_VERSION, checksum: digest(data), data });
    writeFileSync(draft, text, { mode: 0o600, flush: true });
    rename(draft, this.pendingChange);
  }

  /** Null when there is none. */
  read(file: string): JournalEntry | 'damaged' | null {
    if (!existsSync(file)) return null;
    const stored = parseJson(readFileSync(file, 'utf8')) as Stored | null | undefined;
    if ((stored?.formatVersion ?? 0) > FORMAT_VERSION) {
      throw new UsageError(`a newer reviewgate wrote ${file}`, 'Upgrade reviewgate, then try again.');
    }
    return stored?.data && stored.checksum === digest(stored.data) ? stored.data : 'damaged';
  }

  finish({ kind }: JournalEntry): void {
    if (kind === 'fix') rename(this.pendingChange, this.lastFix);
    else if (existsSync(this.lastFix)) unlink(this.lastFix);
    this.close();
  }

  /** The record is removed first, so that a crash midway leaves only temporary files and nothing to recover. */
  close(): void {
    if (existsSync(this.pendingChange)) unlink(this.pendingChange);
    rmSync(this.pending, { recursive: true, force: true, maxRetries: 2 });
  }

  /** Closes it and keeps its copies of the user's files. Returns where. */
  setAside(): string {
    const kept = join(this.dir, `kept-${Date.now()}`);
    rename(this.pending, kept);
    return kept;
  }
}
