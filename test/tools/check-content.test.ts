// What a tree only points to, for a `checks` command that needs it.
import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { APPROVE } from '../support/cart.mjs';
import { seeded } from '../support/sandbox.mjs';
import { linkTool, must } from './real-tools.mjs';

async function checkedBy(box, command) {
  box.model('critic', { review: [APPROVE] });
  box.configure({ checks: [command] });
  await must(box, ['reviewgate', 'install']);
}

async function expectLacking(box, what, mend) {
  box.stage({ 'a.txt': 'lacking\n' });
  const [commit, doctor] = [await box.commit(), await box.reviewgate(['doctor'])];
  expect(commit.code).toBe(1);
  for (const { output } of [commit, doctor])
    expect(output.replace(/\s+/g, ' ')).toMatch(new RegExp(`lacks .*${what}.*${mend}`));
}

test('a check gets nested submodules at their recorded commits, without the edits in them', async () => {
  const [box, outer, inner] = [seeded(), seeded({ version: 'one\n' }), seeded({ deep: 'deep\n' })];
  box.git('config', '--global', 'protocol.file.allow', 'always');
  outer.git('-c', 'protocol.file.allow=always', 'submodule', '-q', 'add', inner.dir, 'inner');
  outer.git('commit', '-qm', 'inner');
  box.git('submodule', '-q', 'add', outer.dir, 'lib');
  box.git('submodule', '-q', 'update', '--init', '--recursive');
  box.git('commit', '-qm', 'lib');
  await checkedBy(box, 'grep one lib/version && grep deep lib/inner/deep && echo spoilt >lib/version');

  box.write({ 'lib/version': 'my edit\n' });
  for (const text of ['two\n', 'three\n']) {
    box.stage({ 'a.txt': text });
    await must(box, ['git', 'commit', '-m', 'change']);
  }
  expect(box.read('lib/version')).toBe('my edit\n');
  expect((await box.reviewgate(['doctor'])).stdout).not.toContain('lacks');

  box.git('submodule', '-q', 'deinit', '-f', 'lib');
  rmSync(box.path('.git/modules'), { recursive: true });
  await expectLacking(box, 'submodule lib', 'git submodule update --init --recursive');
});

test('a check gets the content of LFS files, and cannot spoil the stored copy', async () => {
  const box = seeded();
  linkTool(box, 'git-lfs');
  box.git('lfs', 'install', '--skip-repo');
  box.git('lfs', 'track', '*.bin');
  box.seed({ 'data.bin': 'large content\n', '.gitattributes': box.read('.gitattributes') });
  await checkedBy(box, 'grep "large content" data.bin && echo spoilt >data.bin');

  for (const text of ['two\n', 'three\n']) {
    box.stage({ 'a.txt': text });
    await must(box, ['git', 'commit', '-m', 'change']);
  }
  // git would make the object again from a file that it has to read afresh.
  box.git('update-index', '--assume-unchanged', 'data.bin');
  rmSync(box.path('data.bin'));
  rmSync(box.path('.git/lfs/objects'), { recursive: true });
  await expectLacking(box, 'LFS content of data.bin', 'git lfs pull');
});
