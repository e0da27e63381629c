import { expect, test } from 'vitest';
import { APPROVE } from '../support/cart.mjs';
import { staged } from '../support/in-process.mjs';
import { lensesIn } from '../support/review.mjs';

test("--focus replaces the lenses, takes the user's own, and cannot take security from a sensitive path", async () => {
  const lenses = { money: { text: 'Amounts are whole cents.' } };
  const { box, critic } = staged({ critic: { review: [APPROVE] } }, { lenses, language: 'de' });
  await box.reviewgate(['run']);
  await box.reviewgate(['run', '--focus', 'money,performance']);
  box.stage({ 'src/auth/login.js': 'allow();\n' });
  await box.reviewgate(['run', '--focus', 'docs']);
  const prompts = critic.calls().map(({ prompt }) => prompt);
  expect(prompts.map(lensesIn)).toEqual([
    ['correctness', 'tests', 'quality'],
    ['money', 'performance'],
    ['docs', 'security'],
  ]);
  expect(prompts[1]).toContain('Amounts are whole cents.');
  expect(prompts[0]).toMatch(/language.*\bde\b|German/i);
});

test('--deep reads the architecture first, and tells each later pass what it found, also on a retry', async () => {
  const architecture = { when: '- architecture: ', reply: { ...APPROVE.reply, summary: 'The cart is a leaf.' } };
  const { box, critic } = staged({ critic: { review: [architecture, { when: '- tests: ', exit: 1 }, APPROVE] } });
  expect((await box.reviewgate(['run', '--deep'])).code).toBe(3);
  const [first, ...rest] = critic.calls().map(({ prompt }) => prompt);
  expect(lensesIn(first)).toEqual(['architecture']);
  expect(rest.map(lensesIn).sort()).toEqual([['correctness'], ['quality'], ['tests']]);
  for (const prompt of rest) expect(prompt).toContain('The cart is a leaf.');

  box.model('critic', { review: [APPROVE] });
  expect((await box.reviewgate(['run', '--deep'])).code).toBe(0);
  expect(critic.calls().map(({ prompt }) => lensesIn(prompt))).toEqual([['tests']]);
  expect(critic.calls()[0].prompt).toContain('The cart is a leaf.');
});

test('effort "auto" rises with risk, and above high only where that is allowed', async () => {
  const { box, critic } = staged({ critic: { review: [APPROVE] } }, { effort: 'auto' });
  await box.reviewgate(['run']);
  box.stage({ 'src/auth/login.js': 'allow();\n'.repeat(150) });
  await box.reviewgate(['run']);
  box.configure({ maxEffort: 'xhigh' });
  await box.reviewgate(['run']);
  const { report } = await box.json(['run', '--effort', 'low', '--model', 'small']);
  expect(critic.calls().map(({ env }) => env.REVIEWGATE_EFFORT)).toEqual(['medium', 'high', 'xhigh', 'low']);
  expect(report.reviewers).toMatchObject([{ effort: 'low', model: 'small' }]);
});
