import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { installAsFirstVersion } from '../install/hooks/first-version.js';
import { APPROVE } from '../support/cart.mjs';
import { seeded } from '../support/sandbox.mjs';
import { linkTool, MANAGERS, must, setUpManager } from './real-tools.mjs';

const INSTALL = ['reviewgate', 'install'];

async function withLfs() {
  const box = seeded();
  const remote = join(box.base, 'remote.git');
  linkTool(box, 'git-lfs');
  box.model('critic', { review: [APPROVE] });
  box.git('init', '-q', '--bare', remote);
  box.git('remote', 'add', 'origin', `file://${remote}`);
  await must(box, ['git', 'lfs', 'install', '--skip-repo']);
  let files = 0;
  const commitLargeFile = async (env = { REVIEWGATE: '0' }) => {
    box.git('lfs', 'track', '*.bin');
    box.stage({ [`${++files}.bin`]: `\0large ${files}`, '.gitattributes': box.read('.gitattributes') });
    await must(box, ['git', 'commit', '-m', 'large'], { env });
  };
  const expectUpload = async (env = { REVIEWGATE: '0' }) => {
    const output = await must(box, ['git', 'push', 'origin', 'main'], { env });
    const names = readdirSync(join(remote, 'lfs/objects'), { recursive: true });
    expect(names.filter((name) => /\w{64}$/.test(name))).toHaveLength(files);
    return output;
  };
  return { box, commitLargeFile, expectUpload };
}

test('with the gate installed first, the objects arrive, LFS gets its other hooks, and uninstall hands over', async () => {
  const { box, commitLargeFile, expectUpload } = await withLfs();
  await must(box, INSTALL);
  await commitLargeFile({});
  await expectUpload({});
  for (const hook of ['post-checkout', 'post-commit', 'post-merge']) {
    expect(box.read(`.git/hooks/${hook}`)).toContain(`git lfs ${hook}`);
  }
  expect(await must(box, ['reviewgate', 'doctor'])).toContain('✓ pre-push');
  await commitLargeFile();
  await must(box, ['reviewgate', 'uninstall']);
  await expectUpload();
});

test('with LFS installed first they are uploaded once; when it writes over the gate, doctor says so', async () => {
  const { box, commitLargeFile, expectUpload } = await withLfs();
  box.git('lfs', 'install');
  await must(box, INSTALL);
  await commitLargeFile();
  const trace = await expectUpload({ REVIEWGATE: '0', GIT_TRACE: '1' });
  expect(trace.match(/run_command: git-lfs pre-push/g)).toHaveLength(1);

  box.git('lfs', 'install', '--force');
  expect(await box.reviewgate(['doctor'])).toMatchObject({ code: 3, stdout: expect.stringContaining('✗ pre-push') });
  await must(box, INSTALL);
  await commitLargeFile();
  expect(await expectUpload()).toContain('pre-push skipped');
});

test('the objects of `git lfs migrate` arrive, though `git lfs install` has never run', async () => {
  const { box, commitLargeFile, expectUpload } = await withLfs();
  box.git('config', '--global', '--remove-section', 'filter.lfs');
  await must(box, INSTALL);
  await commitLargeFile();
  box.git('lfs', 'migrate', 'import', '--yes', '--everything', '--include=*.bin');
  await expectUpload();
});

test('an upload that fails stops the push, and doctor names a git-lfs that has gone', async () => {
  const { box, commitLargeFile } = await withLfs();
  await must(box, INSTALL);
  await commitLargeFile();
  await must(box, ['rm', join(box.bin, 'git-lfs')]);
  const env = { REVIEWGATE: '0' };
  expect((await box.exec(['git', 'push', 'origin', 'main'], { env })).output).toContain("'lfs' is not a git command");
  expect(existsSync(join(box.base, 'remote.git/refs/heads/main'))).toBe(false);
  expect((await box.reviewgate(['doctor'])).stdout).toMatch(/✗ pre-push .*git-lfs is not installed/);
});

test.each(
  Object.keys(MANAGERS).flatMap((name) => [
    [name, 'before'],
    [name, 'after'],
  ]),
)('under %s, with LFS set up %s both, the objects arrive after its reinstall too', async (name, when) => {
  const { box, commitLargeFile, expectUpload } = await withLfs();
  if (when === 'before') box.git('lfs', 'install');
  await setUpManager(box, name);
  await commitLargeFile();
  expect(await expectUpload()).toContain('pre-push skipped');
  await must(box, [...MANAGERS[name].activate, ...(name === 'pre-commit' ? ['-t', 'pre-push'] : [])]);
  await commitLargeFile();
  expect((await expectUpload()).match(/pre-push skipped/g)).toHaveLength(1);
  expect(await must(box, ['reviewgate', 'doctor'])).toContain('✓ pre-push');

  // Where the manager's hook keeps LFS's out, nothing uploads once the gate has gone.
  const isStranded = ['husky', 'simple-git-hooks'].includes(name) || (name === 'pre-commit' && when === 'after');
  expect((await must(box, ['reviewgate', 'uninstall'])).includes('uploads no Git LFS object')).toBe(isStranded);
});

test('a tracked hook that the gate made uploads for a teammate who has no reviewgate', async () => {
  const { box, commitLargeFile, expectUpload } = await withLfs();
  box.git('config', 'core.hooksPath', '.githooks');
  await must(box, INSTALL);
  await commitLargeFile();
  expect(await must(box, ['reviewgate', 'doctor'])).toContain('✓ pre-push');
  await must(box, ['rm', '-r', '.git/reviewgate', join(box.bin, 'reviewgate')]);
  await commitLargeFile({});
  await expectUpload({});
});

test("under version 0.1.0's script the gate uploads them, and doctor fails until a skipped push does too", async () => {
  const { box, commitLargeFile, expectUpload } = await withLfs();
  installAsFirstVersion(box);
  await commitLargeFile();
  expect(await box.reviewgate(['doctor'])).toMatchObject({ code: 3, stdout: expect.stringContaining('no LFS object') });
  await expectUpload({});

  await commitLargeFile();
  const { code, output } = await box.exec(['git', '-c', `lfs.url=file://${box.base}/gone`, 'push', 'origin', 'main']);
  expect([code, output]).toEqual([1, expect.stringContaining('Git LFS could not upload')]);
  await must(box, INSTALL);
  await expectUpload();
});
