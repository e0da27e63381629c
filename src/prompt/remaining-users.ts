// Who still uses what a large deletion takes away. There may be thousands of names, too many to search for one by one,
// so the files that stay are read once and each of their words is looked up.
import { posix } from 'node:path';
import type { FileDiff } from '../core/change.js';
import { groupBy, splitBySize } from '../core/collections.js';
import { decodeText } from '../core/encoding.js';
import { MEGABYTE } from '../core/sizes.js';
import { splitLines } from '../core/text.js';
import { withObjectsOnly } from '../git/isolation.js';
import { describeObjects, readObjects } from '../git/objects.js';
import type { Repo } from '../git/repo.js';
import { type GrepMatch, type TreeEntry, treeEntries } from '../git/tree.js';
import { definitionOn, isComment, MAX_LINE_LENGTH } from './outline.js';
import { fileStem, isEnvironmentPath, isHandWrittenSource } from './path-kinds.js';

// These bound the search's time and memory in a large repository. The nearest files are read first.
const MOST_FILES = 5000;
const MOST_BYTES = 24 * MEGABYTE;
const LARGEST_FILE_BYTES = 500_000;
const MOST_USES_A_NAME = 5;
const WORDS = /[\w$-]+/g;
/** Named for their folder, by which they are imported. */
const FOLDER_MODULE = /^(?:index|mod|__init__|main|lib)$/;
/** A plain word such as `list` is mostly some other `list`, so it counts only in an import or a path. */
const PLAIN_WORD = /^[a-z]+$|^.{1,3}$/;
const NAMES_A_FILE = /^\s*(?:import|from|use|using|mod|#include)\b|\brequire|\bfrom ['"]|\w\/\w|\.\//;

function namesTakenAway({ path, status, view }: FileDiff, staying: ReadonlySet<string>): string[] {
  const names = view?.removedNames ?? [];
  if (status !== 'deleted') return names;
  const folder = posix.basename(posix.dirname(path));
  const stem = fileStem(path);
  return [...names, ...[stem, folder].filter((name) => !staying.has(name) && !FOLDER_MODULE.test(name))];
}

/** `near` itself comes first, then those that share most folders with it. */
function nearestFirst(entries: readonly TreeEntry[], near: string): TreeEntry[] {
  const folders = near.split('/');
  const distance = ({ path }: TreeEntry): number =>
    path === near ? -folders.length : -path.split('/').findIndex((name, at) => name !== folders[at]);
  return entries
    .map((entry) => ({ entry, away: distance(entry) }))
    .sort((a, b) => a.away - b.away)
    .map(({ entry }) => entry);
}

/** Nothing is fetched: what a partial clone lacks is passed over. */
function readEach(repo: Repo, entries: TreeEntry[], use: (path: string, text: string) => void): Promise<void> {
  return withObjectsOnly(repo, async (place) => {
    const ids = (files: TreeEntry[]): string[] => files.map(({ blob }) => blob);
    const sizes = await describeObjects(place, ids(entries));
    const sized = entries.map((entry, at) => ({ ...entry, size: sizes[at]?.size ?? Number.POSITIVE_INFINITY }));
    const small = sized.filter(({ size }) => size <= LARGEST_FILE_BYTES);
    const [wanted = []] = splitBySize(small, ({ size }) => size, MOST_BYTES);
    for (const batch of splitBySize(wanted, ({ size }) => size, 4 * MEGABYTE)) {
      for (const [at, object] of (await readObjects(place, ids(batch))).entries()) {
        use(batch[at]?.path ?? '', (object && decodeText(object.bytes)) ?? '');
      }
    }
  });
}

/** For each of `outlined`, lines of `head` that mention a name that only it had. */
export async function remainingUsers(
  repo: Repo,
  head: string,
  outlined: readonly FileDiff[],
): Promise<Map<string, GrepMatch[]>> {
  const entries = await treeEntries(repo, head);
  const staying = new Set(entries.flatMap(({ path }) => [fileStem(path), ...path.split('/')]));
  const owners = new Map(outlined.flatMap((diff) => namesTakenAway(diff, staying).map((name) => [name, diff.path])));
  const readable = entries.filter(({ path }) => isHandWrittenSource(path) || isEnvironmentPath(path));
  const uses = new Map<string, GrepMatch[]>();
  await readEach(repo, nearestFirst(readable, outlined[0]?.path ?? '').slice(0, MOST_FILES), (path, content) => {
    for (const [at, text] of splitLines(content).entries()) {
      if (text.length > MAX_LINE_LENGTH) continue;
      const words = text.match(WORDS)?.flatMap((word) => (word.includes('-') ? [word, ...word.split('-')] : word));
      for (const word of new Set(words?.filter((each) => owners.has(each)))) {
        // It has moved, or it is another thing of that name.
        if (definitionOn(text)?.name === word && !NAMES_A_FILE.test(text)) owners.delete(word);
        const found = uses.get(word) ?? [];
        const counts = NAMES_A_FILE.test(text) || (!PLAIN_WORD.test(word) && !isComment(text));
        if (counts && found.length < MOST_USES_A_NAME) uses.set(word, [...found, { path, line: at + 1, text }]);
      }
    }
  });
  // Each line is told once. One that names a file and its folder belongs to the file, so folders' names go last.
  const isFolder = (name: string): boolean => outlined.some(({ path }) => path.includes(`${name}/`));
  const told = new Set<string>();
  const found = [...uses]
    .sort(([a], [b]) => Number(isFolder(a)) - Number(isFolder(b)))
    .flatMap(([word, lines]) => (owners.has(word) ? lines.map((line) => ({ ...line, owner: owners.get(word) })) : []))
    .filter(({ path, line }) => !told.has(`${line} ${path}`) && told.add(`${line} ${path}`));
  return groupBy(found, ({ owner }) => owner ?? '');
}
