// A coding agent's sandbox may mount `.git` read-only, and a review still has to turn files into trees.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { IncompleteError } from '../core/errors.js';
import { isReadOnly } from '../core/paths.js';
import { privateFolder } from './folders.js';
import type { Repo } from './repo.js';

/** For each object store, the folder that takes this process's new objects. */
const standIns = new Map<string, string>();

function standInFor({ objectsDir, env }: Repo): string {
  const known = standIns.get(objectsDir);
  if (known) return known;
  const dir = mkdtempSync(join(privateFolder(env, 'tmp'), 'objects-'));
  process.once('exit', () => rmSync(dir, { recursive: true, force: true }));
  mkdirSync(join(dir, 'info'));
  writeFileSync(join(dir, 'info/alternates'), `${objectsDir}\n`);
  standIns.set(objectsDir, dir);
  return dir;
}

/**
 * Where `.git` cannot be written, `repo` with its new objects going to a temporary folder.
 * Never while the index can be written, since that could then come to name objects that are about to go.
 */
export function withWritableObjects(repo: Repo): Repo {
  if (!isReadOnly(repo.objectsDir) || !isReadOnly(repo.gitDir)) return repo;
  const objectsDir = standInFor(repo);
  return { ...repo, objectsDir, isReadOnly: true, env: { ...repo.env, GIT_OBJECT_DIRECTORY: objectsDir } };
}

/** For work whose result is a write, before a model is paid for it. */
export function requireWritable(repo: Repo | null): void {
  if (!repo?.isReadOnly) return;
  throw new IncompleteError(`cannot write to ${repo.gitDir}`, 'Run this where the repository is writable.');
}
