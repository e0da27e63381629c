import { lstatSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { decodeProse } from '../core/encoding.js';
import { messageOf, systemCode } from '../core/errors.js';
import { MEGABYTE, readAtMost } from '../core/sizes.js';
import { LINK_MODE } from '../git/changes.js';
import { parentFolder } from '../git/names.js';
import { readObjects } from '../git/objects.js';
import type { Repo } from '../git/repo.js';

/** Far more than any config or rule. A committed one is read from git whole before its size is checked. */
const MAX_FILE_BYTES = MEGABYTE;

/** A problem completes the sentence "<file> …". */
export type FileText = { text: string; guessed?: string } | { problem: string };

/** Reads files by root-relative path, and leaves out those that do not exist. */
export type FileReader = (paths: readonly string[]) => Promise<Map<string, FileText>>;

const TOO_LARGE = { problem: 'is larger than 1 MiB' };
export const A_LINK = { problem: 'is a symbolic link or lies behind one, and links in a repository are not followed' };

export function contentText(content: FileText | null | undefined): string | null {
  return content && 'text' in content ? content.text : null;
}

/** Line endings are made alike, so that a checkout with CRLF equals what was committed. */
function decode(bytes: Buffer): FileText {
  if (bytes.length > MAX_FILE_BYTES) return TOO_LARGE;
  return decodeProse(bytes) ?? { problem: 'is not a text file' };
}

/** The root-relative form of a path; null if it leads out of the repository, or into git's own folder. */
export function insidePath(path: string): string | null {
  const normal = posix.normalize(path.replaceAll('\\', '/'));
  const outside = /^(\/|~\/|[a-z]:|\.\.?(\/|$))|(^|\/)(\.git[. ]*|git~1)(\/|$)/i.test(normal);
  return outside || normal.includes('\0') ? null : normal;
}

function attempt(read: () => FileText | null): FileText | null {
  try {
    return read();
  } catch (error) {
    const code = systemCode(error);
    return code === 'ENOENT' || code === 'ENOTDIR' ? null : { problem: `cannot be read (${code ?? messageOf(error)})` };
  }
}

/** A file that the user chose: it may be anywhere, a link, or a pipe. */
export function readOwnFile(path: string): FileText | null {
  return attempt(() => {
    if (statSync(path).isDirectory()) return { problem: 'is a folder' };
    const bytes = readAtMost(path, MAX_FILE_BYTES);
    return bytes ? decode(bytes) : TOO_LARGE;
  });
}

function readUnlinked(root: string, path: string): FileText | null {
  return attempt(() => {
    let reached = root;
    for (const part of path.split('/')) {
      reached = join(reached, part);
      if (lstatSync(reached).isSymbolicLink()) return A_LINK;
    }
    return readOwnFile(reached);
  });
}

function collect(paths: readonly string[], read: (path: string) => FileText | null | undefined): Map<string, FileText> {
  return new Map(
    paths.flatMap((path) => {
      const content = read(path);
      return content ? [[path, content]] : [];
    }),
  );
}

export function folderReader(root: string): FileReader {
  return async (paths) => collect(paths, (path) => (insidePath(path) ? readUnlinked(root, path) : null));
}

/** One git process for each call that asks for something new. */
export function treeReader(repo: Repo, tree: string): FileReader {
  const known = new Map<string, FileText | null>();

  return async (paths) => {
    const wanted = tree === repo.emptyTree ? [] : paths.filter((path) => !known.has(path) && insidePath(path));
    // A symbolic link is stored as a blob too. Only the mode in the parent tree tells it from a file.
    const names = [...new Set([...wanted, ...wanted.map(parentFolder)])];
    const objects = await readObjects(
      repo,
      names.map((name) => `${tree}:${name}`),
    );
    const byName = new Map(names.map((name, index) => [name, objects[index]]));
    for (const path of wanted) {
      const object = byName.get(path);
      if (object?.type !== 'blob') known.set(path, object ? { problem: 'is a folder' } : null);
      else if (byName.get(parentFolder(path))?.bytes.includes(`${LINK_MODE} ${posix.basename(path)}\0`))
        known.set(path, A_LINK);
      else known.set(path, decode(object.bytes));
    }
    return collect(paths, (path) => known.get(path));
  };
}
