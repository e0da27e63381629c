import { closeSync, openSync, readSync } from 'node:fs';
export const MEGABYTE = 1024 * 1024;

export function megabytes(bytes: number): string {
  return `${Number((bytes / MEGABYTE).toPrecision(3))} MB`;
}

/** The five largest files, for a message about a limit. */
export function describeLargest(files: readonly { path: string; size: number }[]): string {
  const largest = files.toSorted((a, b) => b.size - a.size).slice(0, 5);
  return largest.map(({ path, size }) => `${path} (${megabytes(size)})`).join(', ');
}

const CHUNK_BYTES = 64 * 1024;

/** A file's bytes, or null if there are more than `limit`. A pipe or device has no size to ask for beforehand. */
export function readAtMost(path: string, limit: number): Buffer | null {
  const file = openSync(path, 'r');
  try {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    const parts: Buffer[] = [];
    for (let size = 0; size <= limit; ) {
      const count = readSync(file, chunk);
      if (count === 0) return Buffer.concat(parts);
      parts.push(Buffer.from(chunk.subarray(0, count)));
      size += count;
    }
    return null;
  } finally {
    closeSync(file);
  }
}
