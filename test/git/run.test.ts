import { expect, test } from 'vitest';
import { withoutRepository } from '../../src/core/env.js';
import { describeObjects, readFiles, readObjects } from '../../src/git/objects.js';
import { findRepo, openRepo } from '../../src/git/repo.js';
import { git, runGit } from '../../src/git/run.js';
import { hasGit } from '../support/other-gits.mjs';
import { Sandbox } from '../support/sandbox.mjs';
import { watchGit } from './reading.js';

test('a failure that prints nothing still rejects', async () => {
  const box = new Sandbox();
  const repo = await openRepo(box.dir, box.env);
  await expect(git(repo, ['rev-parse', '-q', '--verify', 'nope'])).rejects.toThrow('exit 1');
  expect((await runGit(repo, ['rev-parse', '-q', '--verify', 'nope'], { okCodes: [1] })).exitCode).toBe(1);
});

test("a hook's environment reaches git", async () => {
  const box = new Sandbox();
  box.seed({ 'a.txt': 'a\n' });
  const hook = { GIT_INDEX_FILE: '.git/other', GIT_EDITOR: ':', GIT_CONFIG_PARAMETERS: "'core.hooksPath=/x' 'a.b=c'" };
  const repo = await openRepo(box.dir, { ...box.env, ...hook });
  expect(await git(repo, ['write-tree'])).toBe(repo.emptyTree);
  expect(await git(repo, ['config', 'a.b'])).toBe('c');
});

test.each(['sha1', 'sha256'])('opens an empty %s repository, and empty input does not hang', async (format) => {
  const box = new Sandbox({ initArgs: [`--object-format=${format}`] });
  const repo = await openRepo(box.dir, box.env);
  expect(repo.head).toBeNull();
  expect(await git(repo, ['hash-object', '-t', 'tree', '--stdin'], { input: '' })).toBe(repo.emptyTree);
});

test('opens from a subfolder, and finds nothing outside', async () => {
  const box = new Sandbox();
  const commit = box.seed({ 'sub/a.txt': 'a\n' });
  expect(await openRepo(box.path('sub'), box.env)).toMatchObject({
    root: box.dir,
    prefix: 'sub/',
    commonDir: box.path('.git'),
    indexFile: box.path('.git/index'),
    head: { commit },
  });
  expect(await findRepo(box.home, box.env)).toBeNull();
});

test('reads exact bytes under awkward names', async () => {
  const box = new Sandbox();
  const bytes = Buffer.from([0xff, 0, 0x0a, 0x80]);
  box.seed({ 'a\nb.bin': bytes, 'dir/c.txt': '' });
  const repo = await openRepo(box.dir, box.env);
  const files = await readFiles(repo, 'HEAD', ['no\nsuch', 'a\nb.bin', 'dir', '../out', 'dir/c.txt']);
  expect([...files.keys()]).toEqual(['a\nb.bin', 'dir/c.txt']);
  expect(files.get('a\nb.bin').bytes).toEqual(bytes);
});

test.skipIf(!hasGit('2.38'))('one git answers read after read, and sees what was committed in between', async () => {
  const box = new Sandbox();
  box.seed({ 'a.txt': 'one\n' });
  const calls = watchGit(box);
  const repo = await openRepo(box.dir, box.env);
  const read = async () => (await readFiles(repo, 'HEAD', ['a.txt'])).get('a.txt').bytes.toString();
  expect(await read()).toBe('one\n');
  const long = 'a.txt missing\n'.repeat(50_000);
  box.seed({ 'a.txt': long });
  expect(await read()).toBe(long);
  expect(calls().filter((call) => call.includes('cat-file'))).toHaveLength(1);
});

test('a name that is fatal to git fails its own read, and no other', async () => {
  const box = new Sandbox();
  const id = box.seed({ 'a.txt': 'one\n' });
  const repo = await openRepo(box.dir, box.env);
  await readObjects(repo, [id]);
  const [fatal, beside] = await Promise.allSettled([describeObjects(repo, ['@{upstream}']), readObjects(repo, [id])]);
  expect(fatal.reason.message).toMatch(/^git cat-file failed: .*no upstream/);
  expect(beside.value).toMatchObject([{ id }]);
  expect(await describeObjects(repo, [id])).toMatchObject([{ id }]);
});

test('a missing git is told from a missing folder', async () => {
  const box = new Sandbox();
  for (const run of [(place) => git(place, ['version']), (place) => describeObjects(place, ['HEAD'])]) {
    await expect(run({ root: box.dir, env: { PATH: box.home } })).rejects.toThrow('git was not found on PATH');
    await expect(run({ root: box.path('gone'), env: box.env })).rejects.toThrow('gone does not exist');
  }
});

test('children lose every variable that this git ties to a repository', () => {
  const names = new Sandbox().git('rev-parse', '--local-env-vars').split('\n');
  expect(withoutRepository(Object.fromEntries([...names, 'KEPT'].map((name) => [name, '1'])))).toEqual({ KEPT: '1' });
});
