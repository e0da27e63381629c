import { isUtf8 } from 'node:buffer';
import { lineDecoder } from '../core/encoding.js';
import { pathInside } from '../core/paths.js';
import { MEGABYTE } from '../core/sizes.js';
import { SUBMODULE_MODE } from './changes.js';
import { withObjectsOnly } from './isolation.js';
import { decodeName, splitFields } from './names.js';
import { describeObjects, readFiles } from './objects.js';
import type { Repo } from './repo.js';
import { runGit } from './run.js';
import { readFold } from './spelling.js';

export interface TreeEntry {
  path: string;
  mode: string;
  blob: string;
}

export interface GrepMatch {
  path: string;
  line: number;
  text: string;
}

type RawMatch = Omit<GrepMatch, 'text'> & { bytes: Buffer };

/** A longer line is minified or data. It is left out rather than cut, since half a secret would not be masked. */
const MAX_LINE_BYTES = 1000;
/** How much is read of the files whose lines are not UTF-8, to learn their encodings. */
const MAX_LEGACY_BYTES = 8 * MEGABYTE;

const lastListed = new WeakMap<Repo, { tree: string; entries: Promise<readonly TreeEntry[]> }>();

/** Every file and submodule in `tree`, without reading any blob. A review asks for the same tree more than once. */
export function treeEntries(repo: Repo, tree: string): Promise<readonly TreeEntry[]> {
  const last = lastListed.get(repo);
  if (last?.tree === tree) return last.entries;
  const entries = readEntries(repo, tree);
  if (/^[0-9a-f]{40,}$/.test(tree)) lastListed.set(repo, { tree, entries });
  return entries;
}

async function readEntries(repo: Repo, tree: string): Promise<TreeEntry[]> {
  const { stdout } = await runGit(repo, ['ls-tree', '-r', '-z', '--full-tree', tree]);
  return splitFields(stdout).map((record) => {
    const tab = record.indexOf('\t');
    const blob = record.slice(record.lastIndexOf(' ', tab) + 1, tab);
    return { path: record.slice(tab + 1), mode: record.slice(0, 6), blob };
  });
}

/** The names under which the last commit has `file`, an absolute path. One that is spelt as typed comes first. */
export async function committedNames(repo: Repo, file: string): Promise<string[]> {
  const typed = pathInside(repo.root, file);
  if (typed === null || !repo.head) return [];
  const [entries, fold] = await Promise.all([treeEntries(repo, repo.head.tree), readFold(repo)]);
  const wanted = fold(typed);
  const names = entries.map(({ path }) => path).filter((path) => fold(path) === wanted);
  return names.sort((a, b) => Number(b === typed) - Number(a === typed));
}

export function blobsIn(entries: readonly TreeEntry[]): string[] {
  return entries.filter((entry) => entry.mode !== SUBMODULE_MODE).map((entry) => entry.blob);
}

/** One line says little about its encoding, and a quote of it has to match the file, so the file decides. */
async function decodeMatches(repo: Repo, tree: string, matches: readonly RawMatch[]): Promise<GrepMatch[]> {
  const paths = [...new Set(matches.filter(({ bytes }) => !isUtf8(bytes)).map(({ path }) => path))];
  const infos = await describeObjects(
    repo,
    paths.map((path) => `${tree}:${path}`),
  );
  let room = MAX_LEGACY_BYTES;
  const fitting = paths.filter((_, at) => {
    const size = infos[at]?.size ?? 0;
    if (size > room) return false;
    room -= size;
    return true;
  });
  const files = await readFiles(repo, tree, fitting);
  const decoders = new Map(
    paths.map((path) => {
      const excerpt = matches.flatMap((match) => (match.path === path ? [match.bytes, Buffer.from('\n')] : []));
      const file = files.get(path)?.bytes ?? Buffer.concat(excerpt);
      const decode = lineDecoder([file]);
      return [path, (line: Buffer) => decode(file, line)];
    }),
  );
  return matches.map(({ path, line, bytes }) => {
    const text = decoders.get(path)?.(bytes) ?? bytes.toString();
    return { path, line, text: text.replace(/\r$/, '') };
  });
}

/** The first `limit` lines of text files that hold one of `words`. Blobs that a partial clone lacks are passed over. */
export async function grepTree(
  repo: Repo,
  tree: string,
  words: readonly string[],
  limit: number,
  { isSmall = false } = {},
): Promise<GrepMatch[]> {
  const patterns = words.filter((word) => word !== '' && !/[\n\0]/.test(word));
  if (patterns.length === 0 || limit < 1) return [];
  // In a small tree, git's threads cost more than they save.
  const threads = isSmall ? ['--threads=1'] : [];
  const { stdout } = await withObjectsOnly(repo, (place) =>
    runGit(place, ['grep', ...threads, '-n', '-z', '-w', '-F', '-I', '-f', '-', tree, '--'], {
      input: `${patterns.join('\n')}\n`,
      okCodes: [1],
      maxBytes: Math.min(16 * MEGABYTE, MEGABYTE + limit * MAX_LINE_BYTES),
    }),
  );
  const matches: RawMatch[] = [];
  for (let at = 0; matches.length < limit; ) {
    const pathEnd = stdout.indexOf(0, at);
    const numberEnd = stdout.indexOf(0, pathEnd + 1);
    const end = stdout.indexOf('\n', numberEnd + 1);
    if (pathEnd < 0 || numberEnd < 0 || end < 0) break;
    if (end - numberEnd <= MAX_LINE_BYTES) {
      matches.push({
        path: decodeName(stdout.subarray(at + Buffer.byteLength(`${tree}:`), pathEnd)),
        line: Number(stdout.toString('utf8', pathEnd + 1, numberEnd)),
        bytes: stdout.subarray(numberEnd + 1, end),
      });
    }
    at = end + 1;
  }
  return decodeMatches(repo, tree, matches);
}
