import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { APPROVE, BLOCK, BUG, FILE, FIXED } from '../support/cart.mjs';
import { cartWithBug } from '../support/in-process.mjs';

test('show prints any past run in each format, and stats sums them up', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE] });
  expect((await box.reviewgate(['stats'])).stdout).toBe('No runs yet.\n');
  expect((await box.reviewgate(['show'])).code).toBe(2);
  const { report } = await box.json(['run']);
  await box.reviewgate(['run']);
  box.stage({ [FILE]: FIXED });
  await box.reviewgate(['run']);
  const calls = critic.calls().length;

  const show = async (...flags) => (await box.reviewgate(['show', report.id.slice(-6), ...flags])).stdout;
  expect((await box.json(['show'])).report.verdict).toBe('APPROVE');
  expect(JSON.parse(await show('--format', 'json'))).toEqual(report);
  expect(await show()).toMatch(/P1 +src\/cart.js:5[\s\S]*no initial value[\s\S]*BLOCK/);
  expect(await show('--format', 'markdown')).toMatch(/^#.*BLOCK[\s\S]*Total throws/m);
  expect(JSON.parse(await show('--format', 'sarif')).runs[0].results).toMatchObject([{ level: 'error' }]);
  expect(await show('--format', 'html')).toMatch(/^<!doctype html>[\s\S]*return 0;/i);
  expect(await show('--raw')).toMatch(/review · critic =+\n\{.*Total throws[\s\S]*challenge · critic/);
  expect(await show('--output', '../run.sarif')).toBe('');
  expect(JSON.parse(box.read('../run.sarif')).version).toBe('2.1.0');

  expect((await box.json(['stats'])).report).toMatchObject({
    runs: 3,
    cacheHits: 1,
    verdicts: { APPROVE: 1, BLOCK: 2 },
    categories: [{ category: 'correctness', count: 1 }],
    reviewers: [{ name: 'critic', raised: 1 }],
  });
  expect((await box.reviewgate(['stats'])).stdout).toMatch(/3 runs.*1 cache hit[\s\S]*BLOCK +2[\s\S]*critic/);
  expect(critic.calls()).toHaveLength(calls);
});

test('show --open hands the page to BROWSER, or says where it is', async () => {
  const { box } = await cartWithBug({ review: [BLOCK] });
  await box.reviewgate(['run']);
  rmSync(join(box.home, '.cache'), { recursive: true });
  const opened = join(box.base, 'opened');
  box.write(
    { [join(box.bin, 'browser')]: `#!/bin/sh\ncp "$1" ${opened}.part && mv ${opened}.part ${opened}\n` },
    0o755,
  );
  expect((await box.reviewgate(['show', '--open'], { env: { BROWSER: 'browser' } })).code).toBe(0);
  await vi.waitFor(() => expect(existsSync(opened)).toBe(true), 20_000);
  expect(box.read(opened)).toContain(BUG.title);

  const { stderr } = await box.reviewgate(['show', '--open'], { env: { BROWSER: 'no-browser' } });
  expect(stderr).toMatch(/wrote .*\.html\n.*no browser could be started/);
});
