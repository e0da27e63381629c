import { expect, test } from 'vitest';
import { automaticMerge } from '../../src/git/commits.js';
import { findDestination } from '../../src/git/destination.js';
import { describeObjects, readFiles } from '../../src/git/objects.js';
import { imitateOldGit } from '../support/other-gits.mjs';
import { Sandbox } from '../support/sandbox.mjs';
import { editsOf, numbered, read, repoOf } from './reading.js';

const oldBox = (version, initArgs) => imitateOldGit(new Sandbox({ git: false }), version, initArgs);

test('objects are read under any name', async () => {
  const box = oldBox();
  box.seed({ 'a\nb.txt': 'newline\n', 'Icon\r': 'return\n', Icon: 'plain\n', 'dir/c d.txt': '' });
  const repo = await repoOf(box);
  const files = await readFiles(repo, 'HEAD', ['no\nsuch', 'a\nb.txt', 'gone', 'Icon\r', 'Icon', 'dir', 'dir/c d.txt']);
  expect([...files].map(([path, { bytes }]) => [path, bytes.toString()])).toEqual([
    ['a\nb.txt', 'newline\n'],
    ['Icon\r', 'return\n'],
    ['Icon', 'plain\n'],
    ['dir/c d.txt', ''],
  ]);
  expect(await describeObjects(repo, ['HEAD\nHEAD', 'HEAD:Icon'])).toMatchObject([null, { type: 'blob', size: 6 }]);
});

/** A merge that has stopped at a conflict in both.txt. The other files merge by themselves. */
function merging(format) {
  const box = oldBox(undefined, [`--object-format=${format}`]);
  const lines = numbered(20);
  box.seed({ 'both.txt': 'base\n', 'src/old.txt': lines, 'doc/.gitattributes': 'log merge=union\n', 'doc/log': '' });
  box.git('checkout', '-qb', 'side');
  box.seed({ 'both.txt': 'theirs\n', 'src/old.txt': `${lines}more\n`, 'doc/log': 'b\n', 'theirs.txt': 'x\n' });
  box.git('checkout', '-q', 'main');
  box.git('mv', 'src/old.txt', 'src/new.txt');
  box.seed({ 'both.txt': 'ours\n', 'doc/log': 'a\n' });
  expect(() => box.git('merge', 'side')).toThrow();
  return box;
}

test.each(['sha1', 'sha256'])('a merge is read for its own work alone, and nothing is touched (%s)', async (format) => {
  const box = merging(format);
  box.stage({ 'both.txt': 'resolved\n', 'slipped-in.txt': 'new\n' });
  box.write(
    { '.git/hooks/post-index-change': `#!/bin/sh\ncase $PWD in */files) touch ${box.base}/ran ;; esac\n` },
    0o755,
  );
  const state = () => [box.git('status', '--porcelain'), box.git('rev-parse', 'HEAD', 'ORIG_HEAD', 'MERGE_HEAD')];
  const before = state();
  expect((await read(box)).names).toEqual(['both.txt', 'slipped-in.txt']);
  expect(state()).toEqual(before);
  expect(() => box.read('../ran')).toThrow();

  box.git('commit', '-qm', 'merge');
  expect((await read(box, { kind: 'commit', ref: 'HEAD' })).names).toEqual(['both.txt', 'slipped-in.txt']);
});

/** main and side have each written the file `list`, which has `attribute`. */
function diverge(box, attribute) {
  box.seed({ '.gitattributes': `list ${attribute}\n`, list: '' });
  box.git('checkout', '-qb', 'side');
  box.seed({ list: 'theirs\n' });
  box.git('checkout', '-q', 'main');
  box.seed({ list: 'ours\n' });
}

function withMergeDriver() {
  const box = oldBox();
  box.write({ 'tools/join.sh': '#!/bin/sh\ncat "$2" >>"$1"\n' }, 0o755);
  box.git('config', 'merge.join.driver', './tools/join.sh "%A" %B');
  diverge(box, 'merge=join');
  return box;
}

test("what a merge driver of the project wrote is not the merger's work", async () => {
  const box = withMergeDriver();
  box.git('merge', '-q', 'side');
  expect([box.read('list'), (await read(box, { kind: 'commit', ref: 'HEAD' })).names]).toEqual(['ours\ntheirs\n', []]);
});

test('a merge that drops what the driver wrote is read, whatever the cache folder is called', async () => {
  const box = withMergeDriver();
  box.git('merge', '-q', '--strategy=ours', 'side');
  const env = { XDG_CACHE_HOME: `${box.base}/Ann's 100% cache` };
  expect((await read(box, { kind: 'commit', ref: 'HEAD' }, { env })).diffs.flatMap(editsOf)).toEqual(['-theirs']);
  expect(box.git('status', '--porcelain')).toBe('?? tools/');
});

test('a conflict in a file with a required filter of the project is read', async () => {
  const box = oldBox();
  box.write({ 'tools/filter.sh': '#!/bin/sh\ncat\n' }, 0o755);
  for (const [key, value] of Object.entries({ clean: './tools/filter.sh', smudge: './tools/filter.sh', required: '1' }))
    box.git('config', `filter.own.${key}`, value);
  diverge(box, 'filter=own');
  expect(() => box.git('merge', 'side')).toThrow();
  box.stage({ list: 'resolved\n' });
  expect((await read(box)).diffs.flatMap(editsOf)).toContain('+resolved');
});

test('conflict markers that are left in show as added lines', async () => {
  const box = merging('sha1');
  box.git('add', 'both.txt');
  const added = (await read(box)).diffs.flatMap(editsOf).filter((line) => line.startsWith('+'));
  expect(added).toEqual(['+<<<<<<< HEAD', '+>>>>>>> side']);
});

test('clean merges of any shape give the tree that git makes', async () => {
  const box = oldBox();
  const base = box.seed({ 'base.txt': 'base\n' });
  const tips = ['a', 'b', 'c'].map((name) => {
    box.git('checkout', '-q', '--detach', base);
    return box.seed({ [`dir/${name}.txt`]: `${name}\n` });
  });
  const repo = await repoOf(box);
  const filesOf = async (parents) => box.git('ls-tree', '-r', '--name-only', await automaticMerge(repo, parents));
  expect(await filesOf(tips)).toBe('base.txt\ndir/a.txt\ndir/b.txt\ndir/c.txt');
  expect(await filesOf([base, tips[0]])).toBe('base.txt\ndir/a.txt');
  expect(await filesOf([tips[0], base])).toBe('base.txt\ndir/a.txt');
  await expect(automaticMerge(repo, [base, '1'.repeat(40)])).rejects.toThrow('could not work out the automatic merge');
});

test('a commit is traced to its remote', async () => {
  const box = oldBox();
  const id = box.seed({ 'a.txt': 'one\n' });
  box.git('update-ref', 'refs/remotes/fork/main', id);
  const repo = await repoOf(box);
  const destination = await findDestination(repo, { updates: [], remote: 'origin' });
  expect([...(await destination.remotesWith([id]))]).toEqual([[id, 'fork']]);
});

test('doctor starts the hooks, and install goes through the worktrees of husky', async () => {
  const box = oldBox();
  box.seed({ 'a.txt': 'one\n' });
  await box.reviewgate(['install']);
  expect((await box.reviewgate(['doctor'])).stdout).toMatch(/✓ pre-commit +\.git\/hooks\/pre-commit\n/);
  box.write({ '.husky/pre-commit': 'true\n', '.husky/_/h': '' });
  box.git('config', 'core.hooksPath', '.husky/_');
  expect(await box.reviewgate(['install'])).toMatchObject({ code: 0, stderr: '' });
});

test('a git before 2.34 gets one message', async () => {
  const box = oldBox('2.30.2');
  box.seed({ 'a.txt': 'one\n' });
  for (const command of [['run'], ['install'], ['hook', 'pre-commit']]) {
    const { code, stderr } = await box.reviewgate(command);
    expect(code).toBe(2);
    expect(stderr).toMatch(
      /^reviewgate: git 2\.30\.2 is too old for reviewgate\nInstall git 2\.34 or later\.\n(NOT REVIEWED.*\n)?$/,
    );
  }
  expect((await box.reviewgate(['doctor'])).stdout).toMatch(/✗ git +git 2\.30\.2 is too old/);
  expect((await oldBox().reviewgate(['doctor'])).stdout).toMatch(/✓ git +2\.34\.1/);
});
