import { appendFileSync, lstatSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encodeLike } from '../../core/encoding.js';
import { IncompleteError } from '../../core/errors.js';
import { unlink } from '../../core/platform/files.js';
import { writeLooseObject } from '../loose-object.js';
import { ancestorFolders, encodeName } from '../names.js';
import type { Checkout } from './checkout.js';

function writeInside(dir: string, path: string, content: string | Buffer): void {
  const refuse = (): Error => new IncompleteError(`${path} is not a file of the scratch checkout`);
  if (path.split('/').some((part) => /^(?:\.{0,2}|\.git)$/i.test(part))) throw refuse();
  for (const folder of [...ancestorFolders([path])].sort()) {
    const name = encodeName(join(dir, folder));
    const stat = lstatSync(name, { throwIfNoEntry: false });
    if (!stat) mkdirSync(name);
    // A link that a model left on the way could lead anywhere.
    else if (!stat.isDirectory()) throw refuse();
  }
  const file = encodeName(join(dir, path));
  const stat = lstatSync(file, { throwIfNoEntry: false });
  const bytes = stat?.isFile() && typeof content === 'string' ? encodeLike(readFileSync(file), content) : content;
  if (stat) unlink(file);
  writeFileSync(file, bytes, { mode: stat?.isFile() ? stat.mode : undefined });
}

/** So that `git show HEAD:<file>` and `git checkout` in here give the new text as well. */
function replaceBlobs({ repo, dir, entries, hidden }: Checkout, files: ReadonlyMap<string, string | Buffer>): void {
  const refs = join(dir, '.git/refs/replace');
  for (const { path, blob } of entries.filter((entry) => files.has(entry.path))) {
    const bytes = hidden?.has(path) ? Buffer.from(files.get(path) ?? '') : readFileSync(encodeName(join(dir, path)));
    const id = writeLooseObject(dir, repo.objectFormat, 'blob', bytes);
    mkdirSync(refs, { recursive: true });
    if (id === blob) rmSync(join(refs, blob), { force: true });
    else writeFileSync(join(refs, blob), `${id}\n`);
  }
}

/** Replaces the content of files, keeping each one's mode. Text is written in the file's encoding, bytes as they are. */
export function overlay(checkout: Checkout, files: ReadonlyMap<string, string | Buffer>): void {
  const { dir, hidden } = checkout;
  for (const [path, content] of files) if (!hidden?.has(path)) writeInside(dir, path, content);
  replaceBlobs(checkout, files);
  // `git diff` would print the lines that were masked. `?` stands in for whatever a pattern would have to escape.
  const patterns = [...files.keys()].map((path) =>
    encodeName(path)
      .toString('latin1')
      .replace(/[^\w./-]/g, '?'),
  );
  const attributes = join(dir, '.git/info/attributes');
  if (lstatSync(attributes, { throwIfNoEntry: false })?.isFile()) {
    appendFileSync(attributes, patterns.map((pattern) => `/${pattern} -diff\n`).join(''));
  }
}
