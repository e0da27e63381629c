import { expect, test } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUG, BUGGY, FILE, FIX, FIXED } from '../support/cart.mjs';
import { APPLY, fileAt, NO_CHALLENGE, rolesOf, stateOf } from '../support/fixing.mjs';
import { cartWithBug } from '../support/in-process.mjs';

const script = { review: [BLOCK, APPROVE], fix: [FIX] };

test.each(['ask', 'off'])('%s with no terminal blocks, and `run --fix` goes on from that block', async (mode) => {
  const { box, critic } = await cartWithBug(script, { ...NO_CHALLENGE, fix: { mode } });
  const blocked = await box.commit();
  expect(blocked.code).toBe(1);
  expect(blocked.output).toContain('Fix it: reviewgate run --fix\n');
  expect(rolesOf(critic)).toEqual(['review']);

  const { code, report } = await box.json(['run', '--fix']);
  expect(code).toBe(0);
  expect(report).toMatchObject({ verdict: 'APPROVE', cycles: 2, fix: { status: 'applied', checkedByOwnFamily: true } });
  expect((await box.commit()).code).toBe(0);
  expect(fileAt(box, 'HEAD')).toBe(FIXED);
  expect(rolesOf(critic)).toEqual(['review', 'fix', 'review']);
});

test('apply has another family fix, and `run` alone fixes nothing', async () => {
  const { box, critic } = await cartWithBug(script, APPLY);
  const mender = box.model('mender', { fix: [FIX] });
  expect((await box.reviewgate(['run'])).code).toBe(1);
  expect(mender.calls()).toEqual([]);

  const { code, output } = await box.commit();
  expect(code).toBe(0);
  expect(output).toContain('by mender');
  expect(output).not.toContain('own family');
  expect([rolesOf(critic), rolesOf(mender)]).toEqual([['review', 'review'], ['fix']]);
  expect(mender.calls()[0].prompt).toContain(BUG.title);
  expect(fileAt(box, 'HEAD')).toBe(FIXED);
});

test('propose blocks and saves a patch, which outlives `git gc` and is paid for once', async () => {
  const { box, critic } = await cartWithBug(script, { ...NO_CHALLENGE, fix: { mode: 'propose' } });
  const before = stateOf(box);
  for (const _try of [1, 2]) {
    const { code, output } = await box.commit();
    expect(code).toBe(1);
    expect(output).toMatch(/passed re-review[\s\S]*reviewgate apply/);
    expect(stateOf(box)).toEqual(before);
    box.git('gc', '-q', '--prune=now');
  }
  expect((await box.reviewgate(['apply'])).stdout).toContain(`Applied and staged: ${FILE}`);
  expect((await box.commit()).code).toBe(0);
  expect(fileAt(box, 'HEAD')).toBe(FIXED);
  expect(rolesOf(critic)).toEqual(['review', 'fix', 'review']);
});

test('a patch proposed under `commit -a` applies, though nothing is staged', async () => {
  const { box } = await cartWithBug(script, { ...NO_CHALLENGE, fix: { mode: 'propose' } });
  box.git('reset', '-q');
  expect((await box.commit(['-a'])).code).toBe(1);
  expect((await box.reviewgate(['apply'])).code).toBe(0);
  expect([box.read(FILE), fileAt(box, '')]).toEqual([FIXED, BEFORE]);
  expect((await box.commit(['-a'])).code).toBe(0);
});

test('the command printed after `commit <path>` fixes that change alone, from the same folder', async () => {
  const { box, critic } = await cartWithBug(script, NO_CHALLENGE);
  box.git('reset', '-q');
  box.write({ 'notes.js': 'unfinished\n' });
  const { output } = await box.commit(['cart.js'], { cwd: 'src' });
  expect((await box.exec(['sh', '-c', /Fix it: (.*)/.exec(output)[1]], { cwd: 'src' })).code).toBe(0);
  expect((await box.commit(['cart.js'], { cwd: 'src' })).code).toBe(0);
  expect(rolesOf(critic)).toEqual(['review', 'fix', 'review']);
});

test('under a hook manager that hides unstaged edits, a fix is only proposed', async () => {
  const { box } = await cartWithBug(script, APPLY);
  const before = stateOf(box);
  const { code, output } = await box.reviewgate(['hook', 'pre-commit', '--manager', 'lefthook']);
  expect(code).toBe(1);
  expect(output).toMatch(/lefthook hides unstaged edits[\s\S]*reviewgate apply/);
  expect(stateOf(box)).toEqual(before);
});

test.each([
  ['changes src/other.js, and the re-review did not vouch for that', { 'src/other.js': 'rewritten\n' }],
  ['deletes the test test/cart.test.js', { 'test/cart.test.js': null }],
  ['edits .reviewgaterc, which steers the gate', { '.reviewgaterc': '{"blockOn":"P0"}\n' }],
])("a fix that %s is not applied without a person's yes", async (warning, write) => {
  const fix = [{ ...FIX, write: { ...FIX.write, ...write } }];
  const { box } = await cartWithBug({ ...script, fix }, APPLY);
  box.seed({ [FILE]: BEFORE, 'src/other.js': 'mine\n', 'test/cart.test.js': "test('total', check);\n" });
  box.stage({ [FILE]: BUGGY });
  const before = stateOf(box);
  for (const _try of [1, 2]) {
    const { code, output } = await box.commit();
    expect(code).toBe(1);
    expect(output).toContain(`needs a person's yes, because it ${warning}`);
  }
  expect(stateOf(box)).toEqual(before);
});
