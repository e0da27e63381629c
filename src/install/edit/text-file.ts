import { isUtf8 } from 'node:buffer';
import { existsSync, lstatSync, readFileSync, realpathSync, rmSync, statSync } from 'node:fs';
import { dirname, isAbsolute, relative, sep } from 'node:path';
import { writeAtomic } from '../../core/atomic.js';
import { removeIfEmpty } from '../../core/paths.js';

/** Someone else's file, opened so that saving it changes only what was edited. */
export interface TextFile {
  path: string;
  /** With LF endings and no byte-order mark; empty when there is no such file. */
  text: string;
  /** Keeps the file's link, mode, encoding and line endings. `newMode` is for a file that is not there yet. */
  save(text: string, newMode?: number): void;
}

export function openTextFile(path: string): TextFile {
  const stat = existsSync(path) ? statSync(path) : null;
  const bytes = stat?.isFile() ? readFileSync(path) : Buffer.alloc(0);
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
  const raw = bytes.toString(encoding);
  const bom = raw.startsWith('\uFEFF') ? '\uFEFF' : '';
  const crlf = raw.includes('\r\n') && !/(?<!\r)\n/.test(raw);
  const text = crlf ? raw.slice(bom.length).replaceAll('\r\n', '\n') : raw.slice(bom.length);
  return {
    path,
    text,
    save(edited, newMode) {
      if (edited === text) return;
      const data = Buffer.from(bom + (crlf ? edited.replaceAll('\n', '\r\n') : edited), encoding);
      writeAtomic(stat ? realpathSync(path) : path, data, stat ? stat.mode & 0o777 : newMode);
    },
  };
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** Removes a file, and the folders below `top` that this leaves empty. */
export function removeFile(path: string, top: string): void {
  rmSync(path, { force: true });
  for (let folder = dirname(path); folder !== top && isInside(top, folder); folder = dirname(folder)) {
    removeIfEmpty(folder);
  }
}

/** Saves settings that the gate's part was taken out of. A file that held nothing else goes, unless it is a link. */
export function saveOrRemove(file: TextFile, edited: string, top: string): void {
  if (['', '{}'].includes(edited.trim()) && !lstatSync(file.path).isSymbolicLink()) removeFile(file.path, top);
  else file.save(edited);
}
