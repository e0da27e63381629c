import { appendFileSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commitsBeforeInstall, recordInstall, recordUninstall, wantedHooks } from '../../src/store/install-record.js';
import { readSkips, recordSkip } from '../../src/store/skips.js';

const freshDir = () => mkdtempSync(join(tmpdir(), 'store-'));

test('a damaged line in the log of skips loses no other', () => {
  const dir = freshDir();
  recordSkip(dir, 'pre-commit');
  appendFileSync(join(dir, 'skips.log'), '1\tnever\tpre-push\n');
  recordSkip(dir, 'pre-push');
  const warnings = [];
  expect(readSkips(dir, (text) => warnings.push(text)).map(({ hook }) => hook)).toEqual(['pre-commit', 'pre-push']);
  expect(warnings).toEqual([expect.stringContaining('line 2')]);
});

test('installing again excuses no later commit', () => {
  const repo = { stateDir: freshDir() };
  recordInstall(repo, ['pre-commit'], ['first']);
  recordInstall(repo, ['pre-push'], ['later']);
  recordUninstall(repo, ['pre-commit']);
  expect([commitsBeforeInstall(repo), wantedHooks(repo)]).toEqual([['first'], ['pre-push']]);
});
