// Every version of a file that some commits wrote, in two git processes and bounded memory. Only ids and the bytes of
// blobs are read, so no attribute, diff driver or setting has a say.
import type { ChangedFile } from '../core/change.js';
import { RAW_DIFF, SUBMODULE_MODE, withoutIndex } from './changes.js';
import { decodeName } from './names.js';
import { lostObject } from './objects.js';
import type { Repo } from './repo.js';
import { GitError } from './run.js';
import { streamGit } from './stream.js';

interface Written {
  commit: string;
  /** From the first parent. */
  change: ChangedFile;
  /** The new blob, then the file's blob in each parent that has one. */
  blobs: string[];
}

export interface Version extends Omit<Written, 'blobs'> {
  /** Null if it is over the limit. */
  after: Buffer | null;
  /** The file in each parent that has it within the limit. */
  before: Buffer[];
}

const NEWLINE = 0x0a;
const isAbsent = (mode: string): boolean => mode === '000000' || mode === SUBMODULE_MODE;

/** `record` has a colon, a mode and an id for each parent, then the new mode and id, then the status. */
function readRecord(commit: string, record: string, oldPath: string, path: string): Written | null {
  const parents = record.lastIndexOf(':') + 1;
  const fields = record.slice(parents).split(' ');
  const [oldMode = '', newMode = ''] = [fields[0], fields[parents]];
  const newBlob = fields[2 * parents + 1] ?? '';
  const olds = fields.slice(parents + 1, 2 * parents + 1).filter((_, at) => !isAbsent(fields[at] ?? ''));
  if (isAbsent(newMode) || olds.includes(newBlob)) return null;
  const isNew = isAbsent(oldMode);
  const change: ChangedFile = {
    path,
    oldPath,
    status: isNew ? 'added' : path === oldPath ? 'modified' : 'renamed',
    oldMode: isNew ? null : oldMode,
    newMode,
    oldBlob: isNew ? null : (olds[0] ?? null),
    newBlob,
  };
  return { commit, change, blobs: [newBlob, ...new Set(olds)] };
}

/** The files that `commits` gave new content. For a merge, those that differ from every parent. */
async function* filesWritten(repo: Repo, commits: readonly string[]): AsyncGenerator<Written[]> {
  const args = [...RAW_DIFF, '-c', '--root', '--always', '--stdin'];
  let [rest, commit, seen] = ['', '', 0];
  let entry: string[] = [];
  const name = (field = ''): string => (/[\x80-\xff]/.test(field) ? decodeName(Buffer.from(field, 'latin1')) : field);
  for await (const chunk of streamGit(withoutIndex(repo), args, [`${commits.join('\n')}\n`])) {
    const fields = (rest + chunk.toString('latin1')).split('\0');
    rest = fields.pop() ?? '';
    const written: Written[] = [];
    for (const field of fields) {
      if (entry.length === 0 && !field.startsWith(':')) {
        commit = field;
        seen++;
        continue;
      }
      entry.push(field);
      const [record = '', oldPath] = entry;
      // Only a rename outside a merge has a score, and two names.
      if (entry.length < (/ R\d+$/.test(record) ? 3 : 2)) continue;
      const file = readRecord(commit, record, name(oldPath), name(field));
      if (file) written.push(file);
      entry = [];
    }
    yield written;
  }
  // git passes over a commit that it cannot read, and still exits 0.
  if (seen !== commits.length) throw new GitError('git diff-tree could not read a commit', 'Run `git fsck`.');
}

/** The blobs in the output of `cat-file --batch`, as many as each chunk completes. One over `maxBytes` is null. */
async function* splitBlobs(output: AsyncIterable<Buffer>, maxBytes: number): AsyncGenerator<(Buffer | null)[]> {
  let header = '';
  // What is left of the blob being read, with the newline after it.
  let left = 0;
  let parts: Buffer[] | null = null;
  for await (const chunk of output) {
    const blobs: (Buffer | null)[] = [];
    for (let at = 0; at < chunk.length; ) {
      if (left === 0) {
        const end = chunk.indexOf(NEWLINE, at);
        header += chunk.toString('latin1', at, end < 0 ? chunk.length : end);
        if (end < 0) break;
        const [id, type, size] = header.split(' ');
        if (type !== 'blob') throw lostObject(id);
        parts = Number(size) > maxBytes ? null : [];
        left = Number(size) + 1;
        header = '';
        at = end + 1;
      }
      const part = chunk.subarray(at, at + left);
      parts?.push(part);
      at += part.length;
      left -= part.length;
      if (left === 0) blobs.push(parts && (parts.length > 1 ? Buffer.concat(parts) : part).subarray(0, -1));
    }
    yield blobs;
  }
}

/** Comes in small batches, in the order of `commits`. */
export async function* versionsIn(repo: Repo, commits: readonly string[], maxBytes: number): AsyncGenerator<Version[]> {
  // What git has been asked for and has not sent yet. The pipes hold only so much, so this stays short.
  const asked: Written[] = [];
  async function* requests(): AsyncGenerator<string> {
    for await (const files of filesWritten(repo, commits)) {
      asked.push(...files);
      if (files.length > 0) yield `${files.flatMap(({ blobs }) => blobs).join('\n')}\n`;
    }
  }
  let sides: (Buffer | null)[] = [];
  for await (const blobs of splitBlobs(streamGit(repo, ['cat-file', '--batch', '--buffer'], requests()), maxBytes)) {
    const versions: Version[] = [];
    for (const blob of blobs) {
      const file = asked[versions.length];
      sides.push(blob);
      if (!file || sides.length < file.blobs.length) continue;
      const [after = null, ...before] = sides;
      versions.push({
        commit: file.commit,
        change: file.change,
        after,
        before: before.filter((side) => side !== null),
      });
      sides = [];
    }
    asked.splice(0, versions.length);
    if (versions.length > 0) yield versions;
  }
}
