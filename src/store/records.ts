import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomic } from '../core/atomic.js';
import { systemCode } from '../core/errors.js';
import { digest } from '../core/hash.js';

/** The format of every stored record. Raising it needs a migration in `parse`, with a test. */
const FORMAT_VERSION = 1;

export type OnDamaged = (message: string) => void;

/**
 * A folder with one JSON file for each record, so that parallel runs never overwrite each other's.
 * Each file carries a checksum: damage that still parses must not turn a block into a pass.
 */
export class Records<T> {
  constructor(
    readonly dir: string,
    private readonly onDamaged: OnDamaged = () => {},
  ) {}

  /** Null when there is none, or it is damaged. */
  get(key: string): T | null {
    const path = this.pathOf(key);
    try {
      // An error costs more than the read, and most records that a commit asks for are not there.
      if (!statSync(path, { throwIfNoEntry: false })) return null;
      return this.parse(readFileSync(path, 'utf8'));
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes(systemCode(error) ?? '')) return null;
      const why = error instanceof RangeError ? error.message : 'it is damaged';
      this.onDamaged(`Passed over ${path}: ${why}.`);
      return null;
    }
  }

  /** With a `limit`, the oldest records make room. */
  put(key: string, data: T, limit?: number): void {
    writeAtomic(this.pathOf(key), JSON.stringify({ formatVersion: FORMAT_VERSION, checksum: digest(data), data }));
    if (limit) this.prune(limit);
  }

  remove(key: string): void {
    rmSync(this.pathOf(key), { recursive: true, force: true });
  }

  /** In ascending order. */
  keys(): string[] {
    try {
      if (!statSync(this.dir, { throwIfNoEntry: false })) return [];
      const names = readdirSync(this.dir).filter((name) => name.endsWith('.json'));
      return names.map((name) => name.slice(0, -'.json'.length)).sort();
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes(systemCode(error) ?? '')) return [];
      throw error;
    }
  }

  all(): T[] {
    const records = this.keys().map((key) => this.get(key));
    return records.filter((record) => record !== null);
  }

  /** Past `limit` records, removes the oldest tenth too, so that most writes pay for no clean-up. */
  private prune(limit: number): void {
    const keys = this.keys();
    if (keys.length <= limit) return;
    const aged = keys.map((key) => ({ key, at: statSync(this.pathOf(key), { throwIfNoEntry: false })?.mtimeMs ?? 0 }));
    aged.sort((a, b) => b.at - a.at);
    for (const { key } of aged.slice(Math.floor(limit * 0.9))) this.remove(key);
  }

  private pathOf(key: string): string {
    return join(this.dir, `${key}.json`);
  }

  private parse(text: string): T {
    const { formatVersion, checksum, data } = JSON.parse(text) as { formatVersion: number; checksum: string; data: T };
    if (formatVersion > FORMAT_VERSION) throw new RangeError('a newer reviewgate wrote it');
    if (checksum !== digest(data)) throw new Error('checksum mismatch');
    return data;
  }
}
