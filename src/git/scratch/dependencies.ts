import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join, posix } from 'node:path';
import { pathFrom } from '../../core/paths.js';
import { linkOrCopy } from '../../core/platform/files.js';
import { escapeRegExp } from '../../core/text.js';
import { ancestorFolders } from '../names.js';
import type { Checkout } from './checkout.js';

const DEPENDENCY_FOLDERS = ['node_modules', '.venv', 'venv', 'vendor', 'vendor/bundle', '.bundle'];

/** Folders that are rebuilt entry by entry, because something in them may point back at the user's work tree. */
const MIRRORED = [
  /^node_modules(?:\/(?:@[^/]+|\.bin))?$/,
  /^\.?venv(?:\/bin|\/Scripts|\/lib(?:64)?(?:\/[^/]+(?:\/site-packages)?)?)?$/i,
];
/** Tools write to these, and must not write to the user's. */
const CACHES = /^node_modules\/\.(?:cache|vite|vite-temp|vitest|tmp)$|\/__pycache__$/;
/** A virtual environment's scripts and editable installs name the work tree by its absolute path. */
const NAMES_WORK_TREE = /^\.?venv\/(?:(?:bin|Scripts)\/[^/]+|.*\.(?:pth|egg-link)|.*\/__editable__[^/]*\.py)$/;
/** A larger file is a program, not a script that names the work tree, and is linked as it is. */
const MAX_SCRIPT_BYTES = 256 * 1024;

/** A workspace package links into the work tree. It is pointed at the checkout's copy instead, which has the fix. */
function linkTarget({ repo, dir }: Checkout, source: string): string {
  const inside = pathFrom(repo.root, realpathSync(source));
  if (inside === null || inside.split('/').some((part) => DEPENDENCY_FOLDERS.includes(part))) return source;
  return existsSync(join(dir, inside)) ? join(dir, inside) : source;
}

/** `text` with `dir` in place of `root`, which in a Python string has its backslashes doubled. */
function pointedAt(dir: string, root: string, text: string): string {
  const inString = (path: string): string => path.replaceAll('\\', '\\\\');
  const mentions = new RegExp(`(?:${escapeRegExp(root)}|${escapeRegExp(inString(root))})(?![\\w.-])`, 'g');
  return text.replace(mentions, (mention) => (mention === root ? dir : inString(dir)));
}

/** `path` is relative to `folder`, and starts with the name of a dependency folder. */
function mirror(checkout: Checkout, folder: string, path: string): void {
  const { repo, dir } = checkout;
  const source = join(repo.root, folder, path);
  const twin = join(dir, folder, path);
  if (!existsSync(source) || CACHES.test(path)) return;
  const stat = statSync(source);
  if (stat.isDirectory() && MIRRORED.some((pattern) => pattern.test(path))) {
    mkdirSync(twin);
    for (const name of readdirSync(source)) mirror(checkout, folder, `${path}/${name}`);
    return;
  }
  const script = NAMES_WORK_TREE.test(path) && lstatSync(source).isFile() && stat.size < MAX_SCRIPT_BYTES;
  const text = script ? readFileSync(source, 'utf8') : '';
  const moved = text.includes('\0') ? text : pointedAt(dir, repo.root, text);
  if (moved === text) linkOrCopy(linkTarget(checkout, source), twin);
  else writeFileSync(twin, moved, { mode: stat.mode });
}

/** Makes the user's installed dependencies reachable from the checkout. Returns the paths that it added. */
export function linkDependencies(checkout: Checkout): string[] {
  const linked: string[] = [];
  for (const folder of ancestorFolders(checkout.entries.map((entry) => entry.path))) {
    for (const name of DEPENDENCY_FOLDERS) {
      const path = posix.join(folder, name);
      if (!existsSync(join(checkout.repo.root, path))) continue;
      const twin = join(checkout.dir, path);
      const hasParent = lstatSync(join(twin, '..'), { throwIfNoEntry: false })?.isDirectory();
      if (!hasParent || lstatSync(twin, { throwIfNoEntry: false })) continue;
      mirror(checkout, folder, name);
      linked.push(path);
    }
  }
  return linked;
}
