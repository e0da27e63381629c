import { expect, test } from 'vitest';
import { APPROVE, BLOCK, BUG, FIX } from '../support/cart.mjs';
import { APPLY, NO_CHALLENGE } from '../support/fixing.mjs';
import { cartWithBug } from '../support/in-process.mjs';

test('every run and cycle is recorded with its raw reply, skips included', async () => {
  const { box } = await cartWithBug({ review: [BLOCK, APPROVE], fix: [FIX] }, APPLY);
  await box.commit();
  box.stage({ 'next.js': 'next\n' });
  await box.commit([], { env: { REVIEWGATE: '0' } });

  const [skip, loop] = (await box.json(['log'])).report;
  expect(skip).toMatchObject({ bypassed: true, verdict: null, trigger: 'pre-commit' });
  expect(loop).toMatchObject({ verdict: 'APPROVE', cycles: 2, fix: { status: 'applied' } });
  expect((await box.reviewgate(['log'])).stdout).toMatch(/REVIEWGATE=0.*\n.*APPROVE.*fix applied · 2 cycles/);

  const shown = (await box.reviewgate(['show'])).stdout;
  for (const text of [BUG.title, '+  return prices.reduce((a, b) => a + b, 0);']) expect(shown).toContain(text);
  const raw = (await box.reviewgate(['show', loop.id.slice(-6), '--raw'])).stdout;
  expect(raw.match(/cycle \d · \w+/g)).toEqual(['cycle 1 · review', 'cycle 1 · fix', 'cycle 2 · review']);
  for (const reply of [JSON.stringify(BLOCK.reply), FIX.reply]) expect(raw).toContain(reply);
  expect((await box.reviewgate(['show', 'nothing'])).code).toBe(2);
});

test('a reply that could not be read is kept too', async () => {
  const { box } = await cartWithBug({ review: [{ reply: 'I would rather not.' }] });
  await box.commit();
  expect((await box.reviewgate(['show', '--raw'])).stdout).toContain('I would rather not.');
});

test('a damaged record is reported and passed over', async () => {
  const { box } = await cartWithBug({ review: [BLOCK] }, NO_CHALLENGE);
  const first = (await box.json(['run'])).report;
  const second = (await box.json(['run'])).report;
  box.write({ [`.git/reviewgate/runs/${second.id}.json`]: '{"formatVersion":1,' });
  const log = await box.json(['log']);
  expect(log.report.map(({ id }) => id)).toEqual([first.id]);
  expect(log.stderr).toContain(`${second.id}.json: it is damaged`);
  expect((await box.json(['show'])).report.id).toBe(first.id);
});
