import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { splitLines } from '../../core/text.js';
import { parentFolder } from '../names.js';
import { type PathTest, patternTest } from '../pathspec.js';
import type { Repo } from '../repo.js';
import { switchedOn } from '../settings.js';

export interface Sparse {
  patterns: string;
  cone: boolean;
}

/** The user's sparse-checkout patterns, if they are in force. */
export async function readSparse(repo: Repo): Promise<Sparse | null> {
  const file = join(repo.gitDir, 'info/sparse-checkout');
  if (!existsSync(file)) return null;
  const on = await switchedOn(repo, '^core\\.sparsecheckout');
  if (!on.has('core.sparsecheckout')) return null;
  return { patterns: readFileSync(file, 'utf8'), cone: on.has('core.sparsecheckoutcone') };
}

/** Whether a file is checked out: the last pattern that matches decides, and with no match it follows its folder. */
export function sparseTest({ patterns }: Sparse): PathTest {
  const rules = splitLines(patterns)
    .filter((line) => line.trim() !== '' && !line.startsWith('#'))
    .map((line) => ({
      included: !line.startsWith('!'),
      foldersOnly: line.endsWith('/'),
      matches: patternTest(line.replace(/^!|\/$/g, '')),
    }));
  const fileRules = rules.filter((rule) => !rule.foldersOnly);
  const folders = new Map([['', false]]);
  const hasFolder = (folder: string): boolean => {
    const included =
      folders.get(folder) ??
      rules.findLast((rule) => rule.matches(folder))?.included ??
      hasFolder(parentFolder(folder));
    folders.set(folder, included);
    return included;
  };
  return (path) => fileRules.findLast((rule) => rule.matches(path))?.included ?? hasFolder(parentFolder(path));
}
