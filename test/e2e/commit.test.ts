import { expect, test } from 'vitest';
import { APPROVE, BLOCK, cartWithBug, FILE, FIX, FIXED } from '../support/cart.mjs';

test('in apply mode the fix is reviewed and goes into the commit', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE], fix: [FIX] }, { fix: { mode: 'apply' } });
  const { code, output } = await box.commit();
  expect(code, output).toBe(0);
  expect(critic.calls().map((call) => call.role)).toEqual(['review', 'challenge', 'fix', 'review']);
  expect(box.git('show', `HEAD:${FILE}`)).toBe(FIXED.trimEnd());
  expect(box.git('status', '--porcelain')).toBe('');
});

test('the packet and the checkout show what is being committed: the index, `-a`, a path, `--amend`', async () => {
  const { box, critic } = await cartWithBug({ review: [{ ...APPROVE, read: [FILE] }] });
  const committed = async (...args) => {
    const { code, output } = await box.commit(args);
    expect(code, output).toBe(0);
    const call = critic.calls().at(-1);
    expect(call.files[FILE].trimEnd()).toBe(box.git('show', `HEAD:${FILE}`));
    return call.prompt;
  };
  box.write({ [FILE]: FIXED });
  expect(await committed()).not.toContain('a + b, 0');
  expect(await committed('-a')).toContain('a + b, 0');

  box.stage({ 'other.js': 'stagedOnly();\n' });
  box.write({ [FILE]: `${FIXED}byPath();\n` });
  const byPath = await committed(FILE);
  expect(byPath).toContain('byPath();');
  expect(byPath).not.toContain('stagedOnly');
  expect(await committed('--amend')).toContain('stagedOnly();');
});
