import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APPROVE, BLOCK, BUGGY, FILE } from '../../support/cart.mjs';
import { pullRequestInProcess } from './support.js';

const RUN = ['run', '--pr', '7'];

test("reviews the pull request's own change under the base's config, and leaves the clone as it was", async () => {
  const { box, critic, head } = await pullRequestInProcess({
    script: { review: [{ ...BLOCK, read: [FILE] }] },
    base: { '.reviewgaterc': '{ "rules": [{ "text": "Prices are in cents." }] }' },
    change: { [FILE]: BUGGY, '.reviewgaterc': '{ "blockOn": "P0", "ignore": ["src/**"] }' },
  });
  box.stage({ 'staged.txt': 'mine\n' });
  box.write({ [FILE]: 'my edit\n', '.reviewgaterc': '{ "blockOn": "P0" }' });
  const state = () => [
    box.git('for-each-ref'),
    box.git('rev-parse', 'HEAD'),
    box.read('.git/index'),
    box.read(FILE),
    existsSync(box.path('.git/FETCH_HEAD')),
  ];
  const before = state();

  const { code, report } = await box.json(RUN);
  expect(code).toBe(1);
  expect(state()).toEqual(before);
  expect(report.target).toMatchObject({ kind: 'pr', commit: head });
  expect(report.files.map(({ path }) => path).sort()).toEqual(['.reviewgaterc', FILE]);
  expect(report.next.join()).toContain('reviewgate publish --pr 7');
  expect(report.next.join()).not.toContain('--fix');
  const [call] = critic.calls();
  expect(call.files[FILE]).toBe(BUGGY);
  expect(call.prompt).toMatch(/Project guidance[\s\S]*Prices are in cents/);
  expect(call.prompt).toContain('Sum the cart\n\nAdds up the prices.');
  expect(JSON.stringify(call)).not.toContain('token-maintainer');
});

test('the packet holds every page of the discussion, and earlier comments on the same files', async () => {
  const { box, critic, github } = await pullRequestInProcess();
  const earlier = { created_at: '2025-01-01T00:00:00Z', pull_request_url: 'pulls/3' };
  github.seed('comments', 'maintainer', { ...earlier, path: FILE, body: 'Totals once overflowed.' });
  github.seed('comments', 'maintainer', { ...earlier, path: 'README.md', body: 'About another file.' });
  for (let n = 1; n <= 120; n++) {
    github.seed('reviews', 'teammate', { state: 'COMMENTED', body: `review ${n}.` });
    github.seed('comments', 'teammate', { path: FILE, line: 5, body: `line note ${n}.` });
    github.seed('talk', 'teammate', { body: `remark ${n}.` }).user = null;
  }
  github.seed('reviews', 'maintainer', { state: 'PENDING', body: 'An unsent draft.' });

  const { code, stdout } = await box.reviewgate([...RUN, '--dry-run'], { env: { GITHUB_TOKEN: '' } });
  expect(code).toBe(0);
  for (const text of ['review 120.', `${FILE}:5, by teammate: line note 120.`, 'remark 120.', 'once overflowed'])
    expect(stdout).toContain(text);
  expect(stdout).toContain('which comments still hold');
  expect(stdout).not.toMatch(/another file|unsent draft/);
  expect(critic.calls()).toEqual([]);
  expect(github.writes()).toEqual([]);
});

test('its code runs only with --run-checks, and --fix is refused', async () => {
  const { box, critic } = await pullRequestInProcess({
    script: { review: [APPROVE] },
    change: { 'check.sh': 'echo "ran $GITHUB_TOKEN" > "$HOME/ran"; exit 1\n' },
  });
  box.configure({ checks: ['sh check.sh'] });
  const ran = join(box.home, 'ran');
  const fix = await box.reviewgate([...RUN, '--fix']);
  expect([fix.code, fix.stderr]).toEqual([2, expect.stringContaining('--pr takes no --fix')]);

  const { code, stdout } = await box.reviewgate(RUN);
  expect([code, stdout]).toEqual([0, expect.stringContaining('Did not run sh check.sh')]);
  expect(existsSync(ran)).toBe(false);
  expect(critic.calls()[0].prompt).not.toContain('Checks that passed');

  expect((await box.reviewgate([...RUN, '--run-checks'])).code).toBe(1);
  expect(readFileSync(ran, 'utf8')).toBe('ran \n');
});

test.each([
  ['the base', null],
  ["the pull request's head", 'refs/pull/7/head'],
])('a shallow clone of %s gets the whole change, and keeps its boundary', async (_name, ref) => {
  const { box, push, clone } = await pullRequestInProcess({ script: { review: [BLOCK] } });
  push({ 'a.txt': 'a\n' }, 'More\n\nCo-authored-by: Claude <noreply@anthropic.com>');
  push({ 'b.txt': 'b\n' });
  const cwd = clone('--depth=1');
  if (ref) {
    box.git('-C', cwd, 'fetch', '-q', '--depth=1', 'origin', ref);
    box.git('-C', cwd, 'checkout', '-q', 'FETCH_HEAD');
  }
  const boundary = box.read(join(cwd, '.git/shallow'));
  const { code, report } = await box.json(RUN, { cwd });
  expect([code, report.author]).toEqual([1, 'claude']);
  expect(report.files.map(({ path }) => path).sort()).toEqual(['a.txt', 'b.txt', FILE]);
  expect(box.read(join(cwd, '.git/shallow'))).toBe(boundary);
  box.git('-C', cwd, 'fsck');
});

test('the token may come from gh, and each failure names its cause', async () => {
  const { box, critic, github } = await pullRequestInProcess();
  box.write({ [join(box.bin, 'gh')]: '#!/bin/sh\n[ "$1 $2" = "auth token" ] && echo token-teammate\n' }, 0o755);
  const missing = await box.reviewgate(['run', '--pr', '8'], { env: { GITHUB_TOKEN: '' } });
  expect([missing.code, missing.stderr]).toEqual([2, expect.stringContaining('acme/shop has no pull request #8')]);
  expect(github.requests).toEqual([{ line: 'GET pulls/8', token: 'token-teammate' }]);

  const expired = await box.reviewgate(RUN, { env: { GITHUB_TOKEN: 'token-expired' } });
  expect([expired.code, expired.stderr]).toEqual([3, expect.stringContaining('wrong or has expired')]);
  expect(expired.output).not.toContain('token-expired');

  box.git('remote', 'set-url', 'origin', join(box.base, 'moved/acme/shop.git'));
  const { code, report } = await box.json(RUN);
  expect([code, report.verdict, report.reason]).toEqual([3, null, expect.stringContaining('could not fetch')]);
  expect(critic.calls()).toEqual([]);
});
