import { chmodSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUG, BUGGY, FILE, FIXED, raises } from '../support/cart.mjs';
import { cartWithBug, InProcessSandbox, staged } from '../support/in-process.mjs';
import { statuses } from '../support/review.mjs';

const READS = { ...APPROVE, read: [FILE] };

test('the first commit of a SHA-256 repository is reviewed', async () => {
  const box = new InProcessSandbox({ initArgs: ['--object-format=sha256'] });
  box.model('critic', { review: [BLOCK] });
  await box.reviewgate(['install']);
  box.stage({ [FILE]: BUGGY });
  const { code, output } = await box.commit();
  expect(output).toContain(BUG.title);
  expect(code).toBe(1);
  expect(box.git('rev-list', '--all')).toBe('');
});

test('what is staged while the review runs is not committed unreviewed', async () => {
  const { box } = await cartWithBug({});
  box.write({ 'late.js': 'dropTables();\n' });
  const late = { ...BUG, file: 'late.js', line: 1, evidence: 'dropTables();', title: 'Drops the tables' };
  box.model('critic', {
    review: [
      { ...APPROVE, sh: `git -C ${box.dir} add late.js` },
      { ...raises(late), when: 'dropTables' },
    ],
  });
  const { code, output } = await box.commit();
  expect(output).toContain('the index changed during the review');
  expect(output).toContain('Drops the tables');
  expect(code).toBe(1);
  expect(box.git('rev-list', '--count', 'HEAD')).toBe('1');
});

test('of a merge of 500 files, only the resolution is reviewed', async () => {
  const { box, critic } = await cartWithBug({ review: [APPROVE] });
  box.git('checkout', '-qb', 'side');
  box.seed(Object.fromEntries(Array.from({ length: 500 }, (_, n) => [`lib/m${n}.js`, `fromSide(${n});\n`])));
  box.git('checkout', '-q', 'main');
  box.seed({ [FILE]: BEFORE.replace('return 0', 'return 1') });
  expect((await box.exec(['git', 'merge', 'side'])).output).toContain('CONFLICT');
  box.stage({ [FILE]: FIXED });
  const { code, output } = await box.commit();
  expect(code, output).toBe(0);
  const [call, ...more] = critic.calls();
  expect(more).toEqual([]);
  expect(call.prompt).toContain('a + b, 0');
  expect(call.prompt).not.toContain('lib/m');
});

test('each target names its own part of the work, from any folder', async () => {
  const { box } = staged({ critic: {} });
  box.seed({ 'a.js': 'inOlder();\n' }, 'Says the older message');
  box.seed({ 'b.js': 'inNewer();\n' });
  box.stage({ 'src/c.js': 'inIndex();\n' });
  box.write({ [FILE]: `${BUGGY}onDisk();\n`, 'd.js': 'inUntracked();\n' });
  const packet = async (...args) => (await box.reviewgate(['run', '--dry-run', ...args], { cwd: 'src' })).stdout;
  const seen = async (...args) =>
    [...(await packet(...args)).matchAll(/\+ ?(?:in|on)(\w+)\(\);/g)].map((m) => m[1]).sort();
  expect(await seen()).toEqual(['Index']);
  expect(await seen('--unstaged')).toEqual(['Disk']);
  expect(await seen('--uncommitted')).toEqual(['Disk', 'Index', 'Untracked']);
  expect(await seen('--uncommitted', '--', 'c.js')).toEqual(['Index']);
  expect(await seen('--base', 'HEAD~2')).toEqual(['Newer', 'Older']);
  expect(await seen('--range', 'HEAD~2..HEAD~1')).toEqual(['Older']);
  expect(await packet('--commit', 'HEAD~1')).toContain('Says the older message');
});

test('every odd file is reviewed, or skipped with its reason', async () => {
  const { box, critic } = staged({ critic: { review: [APPROVE] } }, {}, { 'gone.js': 'old();\n', 'run.sh': 'true\n' });
  const names = ['with space.js', 'quo"te.js', 'café.js', '-dash.js', 'st*r[1].js'];
  box.stage({
    ...Object.fromEntries(names.map((name, n) => [name, `odd(${n});\n`])),
    'wide.js': Buffer.from('\ufeffwideText();\n', 'utf16le'),
    'logo.png': Buffer.from([0x89, 0x50, 0, 0, 1, 2, 0xff, 0]),
    'big.bin': `version https://git-lfs.github.com/spec/v1\noid sha256:${'a'.repeat(64)}\nsize 12\n`,
    'package-lock.json': '{"packages":{"node_modules/left-pad":{"version":"1.3.0"}}}\n',
    'app.min.js': 'a();\n',
  });
  symlinkSync('run.sh', box.path('link'));
  chmodSync(box.path('run.sh'), 0o755);
  box.git('add', 'link', 'run.sh');
  box.git('rm', '-q', 'gone.js');
  box.git('update-index', '--add', '--cacheinfo', `160000,${box.git('rev-parse', 'HEAD')},vendored`);

  const { report } = await box.json(['run']);
  const skipped = report.files.filter(({ status }) => status !== 'reviewed');
  expect(Object.fromEntries(skipped.map(({ path, reason }) => [path, reason]))).toEqual({
    'app.min.js': expect.stringMatching(/minified/),
    'big.bin': 'LFS pointer',
    'logo.png': 'binary',
    'package-lock.json': 'lock file',
    vendored: 'submodule',
  });
  const changed = box.git('diff', '--cached', '--name-only', '-z').split('\0').filter(Boolean);
  expect(Object.keys(statuses(report)).sort()).toEqual(changed.sort());
  for (const text of ['odd(0)', 'odd(1)', 'odd(2)', 'odd(3)', 'odd(4)', 'wideText()', 'old()', 'left-pad'])
    expect(critic.calls()[0].prompt).toContain(text);
});

test("a reviewer that runs git and writes in its folder leaves the user's repository as it was", async () => {
  const sh = 'echo x > src/cart.js; git add -A; git commit -qm mine; git branch stray; git reset -q --hard';
  const { box } = await cartWithBug({ review: [{ ...BLOCK, sh }] });
  box.write({ [FILE]: FIXED });
  const state = () => [box.git('show-ref'), box.git('write-tree'), box.git('worktree', 'list'), box.read(FILE)];
  const before = state();
  expect((await box.commit()).output).toContain(BUG.title);
  expect(state()).toEqual(before);
});

test('in a sparse, blobless clone the reviewer still gets the change and a checkout', async () => {
  const { box, critic } = staged({ critic: { review: [READS] } }, {}, { 'far/away.js': 'total(elsewhere);\n' });
  box.git('config', 'uploadpack.allowFilter', 'true');
  box.git('clone', '-q', '--sparse', '--filter=blob:none', `file://${box.dir}`, '../clone');
  box.dir = box.path('../clone');
  box.git('sparse-checkout', 'set', 'src');
  box.stage({ [FILE]: BUGGY });
  expect((await box.json(['run'])).report).toMatchObject({ verdict: 'APPROVE', files: [{ path: FILE }] });
  expect(critic.calls()[0].files[FILE]).toBe(BUGGY);
});
