import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { APPROVE } from '../support/cart.mjs';
import { staged } from '../support/in-process.mjs';

test('--dry-run prints the packet that a review sends, and calls and stores nothing', async () => {
  const { box, critic } = staged({ critic: { review: [APPROVE] } }, { rules: [{ text: 'Money is in cents.' }] });
  box.stage({ 'yarn.lock': '# lock\n' });
  const args = ['run', '--summary', 'Sums the prices', '--question', 'Is it safe when empty?'];
  const { code, stdout, stderr } = await box.reviewgate([...args, '--dry-run']);
  expect(code).toBe(0);
  expect(stderr).toContain('Skipped: yarn.lock (lock file)');
  for (const text of ['Sums the prices', 'Is it safe when empty?', 'Money is in cents.', '2 files, +2 -1'])
    expect(stdout).toContain(text);
  expect(critic.calls()).toEqual([]);
  expect(existsSync(box.path('.git/reviewgate'))).toBe(false);

  await box.reviewgate(args);
  const withoutDelimiter = (text) => text.replace(/\b[0-9a-f]{8,}\b/g, '');
  const [{ prompt }] = critic.calls();
  expect(withoutDelimiter(stdout)).toContain(withoutDelimiter(prompt));
  expect(stdout).not.toContain(prompt);
});

test('--dry-run refuses what a review would refuse', async () => {
  const { box } = staged({ critic: {} }, { limits: { packetBytes: 8000, maxPackets: 1 } });
  box.stage({ 'big.js': 'call();\n'.repeat(1000) });
  const { code, stderr } = await box.reviewgate(['run', '--dry-run']);
  expect(stderr).toMatch(/limits.maxPackets.*big.js/);
  expect(code).toBe(3);
});
