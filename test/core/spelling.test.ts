// Windows' spellings have to work in Git Bash too, which is what runs them here.
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { WINDOWS_SPELLING as windows } from '../../src/core/platform/spelling.js';
import { BLOCK, cartWithBug } from '../support/cart.mjs';

test.each([
  ['src/a.js', 'src/a.js'],
  ['a b.js', '"a b.js"'],
  ["it's.js", `"it's.js"`],
  ['@types/a,b.js', '"@types/a,b.js"'],
  ['C:\\Program Files\\x', '"C:/Program Files/x"'],
  ["$(it's).js", "'$(it''s).js'"],
  ['%TEMP%', "'%TEMP%'"],
])('on Windows, %s is typed as %s', (word, typed) => {
  expect(windows.word(word)).toBe(typed);
});

test('skipping the gate on Windows sets no variable, and is recorded', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK] });
  const skipped = await box.exec(['bash', '-c', `${windows.withoutGate('commit')} -m x`]);
  expect([skipped.code, critic.calls().length]).toEqual([0, 0]);
  expect((await box.reviewgate(['log'])).stdout).toMatch(/skipped/);
});

test('any other value of that setting skips nothing', async () => {
  const { box } = await cartWithBug({ review: [BLOCK] });
  expect((await box.exec(['git', '-c', 'reviewgate.skip=false', 'commit', '-m', 'x'])).code).toBe(1);
});

test('a command for Windows finds a repository that was named by --git-dir', async () => {
  const { box } = await cartWithBug({ review: [BLOCK] });
  const paths = { GIT_DIR: join(box.home, 'dot files'), GIT_WORK_TREE: box.dir };
  renameSync(box.path('.git'), paths.GIT_DIR);
  const run = (program, rest) => box.exec(['bash', '-c', `${windows.inRepository([program], paths)} ${rest}`]);
  expect((await run('git', 'commit -m x')).output).toContain('BLOCK');
  expect((await run('reviewgate', 'show')).output).toContain('BLOCK');
});
