// What a large deletion breaks is in the code that stays, so the reviewer gets its outline and who still uses it.
import { posix } from 'node:path';
import { changedLines, type DiffLine, type SizedFile } from '../../core/change.js';
import { groupBy, sum } from '../../core/collections.js';
import { definitionOn } from '../outline.js';
import { generatedByName, isSourcePath } from '../path-kinds.js';
import { withMarkers } from './encoded.js';
import { type FileKind, onlyLines, textBytes } from './kind.js';
import { isLockFile } from './lock-file.js';

/** Deleted files are read whole until they come to this much. */
const READ_WHOLE_BYTES = 60_000;
/** Shared by all the outlines of a change. */
const OUTLINE_LINES = 1000;
const MOST_LINES_A_FILE = 200;
/** In a file that stays, less than this is read whole. */
const LEAST_REMOVED_BYTES = 120_000;
const LEAST_RUN_LINES = 200;
const RUN_EDGE_LINES = 5;

const MEDIA = /\.(?:png|jpe?g|gif|webp|ico|pdf|[ot]tf|woff2?|mp[34]|wav|zip|gz|jar|wasm)$/i;

/** Folder by folder, smallest first, so that one file deleted beside a large folder is still read. */
function tooManyToRead(files: readonly SizedFile[]): Set<string> {
  // What is not read in any case takes no room, and a file that is too large by itself takes none of its folder's.
  const isUnread = (path: string): boolean => isLockFile(path) || MEDIA.test(path) || !!generatedByName(path);
  const deleted = files.filter(({ status, path }) => status === 'deleted' && !isUnread(path));
  const place = ({ path, oldSize }: SizedFile): string => (oldSize > READ_WHOLE_BYTES ? path : posix.dirname(path));
  const bytes = (group: SizedFile[]): number => sum(group.map(({ oldSize }) => oldSize));
  const folders = [...groupBy(deleted, place).values()].sort((a, b) => bytes(a) - bytes(b));
  let room = READ_WHOLE_BYTES;
  const over = folders.filter((group) => {
    room -= bytes(group);
    return room < 0;
  });
  return new Set(over.flat().map(({ path }) => path));
}

/** The lines that define something, those that other files can use first. */
function outline(path: string, lines: readonly DiffLine[], most: number): { shown: DiffLine[]; names: string[] } {
  const defined = (isSourcePath(path) ? lines : []).flatMap((line) => {
    const definition = definitionOn(line.text);
    return definition ? [{ line, ...definition }] : [];
  });
  defined.sort((a, b) => Number(b.shared) - Number(a.shared));
  return {
    shown: defined.slice(0, most).map(({ line }) => line),
    names: defined.filter(({ shared }) => shared).map(({ name }) => name),
  };
}

const byOldLine = (a: DiffLine, b: DiffLine): number => (a.oldLine ?? 0) - (b.oldLine ?? 0);

export const deletedFiles: FileKind = ({ files }) => {
  const outlined = tooManyToRead(files);
  const share = Math.min(MOST_LINES_A_FILE, Math.floor(OUTLINE_LINES / outlined.size));
  return (diff) => {
    if (!outlined.has(diff.path)) return null;
    const { shown, names } = outline(diff.path, changedLines(diff), share);
    const hunks = shown.length > 0 ? [{ oldStart: 1, newStart: 0, lines: shown.sort(byOldLine) }] : [];
    const note = `outline of ${diff.removed} lines`;
    return { gets: 'view', reason: 'outline of a large deletion', view: { hunks, note, removedNames: names } };
  };
};

/** A file that loses much and gains little. In a rewrite, the old code is what the new has to be checked against. */
export const removedRuns: FileKind = () => (diff) => {
  if (diff.removed < LEAST_RUN_LINES || diff.added * 10 > diff.removed) return null;
  const runs = onlyLines(diff.hunks, ({ kind }) => kind === '-').filter(({ lines }) => lines.length >= LEAST_RUN_LINES);
  const inner = runs.flatMap(({ lines }) => lines.slice(RUN_EDGE_LINES, -RUN_EDGE_LINES));
  if (textBytes(inner) < LEAST_REMOVED_BYTES) return null;
  const { shown, names } = outline(diff.path, inner, MOST_LINES_A_FILE);
  const leftOut = new Set(inner);
  for (const line of shown) leftOut.delete(line);
  const hunks = onlyLines(diff.hunks, (line) => !leftOut.has(line));
  const note = `${leftOut.size} removed lines are left out, but for their outline`;
  return {
    gets: 'view',
    reason: 'outline of a large deletion',
    view: { hunks: withMarkers(hunks) ?? hunks, note, removedNames: names },
  };
};
