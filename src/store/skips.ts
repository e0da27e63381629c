import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { OnDamaged } from './records.js';

// A line for each skipped hook: format version, time and hook, tab-separated. The hook scripts append to it in sh.
const FILE = 'skips.log';

export function recordSkip(stateDir: string, hook: string): void {
  mkdirSync(stateDir, { recursive: true });
  appendFileSync(join(stateDir, FILE), `1\t${new Date().toISOString()}\t${hook}\n`);
}

export function readSkips(stateDir: string, onDamaged: OnDamaged): { at: Date; hook: string }[] {
  const path = join(stateDir, FILE);
  if (!existsSync(path)) return [];
  return readFileSync(path, 'utf8')
    .split('\n')
    .flatMap((line, index) => {
      const [version, time = '', hook] = line.split('\t');
      const at = new Date(time);
      if (version === '1' && hook && !Number.isNaN(at.getTime())) return [{ at, hook }];
      if (line !== '') onDamaged(`Passed over line ${index + 1} of ${path}: it is damaged.`);
      return [];
    });
}
