import { expect, test } from 'vitest';
import { APPROVE, FILE, FIXED } from '../support/cart.mjs';
import { cartWithBug, staged } from '../support/in-process.mjs';

test('--offline needs no model: it finds what blocks, leaves look-alikes alone, and says that no model read it', async () => {
  const rules = [{ forbid: 'console\\.log', message: 'Use the logger', severity: 'P1' }];
  const { box } = staged({}, { rules });
  box.stage({ '.env.example': 'KEY=\n', 'README.md': 'Heading\n=======\n' });
  const clean = await box.reviewgate(['run', '--offline']);
  expect(clean.stdout).toContain('no model read the change');
  expect(clean.stdout).not.toContain('APPROVE');
  expect(clean.code).toBe(0);

  box.stage({
    '.env': 'MODE=local\nPASSWORD=tulip\n',
    '.env.development': 'VITE_API_URL=http://localhost:3000\n',
    'log.js': 'console.log(1);\n',
    'merged.js': `${'<'.repeat(7)} HEAD\na();\n${'='.repeat(7)}\nb();\n${'>'.repeat(7)} side\n`,
  });
  const { code, report } = await box.json(['run', '--offline']);
  expect(report.findings.map(({ file }) => file).sort()).toEqual(['.env', '.env', 'log.js', 'merged.js']);
  expect(report).toMatchObject({ verdict: 'BLOCK', reviewers: [] });
  expect(code).toBe(1);
});

test('`checks` run on the snapshot: a failure blocks with no call, and the reviewer is told what passed', async () => {
  const check = `grep -q "b, 0" ${FILE} || { echo no initial value; exit 1; }`;
  const { box, critic } = await cartWithBug({ review: [APPROVE] }, { checks: [check] });
  box.write({ [FILE]: FIXED });
  const { code, output } = await box.commit();
  expect(output).toMatch(/Check failed[\s\S]*no initial value[\s\S]*Make the check pass/);
  expect(code).toBe(1);
  expect(critic.calls()).toEqual([]);
  expect((await box.commit(['-a'])).code).toBe(0);
  expect(critic.calls()[0].prompt).toMatch(/Checks that passed[\s\S]*grep -q/);
});

test('an advisory review goes on after a failed check, and is not told that it passed', async () => {
  const { box, critic } = staged({ critic: { review: [APPROVE] } }, { checks: ['echo sound', 'echo flaky; exit 1'] });
  expect((await box.reviewgate(['run', '--advisory'])).code).toBe(0);
  expect(critic.calls()[0].prompt).toContain('echo sound');
  expect(critic.calls()[0].prompt).not.toContain('echo flaky');
});
