import { chmodSync, cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isPushGated } from '../../../src/cli/push-gated.js';
import { openRepo } from '../../../src/git/repo.js';
import { APPROVE } from '../../support/cart.mjs';
import { PROJECT, seeded } from '../../support/sandbox.mjs';
import { findTool } from '../../support/tools.mjs';
import { installAsFirstVersion } from './first-version.js';

const HOOK = '.git/hooks/pre-commit';
const LINTER = '#!/bin/sh\necho changed > a.txt\n';

function project() {
  const box = seeded();
  const reviewer = box.model('critic', { review: [APPROVE] });
  box.stage({ 'b.js': 'b;\n' });
  const doctor = async (options) => {
    const result = await box.reviewgate(['doctor'], options);
    expect([box.read('a.txt'), reviewer.calls()]).toEqual(['one\n', []]);
    return result;
  };
  return { box, doctor };
}

test.each([HOOK, '.githooks/pre-commit'])(
  "it starts %s, but neither the user's own hook nor a review",
  async (path) => {
    const { box, doctor } = project();
    if (path !== HOOK) box.git('config', 'core.hooksPath', '.githooks');
    box.write({ [path]: LINTER }, 0o755);
    await box.reviewgate(['install']);
    expect((await doctor()).stdout).toMatch(/✓ pre-commit.*\n✓ pre-push/);

    box.write({ [path]: box.read(path).replace('; then', '; than') });
    expect((await doctor()).stdout).toMatch(/✗ pre-commit .*\n.*[Ss]yntax error/);
  },
);

test.each([
  [
    'a Node that cannot run it',
    (text) => text.replace(/^node=.*/m, `node=${findTool('false')}`),
    /does not reach the gate/,
  ],
  ['an interpreter that has gone', (text) => text.replace('/bin/sh', '/gone/sh'), /needs \/gone\/sh/],
])('a hook with %s is a failure', async (_, damage, cause) => {
  const { box, doctor } = project();
  await box.reviewgate(['install']);
  box.write({ [HOOK]: damage(box.read(HOOK)) });
  expect(await doctor()).toMatchObject({ code: 3, stdout: expect.stringMatching(cause) });
  expect((await box.commit()).code).toBe(1);
});

test('REVIEWGATE=0, and an earlier hook that cannot start, are failures', async () => {
  const { box, doctor } = project();
  box.write({ '.git/hooks/pre-push': '#!/usr/bin/env python2\n' }, 0o755);
  await box.reviewgate(['install']);
  expect((await doctor()).stdout).toMatch(/✗ pre-push .*needs python2/);
  expect((await doctor({ env: { REVIEWGATE: '0' } })).stdout).toMatch(/✗ pre-commit +REVIEWGATE=0.*\n +→ unset/);
});

test('a hook that runs another copy is a warning, and one whose copy was never built a failure', async () => {
  const { box, doctor } = project();
  const other = join(box.base, 'other');
  for (const name of ['bin', 'dist', 'hooks', 'package.json']) {
    cpSync(join(PROJECT, name), join(other, name), { recursive: true });
  }
  await box.exec([join(other, 'bin/reviewgate.js'), 'install']);
  expect(await doctor()).toMatchObject({ code: 0, stdout: expect.stringContaining(`, in ${other}`) });
  box.write({ [join(other, 'bin/reviewgate.js')]: "import('../dist/cli.js');\n" });
  expect(await doctor()).toMatchObject({ code: 0, stdout: expect.stringContaining('an older copy') });
  rmSync(join(other, 'dist'), { recursive: true });
  expect((await doctor()).code).toBe(3);
});

test("version 0.1.0's scripts still gate, are probed without their earlier hook, and are upgraded", async () => {
  const { box, doctor } = project();
  installAsFirstVersion(box);
  box.write({ '.git/hooks.before-reviewgate/pre-commit': LINTER }, 0o755);
  expect((await doctor()).stdout).toMatch(/✓ pre-commit.*\n✓ pre-push/);
  expect((await box.commit()).output).toContain('APPROVE');
  expect(box.read('a.txt')).toBe('changed\n');

  const first = box.read(HOOK);
  await box.reviewgate(['install']);
  expect(box.read(HOOK)).not.toBe(first);
  expect((await box.commit(['-a'])).output.match(/APPROVE/g)).toHaveLength(1);
  await box.reviewgate(['uninstall']);
  expect([box.read(HOOK), existsSync(box.path('.git/hooks/pre-push'))]).toEqual([LINTER, false]);
});

test.each([
  ['command -v pnpm >/dev/null || exit 0', false],
  ['[ -n "$CI" ] && exit', false],
  ['exec ./lint', false],
  ['[ $# -ge 0 ] && return 0', false],
  ['case x in x) exit;; esac', false],
  ['true && exit $? # not here', false],
  ['./lint || exit 1', true],
  ['./lint || exit', true],
  ['exec </dev/tty # never exit 0', true],
])('with `%s` above the gate, the hook counts as active: %s', async (line, isActive) => {
  const box = seeded({ '.githooks/pre-push': '#!/bin/sh\n' });
  box.git('config', 'core.hooksPath', '.githooks');
  chmodSync(box.path('.githooks/pre-push'), 0o755);
  await box.reviewgate(['install']);
  box.write({ '.githooks/pre-push': box.read('.githooks/pre-push').replace('\n', () => `\n${line}\n`) });
  const repo = await openRepo(box.dir, box.env);
  expect(await isPushGated(repo)).toBe(isActive);
  await box.reviewgate(['install']);
  expect(await isPushGated(repo)).toBe(true);
});
