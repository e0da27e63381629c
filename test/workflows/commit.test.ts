import { expect, test } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUG, BUGGY, FILE, FIX, raises } from '../support/cart.mjs';
import { cartWithBug } from '../support/in-process.mjs';

test('an approved commit goes through after one call', async () => {
  const { box, critic } = await cartWithBug({ review: [APPROVE] });
  const { code, output } = await box.commit();
  expect(output).toContain('APPROVE');
  expect(code).toBe(0);
  expect(critic.calls().map((call) => call.role)).toEqual(['review']);
  expect(box.git('show', `HEAD:${FILE}`)).toBe(BUGGY.trimEnd());
});

test('a blocked commit shows the finding and what to do, and a retry costs no call', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE] });
  for (const _try of [1, 2]) {
    const { code, output } = await box.commit();
    expect(output).toMatch(/P1 +src\/cart.js:5 +Total throws on an empty cart/);
    expect(output).toContain('reviewgate run --fix');
    expect(code).toBe(1);
  }
  expect(critic.calls().map((call) => call.role)).toEqual(['review', 'challenge']);
  expect(box.git('show', `HEAD:${FILE}`)).toBe(BEFORE.trimEnd());
});

test('what blocks is listed first, before a worse finding that does not', async () => {
  const elsewhere = {
    file: FILE,
    line: 11,
    severity: 'P0',
    title: 'The limit leaks',
    evidence: 'export const limit = 10;',
  };
  const { box } = await cartWithBug({ review: [raises(elsewhere, BUG)] });
  const { report } = await box.json(['run']);
  expect(report.findings.map(({ severity, blocking }) => [severity, blocking])).toEqual([
    ['P1', true],
    ['P0', false],
  ]);
});

test.each([['-a'], [FILE]])(
  "a commit %s that is lost after its fix takes the fix's new files along on the retry",
  async (how) => {
    const added = 'test/cart.test.js';
    const fix = { ...FIX, write: { ...FIX.write, [added]: 'total([]);\n' } };
    const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE], fix: [fix] }, { fix: { mode: 'apply' } });
    expect((await box.exec(['git', 'commit', '-m', '', how])).output).toContain('empty commit message');
    expect((await box.commit([how])).code).toBe(0);
    expect(box.git('show', '--name-only', '--format=').split('\n')).toEqual([FILE, added]);
    expect(box.git('status', '--porcelain')).toBe('');
    expect(critic.calls('review')).toHaveLength(2);

    // Once the fix is committed, its files are the user's to untrack.
    box.git('rm', '-q', '--cached', added);
    expect((await box.commit(['-a'])).code).toBe(0);
    expect(box.git('ls-files')).toBe(FILE);
  },
);
