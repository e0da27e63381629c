// The checkout is made while the calls are planned, so it must not come too early or be left held.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APPROVE, FILE } from '../support/cart.mjs';
import { staged } from '../support/in-process.mjs';
import { fakeToken } from '../support/review.mjs';

const scratch = (box) => join(box.home, '.cache/reviewgate/scratch');
const held = (box) => readdirSync(scratch(box), { recursive: true }).filter((name) => String(name).endsWith('.lock'));

test.each([
  ['offline', ['--offline'], {}, {}, 0],
  ['a dry run', ['--dry-run'], {}, {}, 0],
  ['all skipped', [], { ignore: [FILE] }, {}, 0],
  ['blocked by a secret', [], {}, { 'key.js': `const key = '${fakeToken('early')}';\n` }, 1],
])('a review that is %s makes no checkout', async (_name, flags, config, files, code) => {
  const { box } = staged({ critic: {} }, config);
  box.stage(files);
  expect((await box.reviewgate(['run', ...flags])).code).toBe(code);
  expect(existsSync(scratch(box))).toBe(false);
});

test('a review hands its checkout back, and a cached one makes none', async () => {
  const { box } = staged({ critic: { review: [APPROVE] } });
  expect((await box.reviewgate(['run'])).code).toBe(0);
  expect(held(box)).toEqual([]);
  rmSync(scratch(box), { recursive: true });
  expect((await box.reviewgate(['run'])).stdout).toContain('cached');
  expect(existsSync(scratch(box))).toBe(false);
});

test('a plan that fails after the checkout was begun hands it back', async () => {
  const { box, critic } = staged({ critic: {} }, { rules: [{ text: 'A rule.', lens: 'no-such-lens' }] });
  expect((await box.reviewgate(['run'])).stderr).toContain('no-such-lens');
  expect([critic.calls(), held(box)]).toEqual([[], []]);
});
