import { renameSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diffTexts } from '../../src/git/hunks.js';
import { seeded } from '../support/sandbox.mjs';
import { editsOf, read, watchGit } from './reading.js';

const LINES = ['', 'a', 'b', 'é', '  c', '}', 'if (a) {', '@@ -1 +1 @@', '\\ No newline', 'diff --git a/1 b/1'];
const text = fc.array(fc.constantFrom(...LINES), { minLength: 2, maxLength: 30, size: 'max' }).map((l) => l.join('\n'));
const named = (texts) => Object.fromEntries(texts.map((each, at) => [`file${at}.txt`, each]));
const many = (content) => named(Array.from({ length: 20 }, () => content));

async function expectSameAsFromCopies(box) {
  const calls = watchGit(box);
  const { diffs } = await read(box);
  const used = calls().flatMap((call) => /^diff-tree -p|^diff --no-index/.exec(call) ?? []);
  const pairs = diffs.map(({ oldText, newText }) => ({ before: oldText ?? '', after: newText ?? '' }));
  const copied = await diffTexts(process.env, pairs);
  expect(diffs.map(({ hunks }) => hunks)).toEqual(copied.map(({ hunks }) => hunks()));
  return used;
}

const editsTo = (save) => {
  const edits = fc.sample(fc.tuple(text, text, text, text, save, save), { seed: 7, numRuns: 120 });
  const box = seeded(named(edits.map(([a, b, , d, before]) => before(a + b + d))));
  box.stage(named(edits.map(([a, , c, d, , after]) => after(a + c + d))));
  return box;
};

test('plain text needs no copies, and has the same hunks whatever the settings and attributes', async () => {
  const box = editsTo(fc.constant(String));
  box.write({ '.gitattributes': '* -diff\n', '.git/info/attributes': '* -diff\n' });
  box.git('config', 'diff.indentHeuristic', 'false');
  box.git('config', 'diff.suppressBlankEmpty', 'true');
  expect(await expectSameAsFromCopies(box)).toEqual(['diff-tree -p']);
});

test('among many files, those that are not plain text are still compared as decoded', async () => {
  const saves = [
    String,
    (each) => each.replaceAll('\n', '\r\n'),
    (each) => `\uFEFF${each}`,
    (each) => `${each}\0`,
    (each) => Buffer.from(each, 'latin1'),
    (each) => Buffer.from(`\uFEFF${each}`, 'utf16le'),
    () => '',
  ];
  const box = editsTo(fc.constantFrom(...saves));
  expect(await expectSameAsFromCopies(box)).toEqual(['diff-tree -p', 'diff --no-index']);
});

test('blobs that only the environment leads to are compared too', async () => {
  const box = seeded(many('old\n'));
  box.stage(many('new\n'));
  const elsewhere = join(box.base, 'objects');
  renameSync(box.path('.git/objects'), elsewhere);
  box.write({ '.git/objects/info/packs': '' });
  const { diffs } = await read(box, undefined, { env: { GIT_ALTERNATE_OBJECT_DIRECTORIES: elsewhere } });
  expect(diffs.map(editsOf)).toEqual(Array(20).fill(['-old', '+new']));
});
