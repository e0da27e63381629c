import type { ChangedFile, FileDiff, Hunk } from '../core/change.js';
import { splitBySize } from '../core/collections.js';
import { decodeText } from '../core/encoding.js';
import { IncompleteError } from '../core/errors.js';
import { digest } from '../core/hash.js';
import { describeLargest, MEGABYTE, megabytes } from '../core/sizes.js';
import { changedBlobs, LINK_MODE, SUBMODULE_MODE } from './changes.js';
import { diffTexts, wholeFileHunks } from './hunks.js';
import { describeObjects, fetchMissingBlobs, readObjects } from './objects.js';
import type { Repo } from './repo.js';
import { GitError } from './run.js';

export interface DiffLimits {
  maxFileBytes?: number;
  /** Text on both sides together. Binary files do not count. */
  maxTotalBytes?: number;
  /** Lines in all the hunks together. */
  maxLines?: number;
  /** Files to describe as too large without reading them. */
  leavesUnread?: (change: ChangedFile) => boolean;
}

export class TooMuchTextError extends IncompleteError {
  constructor(problem: string, files: readonly Sides[]) {
    const sizes = files.flatMap(({ change, before, after }) => {
      const blob = after ?? before;
      return blob && blob.text !== null ? [{ path: change.path, size: blob.size }] : [];
    });
    super(
      `${problem}; the largest: ${describeLargest(sizes)}`,
      'Split the change, add files that need no review to `ignore` in the config, or raise limits.maxPackets.',
    );
  }
}

/** Whether a blob is text shows only once it is read, so blobs are read in batches and binary ones dropped. */
const BATCH_BYTES = 8 * MEGABYTE;
const LFS_POINTER =
  /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\n(?:ext-\S+ \S+\r?\n)*oid sha256:[0-9a-f]{64}\r?\nsize \d+\s*$/;

interface Blob {
  id: string;
  size: number;
  /** Undefined while it is not loaded; null if it is binary. */
  text?: string | null;
}

type Sides = { change: ChangedFile; before: Blob | undefined; after: Blob | undefined };

function lost(id: string | undefined): GitError {
  return new GitError(`the object ${id} is missing from this repository`, 'Run `git fsck`.');
}

async function loadTexts(repo: Repo, files: readonly Sides[], limits: DiffLimits): Promise<void> {
  const { maxFileBytes = 8 * MEGABYTE, maxTotalBytes = 64 * MEGABYTE } = limits;
  const fits = (blob: Blob | undefined): blob is Blob => blob !== undefined && blob.size <= maxFileBytes;
  const wanted = files.filter(({ before, after }) => fits(after ?? before));
  const blobs = new Set(wanted.flatMap(({ before, after }) => [before, after].filter(fits)));
  let textBytes = 0;
  for (const batch of splitBySize(blobs, (blob) => blob.size, BATCH_BYTES)) {
    const objects = await readObjects(
      repo,
      batch.map((blob) => blob.id),
    );
    for (const [at, blob] of batch.entries()) {
      const object = objects[at];
      if (!object) throw lost(blob.id);
      blob.text = decodeText(object.bytes);
      if (blob.text !== null) textBytes += blob.size;
    }
    if (textBytes > maxTotalBytes) {
      throw new TooMuchTextError(`the changed files hold more than ${megabytes(maxTotalBytes)} of text`, wanted);
    }
  }
}

/** Goes by the file's new side, so that source which replaces a binary or a submodule is still reviewed. */
function classifyContent({ change, before, after }: Sides): FileDiff['content'] {
  const mode = change.newMode ?? change.oldMode;
  const text = (after ?? before)?.text;
  if (mode === SUBMODULE_MODE) return 'submodule';
  if (text === undefined) return 'too-large';
  if (text === null) return 'binary';
  if (mode === LINK_MODE) return 'link';
  return text.length < 1024 && LFS_POINTER.test(text) ? 'lfs' : 'text';
}

function counted(hunks: Hunk[]): Pick<FileDiff, 'hunks' | 'added' | 'removed'> {
  const counts = { '+': 0, '-': 0, ' ': 0 };
  for (const hunk of hunks) for (const line of hunk.lines) counts[line.kind]++;
  return { hunks, added: counts['+'], removed: counts['-'] };
}

/** The content and hunks of `changes`, which may be any of the changes between the two trees, in the same order. */
export async function readDiffs(
  repo: Repo,
  base: string,
  head: string,
  changes: readonly ChangedFile[],
  limits: DiffLimits = {},
): Promise<FileDiff[]> {
  const ids = changedBlobs(changes);
  await fetchMissingBlobs(repo, [base, head], ids);
  const blobs = new Map<string | null, Blob>();
  for (const [at, info] of (await describeObjects(repo, ids)).entries()) {
    if (!info) throw lost(ids[at]);
    blobs.set(info.id, { id: info.id, size: info.size });
  }
  const files = changes.map((change) => ({
    change,
    before: blobs.get(change.oldBlob),
    after: blobs.get(change.newBlob),
  }));
  const { maxLines = Number.POSITIVE_INFINITY, leavesUnread } = limits;
  const toRead = files.filter(({ change }) => change.newMode !== SUBMODULE_MODE && !leavesUnread?.(change));
  await loadTexts(repo, toRead, limits);

  const described = files.map((file) => {
    const content = classifyContent(file);
    const textOf = (blob?: Blob): string | null =>
      content === 'text' || content === 'link' ? (blob?.text ?? null) : null;
    const size = file.after?.size ?? 0;
    return { ...file.change, content, size, oldText: textOf(file.before), newText: textOf(file.after) };
  });
  const pairs = described.map(({ oldText, newText }) => ({ before: oldText ?? '', after: newText ?? '' }));
  const hunks = await diffTexts(repo.env, pairs, (lines) => {
    if (lines > maxLines) throw new TooMuchTextError(`the diff has more than ${maxLines} lines`, toRead);
  });
  return described.map((file, at) => ({ ...file, ...counted(hunks[at] ?? []) }));
}

/** A document that is in no repository, as a new file. Its `newBlob` identifies the text and names no object. */
export function addedFileDiff(path: string, text: string): FileDiff {
  return {
    path,
    oldPath: path,
    status: 'added',
    oldMode: null,
    newMode: '100644',
    oldBlob: null,
    newBlob: digest(text),
    content: 'text',
    size: Buffer.byteLength(text),
    oldText: null,
    newText: text,
    ...counted(wholeFileHunks('+', text)),
  };
}
