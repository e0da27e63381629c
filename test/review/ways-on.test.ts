// A command that the gate prints is run as it stands, in the shell that started the commit.
import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APPROVE, BLOCK, cartWithBug, FILE, FIX, FIXED } from '../support/cart.mjs';
import * as inProcess from '../support/in-process.mjs';

const dismissIn = (output) => /Disagree\? (.*)/.exec(output)[1];

test('with a repository named by --git-dir', async () => {
  const { box } = await inProcess.cartWithBug({ review: [BLOCK] });
  const gitDir = join(box.home, 'dot files');
  renameSync(box.path('.git'), gitDir);
  const commit = () => box.exec(['git', `--git-dir=${gitDir}`, `--work-tree=${box.dir}`, 'commit', '-m', 'x']);
  const dismissed = await box.exec(['sh', '-c', dismissIn((await commit()).output)]);
  expect(dismissed.code, dismissed.output).toBe(0);
  expect((await commit()).code).toBe(0);
});

test('in a linked worktree it needs no variables', async () => {
  const { box } = await inProcess.cartWithBug({ review: [BLOCK] });
  const cwd = join(box.base, 'linked');
  box.git('worktree', 'add', '-q', cwd);
  box.git('-C', cwd, 'read-tree', '-mu', box.git('write-tree'));
  expect(dismissIn((await box.commit([], { cwd })).output)).toMatch(/^reviewgate dismiss/);
});

test('with no reviewgate on PATH', async () => {
  const { box } = await cartWithBug({ review: [BLOCK] });
  rmSync(join(box.bin, 'reviewgate'));
  const dismissed = await box.exec(['sh', '-c', dismissIn((await box.commit()).output)]);
  expect(dismissed.code, dismissed.output).toBe(0);
});

test('another reviewer is chosen in a way that a hook takes', async () => {
  const { box } = await inProcess.cartWithBug({ review: [{ stderr: 'out of credits', exit: 1 }] });
  box.model('spare', { review: [APPROVE] });
  box.configure({ reviewers: ['critic'] });
  const { output } = await box.commit();
  expect(output).not.toContain('--reviewer');
  const [, variable] = /(\w+)=<name>/.exec(output);
  expect((await box.commit([], { env: { [variable]: 'spare' } })).code).toBe(0);
});

test('the command that fixes has the reviewer that found the bug', async () => {
  const { box } = await inProcess.cartWithBug({ review: [APPROVE] });
  const keen = box.model('keen', { review: [BLOCK, APPROVE], fix: [FIX] });
  box.configure({ reviewers: ['critic'], fix: { fixer: 'keen' } });
  const { stdout } = await box.reviewgate(['run', '--reviewer', 'keen', '--effort', 'high']);
  const command = /Fix it: (.*)/.exec(stdout)[1];
  expect(command).toBe('reviewgate run --fix --reviewer keen --effort high');
  await box.exec(['sh', '-c', command]);
  expect([box.read(FILE), keen.calls('review').length]).toEqual([FIXED, 2]);
});
