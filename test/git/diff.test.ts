import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { listChanges } from '../../src/git/changes.js';
import { addedFileDiff } from '../../src/git/diff.js';
import { encodeName } from '../../src/git/names.js';
import { readFiles } from '../../src/git/objects.js';
import { patchText } from '../../src/git/patch.js';
import { withScratch } from '../../src/git/scratch.js';
import { hasGit } from '../support/other-gits.mjs';
import { seeded } from '../support/sandbox.mjs';
import { cloneOf, editsOf, numbered, read, repoOf, watchGit } from './reading.js';

const binary = (size, first = 0) => Buffer.from(Array.from({ length: size }, (_, at) => (first + at) % 256));

describe('names', () => {
  test('odd ones come through as they are, sorted', async () => {
    const names = ['-rf', 'a b', 'q"uote\'', 'café/日本😀', '*[x]?', 'new\nline', 'tab\t', 'back\\slash', ':colon'];
    const box = seeded(Object.fromEntries(names.map((name, at) => [name, `old ${at}\n`])));
    box.stage(Object.fromEntries(names.map((name) => [name, 'new\n'])));
    const { diffs, base, head } = await read(box);
    expect(diffs.map((diff) => [diff.path, editsOf(diff)])).toEqual(
      names.toSorted().map((name) => [name, [`-old ${names.indexOf(name)}`, '+new']]),
    );
    for (const name of names) {
      expect(await listChanges(await repoOf(box), base, head, [name])).toMatchObject([{ path: name }]);
    }
  });

  // Other systems refuse such names.
  test.runIf(process.platform === 'linux')('two that are not UTF-8 stay apart, and can be read and fixed', async () => {
    const box = seeded();
    const names = ['caf\udce8', 'caf\udce9'];
    for (const [at, name] of names.entries()) writeFileSync(encodeName(box.path(name)), `file ${at}\n`);
    const repo = await repoOf(box);
    const { head, diffs } = await read(box, { kind: 'uncommitted' });
    expect(diffs.map((diff) => [diff.path, diff.newText])).toEqual(names.map((name, at) => [name, `file ${at}\n`]));
    const fixed = await withScratch(repo, head, (scratch) => {
      scratch.overlay(new Map([[names[1], 'fixed\n']]));
      return scratch.collect();
    });
    const files = await readFiles(repo, fixed, ['caf\udce7', ...names]);
    expect([...files.values()].map((file) => file.bytes.toString())).toEqual(['file 0\n', 'fixed\n']);
  });
});

test('every kind of change is told apart', async () => {
  const box = seeded({
    deleted: 'bye\n',
    mode: 'same\n',
    moved: numbered(20),
    'now-link': 'text\n',
    'was-binary': binary(300),
  });
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${'a'.repeat(64)}\nsize 12\n`;
  box.git('update-index', '--add', '--cacheinfo', `160000,${'1'.repeat(40)},module`);
  box.seed({ '.gitmodules': '[submodule "module"]\npath = module\nurl = ../module\nignore = all\n' });
  box.git('rm', '-q', 'deleted', 'moved', 'now-link');
  symlinkSync('../outside', box.path('now-link'));
  box.git('add', 'now-link');
  box.git('update-index', '--chmod=+x', 'mode');
  box.git('update-index', '--cacheinfo', `160000,${'2'.repeat(40)},module`);
  box.stage({
    empty: '',
    image: binary(400, 7).reverse(),
    lfs: pointer,
    'lfs-lookalike': `${pointer}run()\n`,
    nul: 'const a = "\0"; // source with one stray byte\n',
    renamed: `${numbered(20)}more\n`,
    'was-binary': 'code\n',
  });
  const { diffs } = await read(box);
  expect(diffs.map((diff) => [diff.path, diff.status, diff.content, diff.added, diff.removed])).toEqual([
    ['deleted', 'deleted', 'text', 0, 1],
    ['empty', 'added', 'text', 0, 0],
    ['image', 'added', 'binary', 0, 0],
    ['lfs', 'added', 'lfs', 0, 0],
    ['lfs-lookalike', 'added', 'text', 4, 0],
    ['mode', 'modified', 'text', 0, 0],
    ['module', 'modified', 'submodule', 0, 0],
    ['now-link', 'modified', 'link', 1, 1],
    ['nul', 'added', 'text', 1, 0],
    ['renamed', 'renamed', 'text', 1, 0],
    ['was-binary', 'modified', 'text', 1, 0],
  ]);
  expect(Object.fromEntries(diffs.map((diff) => [diff.path, diff]))).toMatchObject({
    deleted: { oldText: 'bye\n', newText: null, newMode: null, newBlob: null, size: 0 },
    image: { size: 400, newText: null },
    mode: { oldMode: '100644', newMode: '100755' },
    renamed: { oldPath: 'moved' },
  });
});

describe('the same hunks', () => {
  const before = `${numbered(10)}\ncafé\n${numbered(10, 'tail')}`;
  const after = before.replace('café', 'thé');
  const context = (text, line) => ({ kind: ' ', text, oldLine: line, newLine: line });
  const lines = [
    ...['line 9', 'line 10', ''].map((text, at) => context(text, 9 + at)),
    { kind: '-', text: 'café', oldLine: 12, newLine: null },
    { kind: '+', text: 'thé', oldLine: null, newLine: 12 },
    ...['tail 1', 'tail 2', 'tail 3'].map((text, at) => context(text, 13 + at)),
  ];
  const expected = [{ path: 'src/a.c', hunks: [{ oldStart: 9, newStart: 9, lines }] }];

  function edited(encode = (text) => text, options = {}) {
    const box = seeded({ 'src/a.c': encode(before) }, options);
    box.stage({ 'src/a.c': encode(after) });
    return box;
  }

  test.each([
    ['UTF-8 with a mark', (text) => `\uFEFF${text}`],
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['Latin-1', (text) => Buffer.from(text, 'latin1')],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', (text) => Buffer.from(text, 'utf16le').swap16()],
  ])('for source in %s', async (_name, encode) => {
    expect((await read(edited(encode))).diffs).toMatchObject(expected);
  });

  test('in a SHA-256 repository, from a subfolder', async () => {
    const box = edited(undefined, { initArgs: ['--object-format=sha256'] });
    expect((await read(box, { kind: 'staged' }, { cwd: 'src' })).diffs).toMatchObject(expected);
  });

  test('under personal settings and attributes, with the cache inside a repository', async () => {
    const box = edited();
    box.git('init', '-q', box.home);
    const diff = 'external = false\nnoprefix\ncontext = 9\nsuppressBlankEmpty\nrelative\nalgorithm = patience';
    box.write({
      [join(box.home, '.gitconfig')]: `[diff]\n${diff}\n[color]\nui = always\n[diff "x"]\ntextconv = false\n`,
      [join(box.home, '.config/git/attributes')]: '* -diff\n',
      '.git/info/attributes': '* diff=x binary\n',
    });
    const env = { GIT_DIFF_OPTS: '-u0', GIT_EXTERNAL_DIFF: 'false', GIT_CONFIG_PARAMETERS: "'diff.context=1'" };
    const { diffs, base, head } = await read(box, { kind: 'staged' }, { env });
    expect(diffs).toMatchObject(expected);
    expect(await patchText(await repoOf(box, '.', env), base, head)).toMatch(/\+\+\+ b\/src\/a.c\n.*-café\n\+thé\n/s);
  });

  test('in a blobless clone', async () => {
    const origin = edited();
    origin.seed({ 'src/a.c': after });
    origin.seed({ 'src/a.c': 'later\n' });
    const box = cloneOf(origin, '--filter=blob:none');
    expect((await read(box, { kind: 'commit', ref: 'HEAD~' })).diffs).toMatchObject(expected);
  });
});

describe('limits', () => {
  test('of files too large to hold, an edit is read, and so is what is left of one that shrank', async () => {
    const huge = (name) => numbered(110_000, name.repeat(100));
    const box = seeded({ edited: huge('e'), shrunk: huge('s'), image: binary(11_000_000) });
    const edited = `${huge('e').replaceAll('\n', '\r\n')}more\r\n`;
    box.stage({ added: huge('a'), edited, shrunk: 'small\n', image: binary(11_000_000, 1) });
    const more = { kind: '+', text: 'more', oldLine: null, newLine: 110_001 };
    expect((await read(box)).diffs).toMatchObject([
      { path: 'added', content: 'too-large', hunks: [], newText: null },
      { path: 'edited', content: 'text', notes: ['line endings LF to CRLF'], hunks: [{ lines: [{}, {}, {}, more] }] },
      { path: 'image', content: 'binary' },
      { path: 'shrunk', content: 'text', added: 1, oldText: null },
    ]);
  });

  test('200 files cost as many git processes as one', async () => {
    const counts = [];
    for (const length of [1, 200]) {
      const files = (text) => Object.fromEntries(Array.from({ length }, (_, at) => [`f${at}`, `${text} ${at}\n`]));
      const box = seeded(files('old'));
      box.stage(files('new'));
      const calls = watchGit(box);
      expect((await read(box)).diffs.map(editsOf)).toContainEqual([`-old ${length - 1}`, `+new ${length - 1}`]);
      counts.push(calls().length);
    }
    expect(counts[1]).toBe(counts[0]);
    if (hasGit('2.39')) expect(counts[0]).toBe(5);
  });
});

test('a lost object is an error, not an empty diff', async () => {
  const box = seeded();
  box.seed({ 'a.txt': 'two\n' });
  const id = box.git('rev-parse', 'HEAD:a.txt');
  rmSync(box.path(`.git/objects/${id.slice(0, 2)}/${id.slice(2)}`));
  await expect(read(box, { kind: 'commit', ref: 'HEAD' })).rejects.toThrow(`${id} is missing`);
});

test('a document is an added file, identified by its text', () => {
  const diff = addedFileDiff('plan.md', '# Plan\r\nShip it');
  expect(editsOf(diff)).toEqual(['+# Plan', '+Ship it']);
  expect(diff.newBlob).not.toBe(addedFileDiff('plan.md', '# Plan').newBlob);
});
