import {
  accessSync,
  constants,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  rmdirSync,
} from 'node:fs';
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

/** The same for names that the disks of macOS and Windows take for one. */
export function foldName(name: string): string {
  return name.normalize().toLowerCase();
}

function wayDown(root: string, path: string): string | null {
  const way = relative(root, path);
  return way.split(sep)[0] === '..' || isAbsolute(way) ? null : way.replaceAll(sep, '/');
}

function outermostFirst(path: string): string[] {
  return dirname(path) === path ? [path] : [...outermostFirst(dirname(path)), path];
}

/** Both are real paths. The name counts too, so that a second mount of a folder stays another place. */
function isSameFolder(a: string, b: string): boolean {
  if (foldName(a) !== foldName(b)) return false;
  const [one, other] = [lstatSync(a, { bigint: true }), lstatSync(b, { bigint: true })];
  return one.dev === other.dev && one.ino === other.ino;
}

/**
 * Where `path` is under `root`, as git would write it: empty for `root` itself, and null when it is outside.
 * It may get there through links, or in any spelling that the disk accepts. Links below `root` are not followed.
 */
export function pathFrom(root: string, path: string): string | null {
  const plain = wayDown(root, path);
  if (plain !== null || !existsSync(root)) return plain;
  const realRoot = realpathSync(root);
  for (const way of outermostFirst(path).filter((each) => existsSync(each))) {
    const real = realpathSync(way);
    const top = outermostFirst(real).find((folder) => isSameFolder(folder, realRoot));
    if (top) return wayDown(top, join(real, relative(way, path)));
  }
  return null;
}

/** As `pathFrom`, but `root` is not inside itself. */
export function pathInside(root: string, path: string): string | null {
  return pathFrom(root, path) || null;
}

export function removeIfEmpty(path: string | Buffer): void {
  try {
    rmdirSync(path);
  } catch {
    // Gone, or something is in it.
  }
}
