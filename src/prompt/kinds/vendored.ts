// Code that a package tool copied in is others' work, and gets a digest as its lock file does. A folder's name proves
// nothing: the manifest and the lock file must have changed for that very package.
import { posix } from 'node:path';
import type { SizedFile } from '../../core/change.js';
import { groupBy, splitBySize } from '../../core/collections.js';
import { decodeText } from '../../core/encoding.js';
import { MEGABYTE } from '../../core/sizes.js';
import { oneLine, plural, splitLines } from '../../core/text.js';
import { LOADED_FILE_BYTES } from '../../git/diff.js';
import { ancestorFolders } from '../../git/names.js';
import { readObjects } from '../../git/objects.js';
import type { Repo } from '../../git/repo.js';
import { pathText } from '../diff-text.js';
import type { FileKind, Treatment } from './kind.js';
import { type LockEntry, lockEntries } from './lock-entries.js';
import { VENDOR_TOOLS, type VendorTool } from './vendor-tools.js';

/** One project's part of the change, with paths relative to its lock file. */
interface Project {
  repo: Repo;
  tool: VendorTool;
  files: Map<string, SizedFile>;
}

interface Package {
  entry: LockEntry;
  home: string;
  paths: string[];
}

type Blob = 'oldBlob' | 'newBlob';

const namesIn = (text: string): string[] => text.match(/[\w@][\w./@+~-]*/g) ?? [];

async function textAt({ repo, files }: Project, path: string, side: Blob): Promise<string> {
  const file = files.get(path);
  if (!file?.[side] || Math.max(file.size, file.oldSize) > LOADED_FILE_BYTES) return '';
  const [object] = await readObjects(repo, [file[side]]);
  return (object && decodeText(object.bytes)) ?? '';
}

/** A manifest's lines without comments. Each has its TOML heading before it, which may be what names the package. */
function statements(text: string): string[] {
  let heading = '';
  return splitLines(text).flatMap((whole) => {
    const line = whole.replace(/(?:^|\s)(?:#|\/\/).*/, '').trim();
    if (!line) return [];
    if (line.startsWith('[')) heading = line;
    return `${heading} ${line}`.replace(/\bdependencies\./, ' ').replace(/,$/, '');
  });
}

/** The packages that this side of the lock file alone has, and that the change to the manifest accounts for. */
async function changedPackages(project: Project, side: Blob): Promise<LockEntry[]> {
  const { tool, files } = project;
  const both = (path: string): Promise<[string, string]> =>
    Promise.all([textAt(project, path, side), textAt(project, path, side === 'newBlob' ? 'oldBlob' : 'newBlob')]);
  const manifests = [...files.keys()].filter((path) => tool.manifest.test(path) && !path.startsWith(tool.folder));
  const [[lock, otherLock], ...texts] = await Promise.all([both(tool.lock), ...manifests.map(both)]);
  const edits = texts.flatMap(([text, other]) => {
    const unchanged = new Set(statements(other));
    return statements(text).flatMap((line) => (unchanged.has(line) ? [] : [namesIn(line)]));
  });
  // go.sum also lists modules of which only go.mod was read.
  const withCode = (text: string): LockEntry[] => lockEntries(text).filter(({ block }) => !block.includes('/go.mod '));
  const entries = withCode(lock);
  const known = new Set(withCode(otherLock).map(({ name, version }) => `${name} ${version}`));
  const changed = entries.filter(({ name, version }) => !known.has(`${name} ${version}`));
  if (tool.listsAll)
    return changed.filter(({ name, version }) => edits.some((edit) => edit.includes(name) && edit.includes(version)));

  const byName = groupBy(entries, ({ name }) => name);
  const needed = new Set(edits.flat());
  // A set's iterator also visits what is added on the way.
  for (const name of needed) {
    for (const { block } of byName.get(name) ?? []) for (const next of namesIn(block)) needed.add(next);
  }
  return changed.filter(({ name }) => needed.has(name));
}

async function packagesOn(project: Project, side: Blob): Promise<Package[]> {
  const { tool, files } = project;
  const entries = await changedPackages(project, side);
  const byHome = new Map(entries.flatMap((entry) => tool.homes(entry).map((home) => [home, entry] as const)));
  const homeOf = (path: string): string | undefined =>
    [...ancestorFolders([tool.normalise?.(path) ?? path])]
      .map((folder) => `${folder}/`)
      .sort()
      .findLast((folder) => byHome.has(folder));
  // A file that is moved in from elsewhere is the project's own.
  const paths = [...files].flatMap(([path, { status, oldPath }]) =>
    (status === 'deleted') === (side === 'oldBlob') && oldPath.startsWith(tool.folder) ? [path] : [],
  );
  return [...groupBy(paths, homeOf)].flatMap(([home = '', own]) => {
    const entry = byHome.get(home);
    return entry ? [{ entry, home, paths: own }] : [];
  });
}

/** Leaves each package only the files that the tool's own list has, where it keeps one. */
async function verified(project: Project, packages: Package[]): Promise<Package[]> {
  const { repo, files, tool } = project;
  const { inventory } = tool;
  if (!inventory) return packages;
  const lists = [...new Set(packages.map(({ home }) => inventory.path(home)))];
  const texts = await Promise.all(lists.map((path) => textAt(project, path, 'newBlob')));
  const claims = packages.flatMap(({ entry, home, paths }) => {
    const isListed = inventory.reader(texts[lists.indexOf(inventory.path(home))] ?? '', entry, home);
    return paths.flatMap((path) => {
      const file = files.get(path);
      return file?.newBlob && file.size <= LOADED_FILE_BYTES ? [{ ...file, path, isListed }] : [];
    });
  });
  const listed = new Set<string>();
  for (const batch of splitBySize(claims, ({ size }) => size, 8 * MEGABYTE)) {
    const objects = await readObjects(repo, inventory.needsBytes ? batch.map(({ newBlob }) => newBlob ?? '') : []);
    for (const [at, { path, isListed }] of batch.entries()) if (isListed(path, objects[at]?.bytes)) listed.add(path);
  }
  return packages.map((each) => ({ ...each, paths: each.paths.filter((path) => listed.has(path)) }));
}

export const vendored: FileKind = async ({ repo, files }) => {
  const treatments = new Map<string, Treatment>();
  for (const lock of files) {
    const tool = VENDOR_TOOLS.find((each) => posix.basename(lock.path) === each.lock);
    const root = lock.path.slice(0, lock.path.lastIndexOf('/') + 1);
    if (!tool || !files.some(({ path }) => path.startsWith(root + tool.folder))) continue;
    const relative = (path: string): string => (path.startsWith(root) ? path.slice(root.length) : '');
    const own = files.map((file) => [relative(file.path), { ...file, oldPath: relative(file.oldPath) }] as const);
    const project = { repo, tool, files: new Map(own.filter(([path]) => path)) };
    const sides = {
      removed: await packagesOn(project, 'oldBlob'),
      written: await verified(project, await packagesOn(project, 'newBlob')),
    };
    for (const [what, packages] of Object.entries(sides)) {
      for (const { entry, home, paths } of packages) {
        const release = oneLine(`${entry.name} ${entry.version}`, 200);
        const digest = `${pathText(root + home)}: vendored ${release}, ${plural(paths.length, 'file')} ${what}`;
        for (const path of paths) treatments.set(root + path, { gets: 'digest', reason: 'vendored', digest });
      }
    }
  }
  return ({ path }) => treatments.get(path) ?? null;
};
