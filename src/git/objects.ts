import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../core/collections.js';
import { askCatFile } from './cat-file.js';
import { askByLines } from './cat-file-lines.js';
import { encodeName } from './names.js';
import type { Repo } from './repo.js';
import { GitError, type GitPlace, git, runGit } from './run.js';

export interface ObjectInfo {
  id: string;
  type: string;
  size: number;
}

export interface GitObject extends ObjectInfo {
  bytes: Buffer;
}

const NEWLINE = 0x0a;
const FOUND = /^[0-9a-f]+ [a-z]+ \d+$/;

export function lostObject(id: string | undefined): GitError {
  return new GitError(`the object ${id} is missing from this repository`, 'Run `git fsck`.');
}

async function catFile(place: GitPlace, names: readonly string[], withBytes: boolean): Promise<(GitObject | null)[]> {
  if (names.length === 0) return [];
  const answer = await askCatFile(
    place,
    names.map((name) => `${withBytes ? 'contents' : 'info'} ${name}`),
  );
  const { asked, stdout } = answer ? { asked: names, stdout: answer } : await askByLines(place, names, withBytes);
  let at = 0;
  return asked.map((name) => {
    const end = stdout.indexOf(NEWLINE, at);
    if (end < 0) throw new GitError(`git cat-file gave no answer for ${name}`);
    const header = stdout.toString('latin1', at, end);
    // The name is echoed back, and may itself hold a newline.
    const missing = FOUND.test(header) && !name.includes('\n') ? null : encodeName(`${name} missing\n`);
    if (missing?.equals(stdout.subarray(at, at + missing.length))) {
      at += missing.length;
      return null;
    }
    const [id = '', type = '', size] = header.split(' ');
    at = end + 1;
    if (size === undefined) return null;
    const bytes = stdout.subarray(at, withBytes ? at + Number(size) : at);
    if (withBytes) at += bytes.length + 1;
    return { id, type, size: Number(size), bytes };
  });
}

const gathering = new WeakMap<GitPlace, { lists: (readonly string[])[]; objects: Promise<(GitObject | null)[]> }>();

/**
 * Objects by any name that git knows (`<id>`, `<tree>:<path>`), in order, null where missing.
 * Reads that are asked for together share one process.
 */
export async function readObjects(place: GitPlace, names: readonly string[]): Promise<(GitObject | null)[]> {
  if (names.length === 0) return [];
  let batch = gathering.get(place);
  if (!batch) {
    const lists: (readonly string[])[] = [];
    const objects = new Promise((resolve) => setImmediate(resolve)).then(() => {
      gathering.delete(place);
      return catFile(place, lists.flat(), true);
    });
    batch = { lists, objects };
    gathering.set(place, batch);
  }
  const start = sum(batch.lists.map((list) => list.length));
  batch.lists.push(names);
  return (await batch.objects).slice(start, start + names.length);
}

export function describeObjects(place: GitPlace, names: readonly string[]): Promise<(ObjectInfo | null)[]> {
  return catFile(place, names, false);
}

/** The files among `paths` that `tree` holds. */
export async function readFiles(
  place: GitPlace,
  tree: string,
  paths: readonly string[],
): Promise<Map<string, GitObject>> {
  // A name that climbs out of the tree is a fatal error to git, and models do cite such names.
  const inside = paths.filter((path) => !path.includes('\0') && !/^\.\.?(\/|$)/.test(path));
  const objects = await readObjects(
    place,
    inside.map((path) => `${tree}:${path}`),
  );
  return new Map(
    inside.flatMap((path, index) => {
      const object = objects[index];
      return object?.type === 'blob' ? [[path, object]] : [];
    }),
  );
}

/** A base64 pack of the objects that `revisions` select (`id`, `^id`), to store out of reach of `git gc`. */
export async function packObjects(place: GitPlace, revisions: readonly string[]): Promise<string> {
  const input = revisions.map((revision) => `${revision}\n`).join('');
  return (await runGit(place, ['pack-objects', '--revs', '--stdout', '-q'], { input })).stdout.toString('base64');
}

export async function unpackObjects(place: GitPlace, pack: string): Promise<void> {
  await git(place, ['unpack-objects', '-q'], { input: Buffer.from(pack, 'base64') });
}

/** Options with which `git fetch` adds the objects that it is asked for, and changes nothing else. */
export const OBJECTS_ONLY = ['--no-tags', '--no-write-fetch-head', '--recurse-submodules=no', '--no-auto-gc'];

function isPartialClone(repo: Repo): boolean {
  const packs = join(repo.isReadOnly ? join(repo.commonDir, 'objects') : repo.objectsDir, 'pack');
  return existsSync(packs) && readdirSync(packs).some((name) => name.endsWith('.promisor'));
}

/** In a blobless clone, gets the `wanted` blobs of `trees` in one request; git alone would make one for each. */
export async function fetchMissingBlobs(repo: Repo, trees: readonly string[], wanted: readonly string[]) {
  if (wanted.length === 0 || !isPartialClone(repo)) return;
  const objects = await git(repo, ['rev-list', '--objects', '--quiet', '--missing=print', ...trees]);
  const absent = new Set(objects.split('\n'));
  const missing = wanted.filter((id) => absent.has(`?${id}`));
  if (missing.length === 0) return;

  const keys = '^(remote\\..*\\.promisor|extensions\\.partialclone)$';
  const settings = await git(repo, ['config', '--get-regexp', keys], { okCodes: [1] });
  const remotes = [...settings.matchAll(/^remote\.(.+)\.promisor true$|^extensions\.partialclone (.+)$/gm)];
  const fetch = ['-c', 'fetch.negotiationAlgorithm=noop', 'fetch', ...OBJECTS_ONLY, '--filter=blob:none', '--stdin'];
  let reason = 'no remote provides them';
  for (const [, named, legacy = ''] of remotes) {
    const input = `${missing.join('\n')}\n`;
    const { exitCode, stderr } = await runGit(repo, [...fetch, '--', named ?? legacy], { input, okCodes: 'any' });
    if (exitCode === 0) return;
    reason = stderr.trim();
  }
  throw new GitError(
    `this partial clone lacks files that the review needs: ${reason}`,
    'Try again when the remote can be reached.',
  );
}
