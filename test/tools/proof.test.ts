// Proofs from end to end: the built program, the real sandbox, real Node and Python, and a scripted model.
import { expect, test } from 'vitest';
import { APPROVE, BLOCK, BUG, BUGGY, FILE, FIX, raises } from '../support/cart.mjs';
import { CART_TEST } from '../support/proof.mjs';
import { staged } from '../support/review.mjs';
import { seeded } from '../support/sandbox.mjs';
import { linkTool, must } from './real-tools.mjs';

function withSandbox(box) {
  for (const tool of ['bwrap', 'rg']) linkTool(box, tool);
  return box;
}

function cart(script, config = {}) {
  const committed = { 'package.json': '{ "type": "module" }', '.gitignore': 'node_modules\n' };
  const made = staged({ critic: { review: [BLOCK], ...script } }, { proof: true, ...config }, committed);
  withSandbox(made.box);
  return made;
}

test('Node: the hook blocks with a reproduced finding, whose test uses an installed package', async () => {
  const files = [{ path: 'proof.js', content: `import 'dep';\n${CART_TEST.files[0].content}` }];
  const { box, critic } = cart({ prove: [{ reply: { ...CART_TEST, files } }] }, { fix: { mode: 'off' } });
  box.write({ 'node_modules/dep/index.js': '' });
  await must(box, ['reviewgate', 'install']);
  const { code, output } = await box.commit();
  for (const text of ['reproduced', '$ node proof.js', 'total([])', 'TypeError']) expect(output).toContain(text);
  expect(code).toBe(1);
  expect((await box.json(['run'])).report.findings[0].proof).toMatchObject({ status: 'reproduced', files });
  expect(critic.calls().map(({ role }) => role)).toEqual(['review', 'prove']);
  expect(box.git('status', '--porcelain')).toBe(`M  ${FILE}`);
  expect((await box.reviewgate(['doctor'])).stdout).toContain('the sandbox works');
});

test.each([
  ['a changed function', 'mean', ['review', 'prove']],
  ['a function that the base lacks', 'average', ['review', 'prove', 'challenge']],
])('Python, in a virtual environment: %s', async (_name, name, roles) => {
  const before = 'def mean(values):\n    return sum(values) / len(values) if values else 0\n';
  const evidence = 'return sum(values) / len(values)';
  const box = withSandbox(seeded({ 'stats.py': before, '.gitignore': '.venv\n' }));
  await must(box, ['/usr/bin/python3', '-m', 'venv', '--without-pip', '.venv']);
  const packages = await must(box, ['.venv/bin/python', '-c', 'import site; print(site.getsitepackages()[0])']);
  box.write({ [`${packages.trim()}/dep.py`]: 'EMPTY = []\n' });
  box.stage({ 'stats.py': `def ${name}(values):\n    ${evidence}\n` });
  const content = `import dep\nfrom stats import ${name}\nassert ${name}(dep.EMPTY) == 0\n`;
  const critic = box.model('critic', {
    review: [raises({ ...BUG, file: 'stats.py', line: 2, evidence })],
    prove: [{ reply: { files: [{ path: 'proof.py', content }], command: 'python proof.py' } }],
  });
  const { proof } = (await box.json(['run', '--prove'])).report.findings[0];
  expect(proof).toMatchObject({ status: 'reproduced', output: expect.stringContaining('ZeroDivisionError') });
  expect(critic.calls().map(({ role }) => role)).toEqual(roles);
});

test.each([
  ['a missing program', 'no-such-program'],
  ['a program that Node cannot start', `node -e 'child_process.execFileSync("no-such-program")'`],
  ['a time-out', 'sleep 60'],
])('%s after the change reproduces nothing', async (_name, failure) => {
  const reply = { files: [], command: `if grep -q reduce ${FILE}; then ${failure}; fi` };
  const { box } = cart({ prove: [{ reply }] }, { timeoutSeconds: 8 });
  const { code, report } = await box.json(['run']);
  expect([code, report.findings[0].proof.status]).toEqual([1, 'not-reproduced']);
});

test("a fix has to make the test pass, and cannot put a test of its own in that one's place", async () => {
  const idle = { write: { [FILE]: BUGGY.replace('a + b', 'b + a'), 'proof.js': '' }, reply: 'Swapped them.' };
  const mends = { ...FIX, write: { ...FIX.write, 'proof.js': null } };
  const { box, critic } = cart({ review: [BLOCK, APPROVE], prove: [{ reply: CART_TEST }], fix: [idle, mends] });
  const { report } = await box.json(['run', '--fix']);
  expect(report.fix.attempts.map(({ result }) => result)).toEqual(['verify failed: node proof.js', 'passed re-review']);
  expect(report.fix.status).toBe('applied');
  expect(critic.calls('fix')[0].prompt).toContain('total([]), 0');
});
