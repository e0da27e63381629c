import { expect, test } from 'vitest';
import { APPROVE, BLOCK, BUG, BUGGY, FILE, FIX, FIXED, raises } from '../support/cart.mjs';
import { APPLY, rolesOf, stateOf, stillBuggy } from '../support/fixing.mjs';
import { cartWithBug } from '../support/in-process.mjs';

test('at the cap: what each cycle tried, what remains and why, and what to decide', async () => {
  const [x, y] = [stillBuggy('x'), stillBuggy('y')];
  const script = { review: [BLOCK, x.review, y.review, APPROVE], fix: [x.fix, y.fix, FIX] };
  const { box, critic } = await cartWithBug(script, APPLY);
  const before = stateOf(box);
  for (const _try of [1, 2]) {
    const { code, output } = await box.commit();
    expect(code).toBe(1);
    expect(output).toContain('the cap was reached after 3 reviews');
    expect(output).toMatch(/Cycle 1: .*still open\n +Renamed a to x.\n +Cycle 2: .*still open\n +Renamed a to y./);
    expect(output).toContain(`Still open with the patch: P1 ${FILE}:5 ${BUG.title}. reduce has no`);
    expect(output).toMatch(/reviewgate apply\nDecide on what is still open/);
    expect(rolesOf(critic)).toEqual(['review', 'fix', 'review', 'fix', 'review']);
    expect(stateOf(box)).toEqual(before);
  }
  for (const format of ['markdown', 'html'])
    expect((await box.reviewgate(['show', '--format', format])).stdout).toContain('Still open with the patch');

  // A higher cap is a reason to run the loop again.
  expect((await box.reviewgate(['run', '--fix', '--max-cycles', '4'])).code).toBe(0);
  expect(box.read(FILE)).toBe(FIXED);
});

test('the patch that is saved is the best one, not the last', async () => {
  const [x, y] = [stillBuggy('x'), stillBuggy('y')];
  const debugLine = {
    ...BUG,
    line: 12,
    evidence: 'process.exit(1);',
    title: 'Importing it ends the process',
    detail: 'It exits.',
  };
  const worse = { write: { [FILE]: `${y.text}process.exit(1);\n` }, reply: 'Done.' };
  const review = [BLOCK, x.review, raises(...y.review.reply.findings, debugLine)];
  const { box } = await cartWithBug({ review, fix: [x.fix, worse] }, APPLY);
  expect((await box.commit()).code).toBe(1);
  expect(box.read(FILE)).toBe(BUGGY);
  await box.reviewgate(['apply']);
  expect(box.read(FILE)).toBe(x.text);
});

test('with one review allowed, no fixer starts', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK], fix: [FIX] }, { ...APPLY, maxCycles: 1 });
  const { code, output } = await box.commit();
  expect(code).toBe(1);
  expect(output).toContain('Decide on what is still open');
  expect(rolesOf(critic)).toEqual(['review']);
});
