import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fromPs } from '../../src/core/platform/process-table.js';
import { lineProvesAmend, provesAmend } from '../../src/git/commit-arguments.js';
import { commitLineOf } from '../../src/git/hook-parent.js';
import { seeded } from '../support/sandbox.mjs';

const LINES = [
  ...['--amend', '--am', '--amen -a', '--no-amend --amend', '--amend --no-amend', '--amend --no-am', '-a'],
  ...['-m --amend', '-am --amend', '-ma --amend', '--message --amend', '--mess --amend', '--message=x --amend'],
  ...['-- --amend', '--amend -- --no-amend', '--end-of-options --amend', 'a.txt --amend', '--amend -m --no-amend'],
  ...['-m -- --amend', '-uno --amend', '-u --amend', '--untracked-files --amend', '--no-template --amend'],
  ...['-t --amend', '--trailer --amend', '--fixup=amend:HEAD', '-C HEAD --amend', '--allow-empty --amend'],
];

test('a command line proves an amend exactly when git amends, and its joined words never say more', () => {
  const box = seeded({ 'a.txt': '0', '--amend': '0', '--no-amend': '0' });
  box.git('config', 'core.editor', 'echo edited >');
  for (const [at, line] of LINES.entries()) {
    box.stage({ 'a.txt': `${at + 1}`, '--amend': `${at + 1}`, '--no-amend': `${at + 1}` });
    const before = box.git('rev-list', '--count', 'HEAD');
    const args = ['commit', ...line.split(' ')];
    box.git(...args);
    const amended = box.git('rev-list', '--count', 'HEAD') === before;
    expect(provesAmend(['/usr/bin/git', '-c', 'a.b=c', '-C', 'commit', '--no-pager', ...args]), line).toBe(amended);
    if (!amended) expect(lineProvesAmend(`git commit ${line}`), line).toBe(false);
  }
});

test.each([
  ['git commit --amend --no-edit', true, true],
  ['git commit -a --amend -m x', true, true],
  ['git commit -m x --amend', true, false],
  ['git commit a --amend', true, false],
  ['git commit --option-of-a-later-git --amend', false, false],
  ['git merge --amend', false, false],
  ['legit commit --amend', false, false],
])('%s: as words %s, as one line %s', (line, ...expected) => {
  expect([provesAmend(line.split(' ')), lineProvesAmend(line)]).toEqual(expected);
});

test.runIf(existsSync('/bin/ps'))('ps gives the parent and the arguments of a running git', async () => {
  const box = seeded();
  box.write({ '.git/hooks/pre-commit': '#!/bin/sh\necho started\nwhile [ ! -e go ]; do sleep 0.05; done\n' }, 0o755);
  const { child, done } = box.start(['git', 'commit', '--amend', '-m', 'two words']);
  await new Promise((started) => child.stderr.once('data', started));
  const seen = fromPs(child.pid);
  box.write({ go: '' });
  await done;
  expect([seen.parent, seen.isZombie, commitLineOf(seen, box.dir).amends]).toEqual([process.pid, false, true]);
  expect(seen.started).toMatch(/^[A-Z][a-z]{2}[A-Z][a-z]{2}\d{11,12}$/);
});
