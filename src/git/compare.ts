// Two ways to compare a file's versions: decoded in memory, or by git alone where they are too large for that.
import type { FileDiff, SizedFile } from '../core/change.js';
import { type Decoded, decodeVersions, isLegacyText } from '../core/encoding.js';
import { isPlainText, patchesOfBlobs } from './blob-patches.js';
import { changedBlobs, LINK_MODE, SUBMODULE_MODE } from './changes.js';
import { type Compared, comparedIn, diffTexts } from './hunks.js';
import { withObjectsOnly } from './isolation.js';
import { readLfsPointer } from './lfs-pointer.js';
import { lostObject, readObjects } from './objects.js';
import type { Repo } from './repo.js';
import { type GitPlace, gitHasStarted, runGit } from './run.js';
import { unseenChanges } from './unseen.js';

export interface Comparison extends Compared {
  file: Omit<FileDiff, 'hunks' | 'added' | 'removed'>;
}

const SAMPLE_BYTES = 16_000;
/** Copies of this many cost no more than the repository in which git would compare their blobs. */
const FEW_FILES = 10;

export function withoutContent(file: SizedFile, content: FileDiff['content']): Comparison {
  return { file: { ...file, content, oldText: null, newText: null }, ...comparedIn('') };
}

function described(file: SizedFile, before: Decoded | null, after: Decoded | null): Comparison['file'] {
  // It goes by the new side, so that source which replaces a binary or a submodule is still reviewed.
  const latest = file.newBlob ? after : before;
  const mode = file.newMode ?? file.oldMode;
  if (mode === SUBMODULE_MODE) return withoutContent(file, 'submodule').file;
  if (!latest) return withoutContent(file, 'binary').file;
  if (readLfsPointer(latest.text)) return withoutContent(file, 'lfs').file;
  return {
    ...file,
    content: mode === LINK_MODE ? 'link' : 'text',
    oldText: before?.text ?? null,
    newText: after?.text ?? null,
    notes: before && after ? unseenChanges(before, after) : [],
    ...(after?.isUnsure && { guessedEncoding: after.encoding }),
  };
}

interface Read {
  file: Comparison['file'];
  /** Both sides are text that decoding leaves as it is. */
  isPlain: boolean;
}

/** An old side of more than `mostBytes` is left out, so that the file reads as new. */
async function decodeBoth(repo: Repo, files: readonly SizedFile[], mostBytes: number): Promise<Read[]> {
  const ids = changedBlobs(files.map((file) => (file.oldSize > mostBytes ? { ...file, oldBlob: null } : file)));
  const objects = await readObjects(repo, ids);
  if (objects.includes(null)) throw lostObject(ids[objects.indexOf(null)]);
  const bytes = new Map<string | null, Buffer | undefined>(ids.map((id, at) => [id, objects[at]?.bytes]));
  return files.map((sized) => {
    const [before, after] = [bytes.get(sized.oldBlob), bytes.get(sized.newBlob)];
    const versions = [before, after].filter((version) => version !== undefined);
    const decoded = decodeVersions(versions);
    const file = described(sized, (before && decoded[0]) ?? null, (after && decoded.at(-1)) ?? null);
    return { file, isPlain: !!file.oldText && !!file.newText && versions.every(isPlainText) };
  });
}

/** Patches by each file's place in `files`. A file that gets none is compared from copies. */
async function storedPatches(repo: Repo, files: readonly SizedFile[]): Promise<Map<number, Buffer>> {
  const pairs = files.flatMap(({ oldBlob: before, newBlob: after, oldSize, size }, number) =>
    before && after && before !== after && oldSize > 0 && size > 0 ? { number, before, after } : [],
  );
  if (pairs.length <= FEW_FILES) return new Map();
  // Reading the blobs takes longer, so it goes first.
  await gitHasStarted();
  // git may be finding some objects only through the user's environment.
  return patchesOfBlobs(repo, pairs).catch(() => new Map());
}

export async function compareInMemory(
  repo: Repo,
  files: readonly SizedFile[],
  mostBytes: number,
): Promise<Comparison[]> {
  const [read, stored] = await Promise.all([decodeBoth(repo, files, mostBytes), storedPatches(repo, files)]);
  const patches = read.map(({ isPlain }, at) => (isPlain ? stored.get(at) : undefined));
  const rest = read.map(({ file }, at) =>
    patches[at] ? { before: '', after: '' } : { before: file.oldText ?? '', after: file.newText ?? '' },
  );
  const copied = await diffTexts(repo.env, rest);
  return read.map(({ file }, at) => {
    const patch = patches[at];
    return { file, ...(patch ? comparedIn(patch.toString()) : (copied[at] ?? comparedIn(''))) };
  });
}

/** The whole lines at the start of a blob. */
async function startOf(place: GitPlace, blob: string): Promise<Buffer> {
  const { stdout } = await runGit(place, ['cat-file', 'blob', blob], { maxBytes: SAMPLE_BYTES });
  const end = stdout.lastIndexOf('\n', SAMPLE_BYTES - 1) + 1;
  // UTF-16 is known by its zeros and an even length.
  return stdout.subarray(0, end === 0 || stdout.includes(0) ? SAMPLE_BYTES : end);
}

/** Whether both versions start in a legacy code page. */
export async function staysLegacy(repo: Repo, { oldBlob, newBlob }: SizedFile): Promise<boolean> {
  if (!oldBlob || !newBlob) return false;
  return (await Promise.all([startOf(repo, oldBlob), startOf(repo, newBlob)])).every(isLegacyText);
}

/** Only the patch is loaded, and only if it has at most `mostBytes`. */
export function compareInGit(repo: Repo, file: SizedFile, mostBytes: number): Promise<Comparison> {
  const blobs = [file.oldBlob, file.newBlob].filter((blob) => blob !== null);
  return withObjectsOnly(repo, async (place) => {
    const starts = await Promise.all(blobs.map((blob) => startOf(place, blob)));
    const [before, after] = decodeVersions(starts);
    if (!(starts.length === 1 ? before : after)) return withoutContent(file, 'binary');
    // git cannot find the lines of UTF-16.
    if (!before || !after || starts.some((start) => start.includes(0))) return withoutContent(file, 'too-large');
    const args = ['diff', '--text', '--ignore-cr-at-eol', '-U3', ...blobs];
    const { stdout } = await runGit(place, args, { maxBytes: mostBytes });
    const patch = stdout.length > mostBytes ? null : decodeVersions([...starts, stdout]).at(-1);
    if (!patch) return withoutContent(file, 'too-large');
    const notes = unseenChanges(before, after, { isWhole: false });
    return {
      file: { ...withoutContent(file, 'text').file, notes, ...(patch.isUnsure && { guessedEncoding: patch.encoding }) },
      ...comparedIn(patch.text.replaceAll('\r\n', '\n')),
    };
  });
}
