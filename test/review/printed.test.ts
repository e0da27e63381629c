import { expect, test } from 'vitest';
import { APPROVE, BLOCK } from '../support/cart.mjs';
import { staged } from '../support/in-process.mjs';

test('the answer to --question is printed, for a person and an agent, and only when it was asked for', async () => {
  const summary = 'It is safe: no caller passes an empty list.';
  const { box, critic } = staged({ critic: { review: [{ reply: { ...APPROVE.reply, summary } }] } });
  const asking = ['run', '--question', 'Is it safe when empty?'];
  expect((await box.reviewgate(asking)).stdout).toContain(summary);
  expect((await box.reviewgate(asking, { env: { CLAUDECODE: '1' } })).stdout).toContain(summary);
  expect((await box.reviewgate(['run'])).stdout).not.toContain(summary);
  expect(critic.calls()).toHaveLength(1);
});

test('a report that goes to a file leaves its verdict in the terminal', async () => {
  const { box } = staged({ critic: { review: [BLOCK] } });
  const { code, stdout, stderr } = await box.reviewgate(['run', '--output', 'report.md']);
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr).toContain('reviewgate: wrote report.md\nreviewgate: BLOCK · 1 blocking');
});
