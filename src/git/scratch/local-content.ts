// Submodules and LFS files, which a tree only points to. They come from the user's clone, and nothing is fetched.
import { chmodSync, constants, copyFileSync, existsSync, lstatSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { withoutRepository } from '../../core/env.js';
import { IncompleteError } from '../../core/errors.js';
import { cleanFilters } from '../attributes.js';
import { SUBMODULE_MODE } from '../changes.js';
import { withEmptyFolder } from '../folders.js';
import { MAX_POINTER_BYTES, readLfsPointer } from '../lfs-pointer.js';
import { encodeName, splitFields } from '../names.js';
import { findRepo, type Repo } from '../repo.js';
import { git, runGit } from '../run.js';
import { type TreeEntry, treeEntries } from '../tree.js';
import { type Checkout, checkOut } from './checkout.js';
import { linkDependencies } from './dependencies.js';

/** What the clone does not have, by path. */
export interface Lacking {
  submodules: string[];
  lfsFiles: string[];
}

const MOST_NAMED = 3;
/** A partial clone would fetch an object that it lacks. */
const OFFLINE = { GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: 'none' };

async function lfsPaths({ repo, dir, entries: all, hidden, indexFile }: Checkout): Promise<string[]> {
  const entries = all.filter(({ path }) => !hidden?.has(path));
  const namesLfs = ({ path }: TreeEntry): boolean =>
    /(^|\/)\.gitattributes$/.test(path) && readFileSync(encodeName(join(dir, path)), 'utf8').includes('filter=lfs');
  if (!entries.some(namesLfs)) return [];
  // Asked of the user's repository, since the checkout's own turns every filter off.
  const paths = entries.map(({ path }) => path);
  const filters = await cleanFilters(repo, paths, { ...OFFLINE, GIT_INDEX_FILE: indexFile });
  return paths.filter((path) => filters.get(path) === 'lfs');
}

/** Returns the files whose content the clone lacks. They stay pointers. */
async function copyLfsFiles(checkout: Checkout): Promise<string[]> {
  const { repo, dir } = checkout;
  const paths = await lfsPaths(checkout);
  if (paths.length === 0) return [];
  const storage = await git(repo, ['config', 'lfs.storage'], { okCodes: [1] });
  const lacking: string[] = [];
  for (const path of paths) {
    const file = encodeName(join(dir, path));
    const stat = lstatSync(file);
    const isSmall = stat.isFile() && stat.size < MAX_POINTER_BYTES;
    const pointer = isSmall && readLfsPointer(readFileSync(file, 'utf8'));
    if (!pointer || pointer.hasExtension) continue;
    const { id, size } = pointer;
    const object = resolve(repo.commonDir, storage || 'lfs', 'objects', id.slice(0, 2), id.slice(2, 4), id);
    if (lstatSync(object, { throwIfNoEntry: false })?.size !== size) lacking.push(path);
    else {
      // A copy, not a link: a command that writes to the file must not damage the store.
      copyFileSync(object, file, constants.COPYFILE_FICLONE);
      chmodSync(file, stat.mode);
    }
  }
  return lacking;
}

/** Where the clone may keep a submodule's repository: in its folder, or under its name after `deinit` or a move. */
async function submoduleHomes({ repo, dir }: Checkout, path: string): Promise<string[]> {
  const query = ['config', '-z', '--file', join(dir, '.gitmodules'), '--get-regexp', '^submodule\\..*\\.path$'];
  const entry = splitFields((await runGit(repo, query, { okCodes: 'any' })).stdout).find((each) =>
    each.endsWith(`.path\n${path}`),
  );
  const name = entry?.slice('submodule.'.length, -`.path\n${path}`.length);
  // The name comes from the change under review, and must not lead to another repository.
  const isSafe = name && !name.split(/[\\/]/).includes('..');
  const named = isSafe ? [repo.gitDir, repo.commonDir].map((home) => join(home, 'modules', name)) : [];
  const homes = [join(repo.root, path, '.git'), ...named];
  return [...new Set(homes)].filter((home) => existsSync(home));
}

/** Checks out the very commit that the tree records. Null if the clone does not have all of it. */
async function checkOutSubmodule(outer: Checkout, { path, blob: commit }: TreeEntry): Promise<Lacking | null> {
  const dir = join(outer.dir, path);
  for (const home of await submoduleHomes(outer, path)) {
    const env = { ...withoutRepository(outer.repo.env), ...OFFLINE, GIT_DIR: home, GIT_WORK_TREE: dir };
    const found = await findRepo(dir, env).catch(() => null);
    const tree = found && (await git(found, ['rev-parse', '-q', '--verify', `${commit}^{tree}`], { okCodes: 'any' }));
    if (!found || !tree) continue;
    const own = join(outer.repo.root, path);
    const repo: Repo = existsSync(own) ? { ...found, root: own } : found;
    const lacking = await withEmptyFolder(env, async (folder) => {
      const entries = await treeEntries(found, tree);
      const checkout = { repo, tree, entries, sparse: null, dir, indexFile: join(folder, 'index') };
      await checkOut(checkout);
      linkDependencies(checkout);
      return fillFromClone(checkout);
    }).catch((error: unknown) => {
      if (error instanceof IncompleteError) return null;
      throw error;
    });
    if (lacking) return lacking;
  }
  return null;
}

/** Puts LFS files and submodules, nested ones included, into a checkout. Its next update takes them out again. */
export async function fillFromClone(checkout: Checkout): Promise<Lacking> {
  const lacking: Lacking = { submodules: [], lfsFiles: await copyLfsFiles(checkout) };
  for (const entry of checkout.entries.filter(({ mode }) => mode === SUBMODULE_MODE)) {
    const inner = await checkOutSubmodule(checkout, entry);
    const inside = (path: string): string => `${entry.path}/${path}`;
    lacking.submodules.push(...(inner ? inner.submodules.map(inside) : [entry.path]));
    lacking.lfsFiles = lacking.lfsFiles.concat(inner?.lfsFiles.map(inside) ?? []);
  }
  return lacking;
}

/** Each kind that is lacking, with the command that gets it. */
export function describeLacking({ submodules, lfsFiles }: Lacking): { detail: string; mend: string }[] {
  const kinds = [
    {
      paths: submodules,
      what: 'the recorded commit of the submodule',
      mend: 'git submodule update --init --recursive',
    },
    { paths: lfsFiles, what: 'the LFS content of', mend: 'git lfs pull' },
  ];
  return kinds
    .filter(({ paths }) => paths.length > 0)
    .map(({ paths, what, mend }) => {
      const more = paths.length > MOST_NAMED ? ` and ${paths.length - MOST_NAMED} more` : '';
      return { detail: `this clone lacks ${what} ${paths.slice(0, MOST_NAMED).join(', ')}${more}`, mend };
    });
}
