import type { ChangedFile, FileDiff, Hunk, SizedFile } from '../core/change.js';
import { splitBySize, sum } from '../core/collections.js';
import { collectGarbage } from '../core/garbage.js';
import { digest } from '../core/hash.js';
import { MEGABYTE } from '../core/sizes.js';
import { compareText } from '../core/text.js';
import { changedBlobs } from './changes.js';
import { type Comparison, compareInGit, compareInMemory, staysLegacy, withoutContent } from './compare.js';
import { wholeFileHunks } from './hunks.js';
import { describeObjects, fetchMissingBlobs, lostObject } from './objects.js';
import type { Repo } from './repo.js';

export interface DiffLimits {
  /** The largest file, or patch of a larger file, that is loaded. */
  maxFileBytes?: number;
  /** Asked before each batch. From then on files are described as too large, without being read. */
  hasEnough?: () => boolean;
}

// These bound the memory that reading takes, however large the change is.
export const LOADED_FILE_BYTES = 10 * MEGABYTE;
const LOADED_FILE_LINES = 500_000;
const BATCH_BYTES = 4 * MEGABYTE;
const UNCOLLECTED_BYTES = 6 * MEGABYTE;
const BATCH_LINES = 100_000;

function counted(hunks: Hunk[]): Pick<FileDiff, 'hunks' | 'added' | 'removed'> {
  const counts = { '+': 0, '-': 0, ' ': 0 };
  for (const hunk of hunks) for (const line of hunk.lines) counts[line.kind]++;
  return { hunks, added: counts['+'], removed: counts['-'] };
}

/** `changes` may be any of the changes between the two trees. */
export async function withSizes(
  repo: Repo,
  { base, head }: { base: string; head: string },
  changes: readonly ChangedFile[],
): Promise<SizedFile[]> {
  const ids = changedBlobs(changes);
  await fetchMissingBlobs(repo, [base, head], ids);
  const sizes = new Map<string | null, number>();
  for (const [at, info] of (await describeObjects(repo, ids)).entries()) {
    if (!info) throw lostObject(ids[at]);
    sizes.set(info.id, info.size);
  }
  return changes.map((file) => ({
    ...file,
    size: sizes.get(file.newBlob) ?? 0,
    oldSize: sizes.get(file.oldBlob) ?? 0,
  }));
}

const bothSides = ({ size, oldSize }: SizedFile): number => size + oldSize;

async function compare(repo: Repo, files: SizedFile[], limits: DiffLimits): Promise<Comparison[]> {
  if (limits.hasEnough?.()) return files.map((file) => withoutContent(file, 'too-large'));
  const most = Math.max(limits.maxFileBytes ?? 0, LOADED_FILE_BYTES);
  // Of a huge file that lost most of its text, the rest is less to read than the patch.
  const isHuge = ({ size, oldSize, newBlob }: SizedFile): boolean =>
    size > most || (oldSize > most && (!newBlob || size > oldSize / 2));
  // A huge file is a batch of its own.
  const huge = files.find(isHuge);
  if (huge) return [await compareInGit(repo, huge, most)];
  // Decoding a legacy code page takes several times the memory that UTF-8 does.
  const large = files.find((file) => bothSides(file) > BATCH_BYTES);
  if (large && (await staysLegacy(repo, large))) {
    const compared = await compareInGit(repo, large, most);
    if (compared.file.content === 'text') return [compared];
  }
  return compareInMemory(repo, files, most);
}

/** The diffs, a few megabytes at a time, so that the caller can keep only what it needs. Smaller files come first. */
export async function* diffBatches(
  repo: Repo,
  files: readonly SizedFile[],
  limits: DiffLimits = {},
): AsyncGenerator<FileDiff[]> {
  const smallestFirst = files.toSorted((a, b) => bothSides(a) - bothSides(b));
  const mostLines = LOADED_FILE_LINES * Math.max(1, (limits.maxFileBytes ?? 0) / LOADED_FILE_BYTES);
  let uncollected = 0;
  for (const batch of splitBySize(smallestFirst, bothSides, BATCH_BYTES)) {
    const bytes = sum(batch.map(bothSides));
    uncollected += bytes;
    if (uncollected > UNCOLLECTED_BYTES) {
      collectGarbage();
      uncollected = bytes;
    }
    for (const part of splitBySize(await compare(repo, batch, limits), ({ lines }) => lines, BATCH_LINES)) {
      yield part
        .map((each) => (each.lines > mostLines || limits.hasEnough?.() ? withoutContent(each.file, 'too-large') : each))
        .map(({ file, hunks }) => ({ ...file, ...counted(hunks()) }));
    }
  }
}

/** All the diffs at once, in order of path. For a change that is known to be small, such as a fix. */
export async function readDiffs(
  repo: Repo,
  base: string,
  head: string,
  changes: readonly ChangedFile[],
  limits: DiffLimits = {},
): Promise<FileDiff[]> {
  const batches: FileDiff[][] = [];
  for await (const batch of diffBatches(repo, await withSizes(repo, { base, head }, changes), limits)) {
    batches.push(batch);
  }
  return batches.flat().sort((a, b) => compareText(a.path, b.path));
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
    oldSize: 0,
    oldText: null,
    newText: text,
    ...counted(wholeFileHunks('+', text)),
  };
}
