// The code under review brings a `git`, a `node` and a model of its own, in a folder that is on PATH.
import { existsSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BLOCK, cartWithBug } from '../support/cart.mjs';

async function withDecoys(folder) {
  const { box } = await cartWithBug({ review: [BLOCK] });
  const ran = join(box.base, 'ran');
  const decoys = ['git', 'node', 'codex', 'reviewgate'].map((name) => [
    `${folder}/${name}`,
    `#!/bin/sh\necho >${ran}\n`,
  ]);
  box.write(Object.fromEntries(decoys), 0o755);
  box.configure({ reviewers: ['codex', 'critic'] });
  const env = { PATH: `${box.path(folder)}:${box.bin}` };
  const start = (program, args, cwd) =>
    box.exec([...program.map((name) => join(box.bin, name)), ...args], { env, cwd });
  return { box, start, hasRun: () => existsSync(ran) };
}

test.each(['node_modules/.bin', '.'])('nothing in %s is run, by hand or by the hook', async (folder) => {
  const { box, start, hasRun } = await withDecoys(folder);
  expect((await start(['node', 'reviewgate'], ['run', '--staged'])).output).toContain('BLOCK');
  await start(['node', 'reviewgate'], ['install']);
  expect((await start(['git'], ['commit', '-m', 'x'])).output).toContain('BLOCK');
  expect((await box.commit()).output).toContain('BLOCK');
  expect(hasRun()).toBe(false);
});

test('nor from a linked worktree inside the project, through a node_modules that is a link, or by doctor', async () => {
  const { box, start, hasRun } = await withDecoys('node_modules/.bin');
  renameSync(box.path('node_modules'), join(box.base, 'elsewhere'));
  symlinkSync(join(box.base, 'elsewhere'), box.path('node_modules'));
  box.git('worktree', 'add', '-q', 'inner');
  for (const cwd of ['.', 'inner']) expect((await start(['node', 'reviewgate'], ['log'], cwd)).code).toBe(0);
  await start(['node', 'reviewgate'], ['doctor']);
  expect(hasRun()).toBe(false);
});

test("the user's own folder of programs may be a link into a repository of dotfiles", async () => {
  const { box } = await cartWithBug({ review: [BLOCK] });
  box.write({ 'bin/git': `#!/bin/sh\necho >"$HOME/ran"\nexec ${box.bin}/git "$@"\n` }, 0o755);
  symlinkSync(box.path('bin'), join(box.home, 'bin'));
  await box.reviewgate(['log'], { env: { PATH: `${box.home}/bin:${box.bin}` } });
  expect(existsSync(join(box.home, 'ran'))).toBe(true);
});

test('nor by the background worker', async () => {
  const { box, start, hasRun } = await withDecoys('node_modules/.bin');
  await box.reviewgate(['install', '--background']);
  expect((await start(['git'], ['commit', '-m', 'x'])).code).toBe(0);
  expect((await box.reviewgate(['status', '--wait'])).code).toBe(1);
  expect(hasRun()).toBe(false);
});

test('a home folder that is under git keeps its programs', async () => {
  const { box } = await cartWithBug({ review: [BLOCK] });
  box.write({ 'bin/git': `#!/bin/sh\necho >"$HOME/ran"\nexec ${box.bin}/git "$@"\n` }, 0o755);
  await box.reviewgate(['log'], { env: { HOME: box.dir, PATH: `${box.path('bin')}:${box.bin}` } });
  expect(existsSync(box.path('ran'))).toBe(true);
});

test("a tracked hook does not take the project's sh", async () => {
  const { box } = await cartWithBug({ review: [BLOCK] });
  box.write({ '.githooks/.keep': '', sh: '#!/bin/sh\n' }, 0o755);
  box.git('config', 'core.hooksPath', '.githooks');
  await box.reviewgate(['install']);
  expect((await box.commit([], { env: { PATH: `.:${box.bin}` } })).output).toContain('BLOCK');
});
