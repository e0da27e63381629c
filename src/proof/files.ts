import { lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { systemCode } from '../core/errors.js';
import type { ProofTest } from '../core/finding.js';
import { oneLine } from '../core/text.js';

function addFile(dir: string, path: string, content: string, replace: boolean): string | null {
  const parts = path.replace(/^\.\//, '').split('/');
  if (/[\\\p{C}]/u.test(path) || parts.some((part) => /^(?:\.{0,2}|\.git)$/i.test(part)))
    return 'is not a plain path inside the checkout';
  let place = dir;
  for (const folder of parts.slice(0, -1)) {
    place = join(place, folder);
    const stat = lstatSync(place, { throwIfNoEntry: false });
    if (!stat) mkdirSync(place);
    else if (!stat.isDirectory()) return 'leads through a link or a file';
  }
  const file = join(dir, ...parts);
  if (replace) rmSync(file, { force: true, recursive: true });
  if (lstatSync(file, { throwIfNoEntry: false })) return 'is not a new file';
  writeFileSync(file, content, { flag: 'wx', mode: 0o755 });
  return null;
}

/** Writes a test's files into a checkout, or says why it may not. The gate does this itself, outside the sandbox. */
export function addFiles(dir: string, files: ProofTest['files'], replace = false): string | null {
  for (const { path, content } of files) {
    let fault: string | null;
    try {
      fault = addFile(dir, path, content, replace);
    } catch (error) {
      if (!systemCode(error)) throw error;
      fault = `cannot be written (${systemCode(error)})`;
    }
    if (fault) return `The test was refused: ${oneLine(path, 200)} ${fault}.`;
  }
  return null;
}
