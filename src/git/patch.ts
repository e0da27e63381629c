import { isUtf8 } from 'node:buffer';
import { lineDecoder } from '../core/encoding.js';
import { changedBlobs, listChanges } from './changes.js';
import { withObjectsOnly } from './isolation.js';
import { fetchMissingBlobs, readObjects } from './objects.js';
import type { Repo } from './repo.js';
import { runGit } from './run.js';

/** One file's part of a patch, held as one character for each byte. Its lines read as they do in the whole file. */
async function decodePart(repo: Repo, part: string, blobs: readonly string[]): Promise<string> {
  const bytes = Buffer.from(part, 'latin1');
  const hunksAt = part.indexOf('\n@@') + 1;
  if (isUtf8(bytes) || hunksAt === 0) return bytes.toString();
  const ids = /^index (\w+)\.\.(\w+)/m.exec(part)?.slice(1) ?? [];
  const sides = await readObjects(
    repo,
    ids.map((short) => blobs.find((id) => id.startsWith(short)) ?? repo.emptyTree),
  );
  const [before = Buffer.alloc(0), after = before] = sides.map((side) => side?.bytes);
  const decode = lineDecoder([before, after]);
  const decodeRow = (_: string, marker: string, line: string): string =>
    marker + decode(marker === '-' ? before : after, Buffer.from(line, 'latin1'));
  // A hunk's header quotes a line too.
  return bytes.toString('utf8', 0, hunksAt) + part.slice(hunksAt).replace(/([^\n])([^\n]*)/g, decodeRow);
}

/** A unified diff between two trees, for people to read. */
export async function patchText(repo: Repo, from: string, to: string): Promise<string> {
  const blobs = changedBlobs(await listChanges(repo, from, to));
  await fetchMissingBlobs(repo, [from, to], blobs);
  const args = ['-c', 'core.quotePath=false', 'diff-tree', '-r', '-p', '-M', from, to, '--'];
  const { stdout } = await withObjectsOnly(repo, (place) => runGit(place, args));
  const parts = stdout.toString('latin1').split(/(?<=\n)(?=diff --git )/);
  return (await Promise.all(parts.map((part) => decodePart(repo, part, blobs)))).join('');
}
