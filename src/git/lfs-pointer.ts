// https://github.com/git-lfs/git-lfs/blob/main/docs/spec.md
const POINTER =
  /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\n(ext-\S+ \S+\r?\n)*oid sha256:([0-9a-f]{64})\r?\nsize (\d+)\s*$/;

/** A pointer is shorter than this. */
export const MAX_POINTER_BYTES = 1024;

/** Null if `text` is no pointer. With `hasExtension`, the stored object is not the file, but what a program made of it. */
export function readLfsPointer(text: string): { id: string; size: number; hasExtension: boolean } | null {
  const [, extension, id, size] = (text.length < MAX_POINTER_BYTES && POINTER.exec(text)) || [];
  return id ? { id, size: Number(size), hasExtension: extension !== undefined } : null;
}
