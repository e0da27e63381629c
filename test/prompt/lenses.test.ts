import { expect, test } from 'vitest';
import { DEFAULT_CONFIG } from '../../src/config/defaults.js';
import { chooseLenses, effortForRisk, lensesNamed } from '../../src/prompt/lenses.js';
import { byRisk, isTestPath } from '../../src/prompt/path-kinds.js';
import { aDiff, addedLines } from './support.js';

const choose = (diff, settings = {}, mode = 'change', advisory = false) =>
  chooseLenses([diff], { ...DEFAULT_CONFIG, ...settings }, mode, advisory);
const names = (...args) => choose(...args).lenses.map(({ name }) => name);

test('a small change gets few lenses, and a large one more', () => {
  expect(names(aDiff('src/author.ts'))).toEqual(['correctness', 'tests', 'quality']);
  expect(names(aDiff('README.md'))).toEqual(['correctness', 'docs']);
  expect(names(aDiff('src/a.ts', addedLines(400)))).toEqual(
    expect.arrayContaining(['security', 'architecture', 'performance']),
  );
});

test.each([
  ['a.ts', 'await save();', 'concurrency'],
  ['a.ts', 'db.query(sql);', 'security'],
  ['a.ts', 'log(user.email);', 'privacy'],
  ['Button.tsx', '<b />', 'ui'],
  ['deploy.yaml', 'replicas: 0', 'environment'],
])('%s with %s gets %s', (path, line, lens) => {
  expect(names(aDiff(path, [[`+${line}`]]))).toContain(lens);
});

test.each([
  'src/auth/a.ts',
  'src/JWTVerifier.java',
  'lib/crypto.py',
  'PaymentForm.tsx',
  '.github/workflows/ci.yml',
  'db/migrations/1.sql',
  'web/package.json',
])('%s gets security even under --focus', (path) => {
  expect(names(aDiff(path), { focus: ['docs'] })).toEqual(['docs', 'security']);
});

test("users' lenses come by path, by rule or by name, and may replace a built-in one", () => {
  const lenses = { money: { text: 'Cents.', paths: ['cart/**'] }, tests: { text: 'Ours.', paths: [] } };
  expect(choose(aDiff('cart/a.ts'), { lenses }).lenses).toEqual(
    expect.arrayContaining([
      { name: 'money', text: 'Cents.' },
      { name: 'tests', text: 'Ours.' },
    ]),
  );
  expect(names(aDiff('a.ts'), { lenses })).not.toContain('money');
  expect(names(aDiff('a.ts'), { lenses, focus: ['money'], rules: [{ paths: ['*.ts'], lens: 'ui' }] })).toEqual([
    'money',
    'ui',
  ]);
});

test('audits, documents and advice have lenses of their own', () => {
  const diff = aDiff('a.ts');
  expect(names(diff, {}, 'audit').sort().join()).toBe('correctness,docs,environment,performance,quality,security');
  expect(names(diff, {}, 'document')).toEqual(['document']);
  expect(names(diff, {}, 'change', true)).toEqual(['best-practice', 'quality', 'alternatives', 'performance']);
});

test('an unknown lens is refused with a suggestion', () => {
  expect(() => lensesNamed(['securty'], DEFAULT_CONFIG)).toThrow(
    expect.objectContaining({ message: 'unknown lens "securty"', hint: expect.stringContaining('"security"?') }),
  );
  for (const name of ['../review', 'constructor']) expect(() => lensesNamed([name], DEFAULT_CONFIG)).toThrow('unknown');
});

test('effort rises with risk, as far as the user allows', () => {
  const diffs = [aDiff('a.ts'), aDiff('a.ts', addedLines(50)), aDiff('auth.ts'), aDiff('auth.ts', addedLines(200))];
  const risks = diffs.map((diff) => choose(diff).risk);
  expect(risks).toEqual(['low', 'medium', 'high', 'critical']);
  const efforts = (most) => risks.map((risk) => effortForRisk(risk, most)).join();
  expect(efforts('medium')).toBe('medium,medium,medium,medium');
  expect(efforts('high')).toBe('medium,medium,high,high');
  expect(efforts('xhigh')).toBe('medium,medium,high,xhigh');
});

test('the riskiest paths come first', () => {
  const order = ['src/login.ts', 'src/main.ts', 'src/routes/a.ts', 'src/colour.ts', 'test/login.test.ts'];
  expect(byRisk(order.toReversed())).toEqual(order);
});

test('tests are told by folder or name', () => {
  const tests = ['tests/a.py', 'test_a.py', 'a_test.go', 'a.spec.ts', 'CartTest.java'];
  expect([...tests, 'latest.ts', 'contest/a.ts'].filter(isTestPath)).toEqual(tests);
});
