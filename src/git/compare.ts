// Two ways to compare a file's versions: decoded in memory, or by git alone where they are too large for that.
import type { FileDiff, SizedFile } from '../core/change.js';
import { type Decoded, decodeVersions, isLegacyText } from '../core/encoding.js';
import { changedBlobs, LINK_MODE, SUBMODULE_MODE } from './changes.js';
import { type Compared, comparedIn, diffTexts } from './hunks.js';
import { withObjectsOnly } from './isolation.js';
import { lostObject, readObjects } from './objects.js';
import type { Repo } from './repo.js';
import { type GitPlace, runGit } from './run.js';
import { unseenChanges } from './unseen.js';

export interface Comparison extends Compared {
  file: Omit<FileDiff, 'hunks' | 'added' | 'removed'>;
}

const LFS_POINTER =
  /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\n(?:ext-\S+ \S+\r?\n)*oid sha256:[0-9a-f]{64}\r?\nsize \d+\s*$/;
const SAMPLE_BYTES = 16_000;

export function withoutContent(file: SizedFile, content: FileDiff['content']): Comparison {
  return { file: { ...file, content, oldText: null, newText: null }, ...comparedIn('') };
}

function described(file: SizedFile, before: Decoded | null, after: Decoded | null): Comparison['file'] {
  // It goes by the new side, so that source which replaces a binary or a submodule is still reviewed.
  const latest = file.newBlob ? after : before;
  const mode = file.newMode ?? file.oldMode;
  if (mode === SUBMODULE_MODE) return withoutContent(file, 'submodule').file;
  if (!latest) return withoutContent(file, 'binary').file;
  if (latest.text.length < 1024 && LFS_POINTER.test(latest.text)) return withoutContent(file, 'lfs').file;
  return {
    ...file,
    content: mode === LINK_MODE ? 'link' : 'text',
    oldText: before?.text ?? null,
    newText: after?.text ?? null,
    notes: before && after ? unseenChanges(before, after) : [],
    ...(after?.isUnsure && { guessedEncoding: after.encoding }),
  };
}

/** An old side of more than `mostBytes` is left out, so that the file reads as new. */
async function decodeBoth(repo: Repo, files: readonly SizedFile[], mostBytes: number): Promise<Comparison['file'][]> {
  const ids = changedBlobs(files.map((file) => (file.oldSize > mostBytes ? { ...file, oldBlob: null } : file)));
  const objects = await readObjects(repo, ids);
  if (objects.includes(null)) throw lostObject(ids[objects.indexOf(null)]);
  const bytes = new Map<string | null, Buffer | undefined>(ids.map((id, at) => [id, objects[at]?.bytes]));
  return files.map((file) => {
    const [before, after] = [bytes.get(file.oldBlob), bytes.get(file.newBlob)];
    const decoded = decodeVersions([before, after].filter((version) => version !== undefined));
    return described(file, (before && decoded[0]) ?? null, (after && decoded.at(-1)) ?? null);
  });
}

export async function compareInMemory(
  repo: Repo,
  files: readonly SizedFile[],
  mostBytes: number,
): Promise<Comparison[]> {
  const decoded = await decodeBoth(repo, files, mostBytes);
  const pairs = decoded.map(({ oldText, newText }) => ({ before: oldText ?? '', after: newText ?? '' }));
  const compared = await diffTexts(repo.env, pairs);
  return decoded.map((file, at) => ({ file, ...(compared[at] ?? comparedIn('')) }));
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
