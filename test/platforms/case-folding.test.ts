// On a disk that ignores case. REVIEWGATE_TEST_CASELESS_DIR names a folder on one.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { applyFix } from '../../src/git/apply.js';
import { withScratch } from '../../src/git/scratch.js';
import { read } from '../git/reading.js';
import { seeded, text } from '../git/writing/support.js';
import { BLOCK, FILE, FIX } from '../support/cart.mjs';
import { APPLY } from '../support/fixing.mjs';
import { staged } from '../support/review.mjs';

const CASELESS = process.env.REVIEWGATE_TEST_CASELESS_DIR;
const [UPPER, LOWER] = [text({ 1: 'upper' }), text({ 1: 'lower' })];
const TWINS = { 'README.md': UPPER, 'readme.md': LOWER };

/** Commits `files` as someone on Linux would, and checks them out here. */
function cloned(files) {
  const box = seeded({ 'other.txt': 'other\n' });
  box.git('reset', '-q', '--hard', box.git('commit-tree', '-m', 'twins', box.fix(files).to));
  return box;
}

/** What a fixer that does `edit` in a scratch checkout is found to have changed. */
async function collected(box, edit, preferred) {
  const repo = await box.open();
  const use = (scratch) => {
    edit((name) => join(scratch.dir, name), scratch);
    return scratch.collect();
  };
  const tree = await withScratch(repo, repo.head.tree, use, preferred);
  return { tree, changes: box.git('diff-tree', '-r', '--name-status', 'HEAD', tree).split('\n').filter(Boolean) };
}

describe.skipIf(!CASELESS)('a disk that ignores case', () => {
  let folder = '';
  beforeAll(() => {
    folder = mkdtempSync(join(CASELESS, 'case-'));
    vi.stubEnv('TMPDIR', folder);
    expect(existsSync(folder.replace(/case-(\w+)$/, 'CASE-$1'))).toBe(true);
  });
  afterAll(() => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true, force: true });
  });

  test.each([
    ['files', TWINS],
    ['folders', { 'Src/a.txt': 'a\n', 'src/b.txt': 'b\n', 'Src/c.txt': UPPER, 'src/c.txt': LOWER }],
    ['a file and a folder', { Build: 'file\n', 'build/x.txt': 'x\n', 'OUT/y.txt': 'y\n', out: 'file\n' }],
  ])('%s that differ by case stay out of a fix to another file', async (_, files) => {
    const box = cloned(files);
    for (const content of ['first\n', 'in a checkout that is used again\n']) {
      const { changes } = await collected(box, (path) => writeFileSync(path('other.txt'), content));
      expect(changes).toEqual(['M\tother.txt']);
    }
  });

  test('what a sparse checkout leaves out stays out of a fix, though its twin is there', async () => {
    const box = cloned({ 'Src/a.txt': 'a\n', 'src/b.txt': 'b\n', 'Src/c.txt': UPPER, 'src/c.txt': LOWER });
    box.git('config', 'core.sparseCheckout', 'true');
    box.write({ '.git/info/sparse-checkout': '/*\n!/src/\n' });
    for (const content of ['first\n', 'in a checkout that is used again\n']) {
      const { changes } = await collected(box, (path) => {
        expect(readFileSync(path('Src/c.txt'), 'utf8')).toBe(UPPER);
        writeFileSync(path('Src/c.txt'), content);
      });
      expect(changes).toEqual(['M\tSrc/c.txt']);
    }
  });

  test.each(Object.keys(TWINS))('the fixer gets the twin that is cited, and edits only that: %s', async (name) => {
    const edit = (path) => writeFileSync(path(name), `${readFileSync(path(name))}more\n`);
    const box = cloned(TWINS);
    const { tree, changes } = await collected(box, edit, [name]);
    expect([changes, box.git('show', `${tree}:${name}`)]).toEqual([[`M\t${name}`], `${TWINS[name]}more`]);
  });

  test.each(Object.keys(TWINS))('the reviewer gets the twin that changed, and the other by git: %s', async (name) => {
    const box = cloned(TWINS);
    const other = Object.keys(TWINS).find((each) => each !== name);
    await withScratch(await box.open(), box.fix({ [name]: 'changed\n' }).to, async ({ dir, overlay }) => {
      overlay(new Map([[other, 'masked\n']]));
      expect(readFileSync(join(dir, name), 'utf8')).toBe('changed\n');
      expect(execFileSync('git', ['show', `HEAD:${other}`], { cwd: dir, encoding: 'utf8' })).toBe('masked\n');
    });
  });

  test.each(Object.keys(TWINS))('a twin is there in the next checkout when %s has gone', async (name) => {
    const box = cloned(TWINS);
    await collected(box, () => {});
    box.git('reset', '-q', '--hard', box.git('commit-tree', '-m', 'one', box.fix({ [name]: null }).to));
    expect((await collected(box, () => {})).changes).toEqual([]);
    const { changes } = await collected(box, (path) => writeFileSync(path(name), 'edited\n'));
    expect(changes).toEqual([`M\t${Object.keys(TWINS).find((each) => each !== name)}`]);
  });

  test.each([
    ['file', 'src/util.ts', 'src/Util.ts', 'src/Util.ts'],
    ['folder', 'src', 'Src', 'Src/util.ts'],
  ])('the rename of a %s by case alone lands, once, and is undone', async (_, from, to, path) => {
    for (const content of [text(), text({ 3: 'edited' })]) {
      const box = seeded({ 'src/util.ts': text() });
      const before = box.state();
      const { tree } = await collected(box, (at) => {
        renameSync(at(from), at(to));
        writeFileSync(at(path), content);
      });
      const fix = { from: box.git('write-tree'), to: tree, stage: true };
      expect((await applyFix(await box.open(), fix)).applied).toBe(true);
      expect([box.git('ls-files'), box.staged(path), box.read(path)]).toEqual([path, content, content]);
      expect(Object.keys(box.files())).toContain(path);
      expect((await applyFix(await box.open(), fix)).applied).toBe(true);
      expect((await box.undo()).undone).toBe(true);
      expect(box.state()).toEqual(before);
    }
  });

  test('the rename of a folder that has an untracked file in it lands in git, and is undone', async () => {
    const box = seeded({ 'src/util.ts': text() });
    box.write({ 'src/mine.txt': 'mine\n' });
    const before = box.state();
    expect((await box.apply({ 'src/util.ts': null, 'Src/util.ts': text({ 3: 'edited' }) })).applied).toBe(true);
    expect([box.git('ls-files'), box.read('Src/util.ts')]).toEqual(['Src/util.ts', text({ 3: 'edited' })]);
    expect((await box.undo()).undone).toBe(true);
    expect(box.state()).toEqual(before);
  });

  test('such a rename is whole or not there, wherever it is killed', async () => {
    const outcomes = new Set();
    for (let killAt = 1, signal = 'SIGKILL'; signal; killAt++) {
      const box = seeded({ 'util.ts': text() });
      const fix = box.fix({ 'util.ts': null, 'Util.ts': text({ 3: 'edited' }) });
      ({ signal } = await box.exec(box.driver({ action: 'apply', fix, killAt })));
      await box.recover();
      const [name] = Object.keys(box.files());
      expect([box.git('ls-files'), box.read(name)]).toEqual([
        name,
        name === 'util.ts' ? text() : text({ 3: 'edited' }),
      ]);
      outcomes.add(name);
    }
    expect([...outcomes]).toEqual(['util.ts', 'Util.ts']);
  });

  test("such a rename does not take a person's edit with it", async () => {
    const box = seeded({ 'util.ts': text() });
    box.write({ 'util.ts': text({ 9: 'mine' }) });
    const before = box.state();
    expect((await box.apply({ 'util.ts': null, 'Util.ts': text() })).applied).toBe(false);
    expect(box.state()).toEqual(before);
  });

  test('a fix goes into the twin that is on the disk, and never into the other', async () => {
    const box = cloned(TWINS);
    const before = box.state();
    expect(box.read('readme.md')).toBe(LOWER);
    const refused = [
      { 'README.md': text({ 1: 'upper', 9: 'fixed' }) },
      { 'README.md': null },
      { 'readme.md': null },
      { 'README.md': `${UPPER}more\n`, 'readme.md': `${LOWER}more\n` },
      { 'new.txt': 'one\n', 'NEW.txt': 'two\n' },
      { 'OTHER.txt': 'other\n' },
    ];
    for (const changes of refused) {
      expect(await box.apply(changes)).toMatchObject({ applied: false });
      expect(box.state()).toEqual(before);
    }
    const fixed = text({ 1: 'lower', 9: 'fixed' });
    expect((await box.apply({ 'readme.md': fixed })).applied).toBe(true);
    expect([box.read('readme.md'), box.staged('readme.md'), box.staged('README.md')]).toEqual([fixed, fixed, UPPER]);

    box.git('checkout', '--', 'README.md');
    expect([await box.undo(), box.read('README.md')]).toEqual([{ undone: false, clashes: ['readme.md'] }, UPPER]);
    box.git('checkout', '--', 'readme.md');
    expect((await box.undo()).undone).toBe(true);
    expect(box.state()).toEqual(before);
  });

  test('a fix reaches a file that the disk spells otherwise than git', async () => {
    const box = seeded({ 'util.ts': text() });
    renameSync(box.path('util.ts'), box.path('UTIL.ts'));
    expect((await box.apply({ 'util.ts': text({ 3: 'fixed' }) })).applied).toBe(true);
    expect([box.git('ls-files'), box.read('util.ts')]).toEqual(['util.ts', text({ 3: 'fixed' })]);
  });

  test('a path may be typed in another case, above the repository too', async () => {
    const box = seeded({ 'a.txt': 'a\n' });
    box.stage({ 'src/Util.ts': 'util\n', 'b.txt': 'b\n' });
    const paths = [join(box.base, 'REPO/SRC/util.ts')];
    expect((await read(box, { kind: 'default' }, { paths })).names).toEqual(['src/Util.ts']);
  });

  test('a commit is fixed beside twins, with a rename by case', async () => {
    const fix = { ...FIX, sh: `mv ${FILE} moved && mv moved ${FILE.replace('cart', 'Cart')}` };
    const { box } = staged({ critic: { review: [BLOCK], fix: [fix] } }, APPLY, {}, cloned(TWINS));
    await box.reviewgate(['run', '--fix']);
    expect((await box.reviewgate(['apply'])).code).toBe(0);
    expect(box.git('ls-files').split('\n')).toEqual([
      'README.md',
      'other.txt',
      'readme.md',
      FILE.replace('cart', 'Cart'),
    ]);
    expect([box.staged('README.md'), box.staged('readme.md')]).toEqual([UPPER, LOWER]);
    expect(readdirSync(box.path('src'))).toEqual([FILE.replace('src/cart', 'Cart')]);
  });
});
