// An entry in a manager's config runs while that manager hides unstaged edits. If a file that is saved meanwhile
// clashes with them, pre-commit, lefthook and lint-staged reset tracked files, and the new text is gone.
import { existsSync, lstatSync, mkdirSync, readFileSync, watch, writeFileSync } from 'node:fs';
import { dirname, join, posix, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemCode } from '../../core/errors.js';
import { rename } from '../../core/platform/files.js';
import { system } from '../../core/platform/system.js';
import type { Repo } from '../../git/repo.js';
import { git } from '../../git/run.js';

/** A commit that needs no model is over by then, and pays for no watching. */
const FIRST_PAUSE_MS = 100;
const PAUSE_MS = 1000;
/** Linux spends one of a user's limited watches on each folder. */
const MOST_WATCHED_FOLDERS = 4000;

export const savedEditsFolder = (repo: Repo): string => join(repo.stateDir, 'saved-edits');
/** Holds the message about the copies until it has been shown. hooks/after-manager.sh prints it too. */
export const unreadNotePath = (repo: Repo): string => join(repo.stateDir, 'saved-edits.unread');

/** Calls `onSave` as soon as one of `files` is written, where the system can tell. */
function watchFiles(root: string, files: string[], signal: AbortSignal, onSave: (name: string) => void): void {
  const tracked = new Set(files);
  const recursive = system.watchesTrees;
  const folders = recursive ? ['.'] : [...new Set(files.map((name) => posix.dirname(name)))];
  for (const folder of folders.slice(0, MOST_WATCHED_FOLDERS)) {
    try {
      watch(join(root, folder), { signal, recursive }, (_event, file) => {
        const name = posix.join(folder, file?.replaceAll(sep, '/') ?? '');
        if (tracked.has(name)) onSave(name);
      }).on('error', () => {});
    } catch {
      // Asking git finds those saves, a moment later.
    }
  }
}

/** Copies aside the tracked files that are saved from `since` on. */
export class SavedEdits {
  readonly folder: string;
  readonly copied = new Set<string>();
  /** The first thing that went wrong, if a save may have been missed. */
  failure: unknown = null;
  /** The files that differed from the index when git was last asked. */
  private unstaged: string[] = [];
  /** The change time and size of each file when it was last copied. */
  private readonly stamps = new Map<string, string>();

  constructor(
    private readonly repo: Repo,
    private readonly since: number,
    private readonly interrupted: AbortSignal,
    private readonly onCopy: () => void,
  ) {
    const time = new Date(since).toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
    this.folder = join(savedEditsFolder(repo), `${time}-${process.pid}`);
  }

  /** Copies each save as it is made, until `stop` aborts: on Ctrl-C, lefthook kills the gate and resets at once. */
  async copyUntil(stop: AbortSignal): Promise<void> {
    const pause = (ms: number): Promise<boolean> => sleep(ms, true, { signal: stop }).catch(() => false);
    if (await pause(FIRST_PAUSE_MS)) {
      watchFiles(this.repo.root, await this.list('ls-files'), stop, (name) => {
        // Two saves may be closer together than the file system's clock can tell.
        this.stamps.delete(name);
        this.copyIfSaved([name]);
      });
      do await this.askGit();
      while (await pause(PAUSE_MS));
    }
    await this.askGit();
  }

  private async list(...args: string[]): Promise<string[]> {
    const run = (): Promise<string> => git(this.repo, [...args, '-z']);
    try {
      // Ctrl-C ends a git that is running at that moment.
      return (await run().catch(run)).split('\0').filter(Boolean);
    } catch (error) {
      this.failure ??= error;
      return [];
    }
  }

  private async askGit(): Promise<void> {
    this.unstaged = await this.list('diff-files', '--name-only', '--ignore-submodules');
    this.copyIfSaved(this.unstaged);
  }

  /** The verdict does not depend on the copies, so a failure is only kept, to be told. */
  private attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (!['ENOENT', 'ENOTDIR'].includes(systemCode(error) ?? '')) this.failure ??= error;
      return undefined;
    }
  }

  private copyIfSaved(names: readonly string[]): void {
    const isSaved = (name: string): boolean => lstatSync(join(this.repo.root, name)).ctimeMs >= this.since;
    if (!names.some((name) => this.attempt(() => isSaved(name)))) return;
    const before = this.copied.size;
    // One save puts the older edits at risk too: lefthook leaves them in place, and its reset takes them along.
    for (const name of new Set([...names, ...this.unstaged])) this.attempt(() => this.copy(name));
    if (this.copied.size > before) this.attempt(this.onCopy);
  }

  /** No text is written over: when a file has had several, the others get a number. */
  private copy(name: string): void {
    const source = join(this.repo.root, name);
    const stat = lstatSync(source);
    const stamp = `${stat.ctimeMs} ${stat.size}`;
    // An editor empties a file just before it writes it.
    if (!stat.isFile() || stat.size === 0 || this.stamps.get(name) === stamp) return;
    const content = readFileSync(source);
    let path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    if (existsSync(path) && !readFileSync(path).equals(content)) {
      let number = 1;
      while (existsSync(`${path}.~${number}~`)) number++;
      // After Ctrl-C, the newest text may be what the manager has put back.
      if (this.interrupted.aborted) path = `${path}.~${number}~`;
      else rename(path, `${path}.~${number}~`);
    }
    if (!existsSync(path)) writeFileSync(path, content);
    this.stamps.set(name, stamp);
    this.copied.add(name);
  }
}
