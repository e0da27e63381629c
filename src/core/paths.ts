import { accessSync, constants, existsSync, lstatSync, mkdirSync, readFileSync, rmdirSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Env } from './env.js';
import { IncompleteError, systemCode } from './errors.js';

export function homeDir(env: Env): string {
  return env.HOME || env.USERPROFILE || homedir();
}

export function userConfigDir(env: Env): string {
  return join(env.XDG_CONFIG_HOME || join(homeDir(env), '.config'), 'reviewgate');
}

/** Whether `path` is there, and this process may not write to it. */
export function isReadOnly(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return false;
  } catch (error) {
    return ['EROFS', 'EPERM', 'EACCES'].includes(systemCode(error) ?? '');
  }
}

/** A private, writable folder outside any repository: in the user's cache, else in the temp directory. */
export function userCacheDir(env: Env): string {
  const uid = process.getuid?.();
  const candidates = [
    join(env.XDG_CACHE_HOME || join(homeDir(env), '.cache'), 'reviewgate'),
    join(env.TMPDIR || tmpdir(), `reviewgate-${uid ?? 'user'}`),
  ];
  for (const dir of candidates) {
    try {
      mkdirSync(dir, { recursive: true, mode: 0o700 });
      accessSync(dir, constants.W_OK);
      // In a shared temp directory someone else could have made it first.
      if (uid === undefined || lstatSync(dir).uid === uid) return dir;
    } catch {
      // Try the next place.
    }
  }
  throw new IncompleteError(
    `cannot write to ${candidates.join(' or ')}`,
    'Free some space, or set XDG_CACHE_HOME to a writable folder.',
  );
}

/** A file that ships with the program, whether it runs from the bundle or from source. */
export function packageFile(...parts: string[]): string {
  let dir = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(dir, 'package.json')) && dirname(dir) !== dir) dir = dirname(dir);
  return join(dir, ...parts);
}

export function packageVersion(): string {
  return (JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as { version: string }).version;
}

/** Where `path` is under `root`, as git would write it; null when it is outside. */
export function pathInside(root: string, path: string): string | null {
  const parts = relative(root, path).split(sep);
  return parts[0] === '..' || parts[0] === '' || isAbsolute(parts.join(sep)) ? null : parts.join('/');
}

export function removeIfEmpty(path: string | Buffer): void {
  try {
    rmdirSync(path);
  } catch {
    // Gone, or something is in it.
  }
}
