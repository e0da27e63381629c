import { expect, test } from 'vitest';
import { auditor, findingsIn, pathsIn, SHOP } from '../support/auditor.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

const FIXES = {
  'src/auth.js': 'export function allowed(rule) {\n  return rule === true;\n}\n',
  'src/cart.js': 'export function total(prices) {\n  return prices.reduce((a, b) => a + b, 0);\n}\n',
};
const PAGE = { 'src/page.js': "export function page(name) {\n  return readFile(name, 'utf8');\n}\n" };
const states = (report) => Object.fromEntries(report.findings.map(({ file, state }) => [file, state]));
const backlog = async (box) =>
  Object.fromEntries((await box.json(['backlog'])).report.items.map(({ finding, status }) => [finding.file, status]));

/** A fix's prompt shows removed lines too, which are no finding. */
const onlyInAudits = (packet) => (packet.role === 'audit' ? findingsIn(packet) : []);

async function shop(fixes, rules = {}, config = {}) {
  const box = new InProcessSandbox();
  box.seed(SHOP);
  const mender = box.model('mender', { fix: fixes.map((write) => ({ write, reply: 'Mended.' })) });
  box.configure({ author: 'mender', ...config });
  return { box, mender, critic: await auditor(box, 'critic', { find: onlyInAudits, ...rules }) };
}

test('--fix challenges, fixes, verifies, reviews the patch, audits again and defers the rest', async () => {
  const { box, mender, critic } = await shop([FIXES, PAGE]);
  box.configure({ fix: { verify: [`cat src/cart.js >> ${box.base}/verified`] } });
  const { code, report } = await box.json(['audit', '--fix']);
  const calls = critic.take();
  expect(calls.map(({ role }) => role).join(' ')).toMatch(/^(audit ){6}(challenge ){3}review review( audit){6}$/);
  expect(pathsIn(calls.slice(-7))).toEqual(Object.keys(FIXES));
  expect(mender.calls().map(({ role }) => role)).toEqual(['fix']);
  expect(mender.calls()[0].prompt).toMatch(/evaluated as code[\s\S]*empty cart/);
  expect(mender.calls()[0].prompt).not.toContain('waits for the disk');
  expect(box.read('../verified')).toContain('a + b, 0)');

  expect([code, report.fix.status, report.fix.checkedByOwnFamily]).toEqual([0, 'applied', false]);
  expect(box.git('status', '--porcelain')).toBe(' M src/auth.js\n M src/cart.js');
  expect(states(report)).toEqual({ 'src/auth.js': 'fixed', 'src/cart.js': 'fixed', 'src/page.js': 'deferred' });
  expect(report.files.map(({ path }) => path)).toEqual(Object.keys(SHOP).sort());
  expect(report.audit.fixed).toEqual({
    before: 3,
    after: 1,
    commitMessage: [
      'Fix 2 audit findings',
      'correctness (1):\n- P1 src/cart.js: Total throws on an empty cart',
      'security (1):\n- P0 src/auth.js: Input is evaluated as code',
    ].join('\n\n'),
  });
  expect(await backlog(box)).toEqual({ 'src/page.js': 'open' });

  const further = await box.reviewgate(['audit', '--fix-up-to', 'P2']);
  expect(further.stdout).toMatch(/1 before.*0 after[\s\S]*Commit message:\n +Fix 1 audit finding/);
  expect(box.read('src/page.js')).toBe(PAGE['src/page.js']);
  expect(await backlog(box)).toEqual({ 'src/page.js': 'fixed' });
});

test('a refuted finding is not fixed, and stays refuted until its file changes', async () => {
  const refutation = { outcome: 'refuted', file: 'src/cart.js', quote: 'export function total(prices) {' };
  const rule = (prompt) => (prompt.includes('empty cart') ? refutation : { outcome: 'confirmed' });
  const { box, mender } = await shop([{ 'src/auth.js': FIXES['src/auth.js'], 'README.md': '# The shop\n' }], { rule });
  const { report } = await box.json(['audit', '--fix']);
  expect(mender.calls()[0].prompt).not.toContain('empty cart');
  expect(report.fix).toMatchObject({ status: 'saved', reason: expect.stringContaining('README.md') });

  box.model('mender', { fix: [{ write: { 'src/auth.js': FIXES['src/auth.js'] } }] });
  const fixed = await box.json(['audit', '--fix']);
  expect(states(fixed.report)).toMatchObject({ 'src/auth.js': 'fixed', 'src/cart.js': 'refuted' });
  expect(fixed.code).toBe(0);
  expect(states((await box.json(['audit'])).report)['src/cart.js']).toBe('refuted');

  box.write({ 'src/cart.js': `${SHOP['src/cart.js']}total([]);\n` });
  expect(states((await box.json(['audit'])).report)['src/cart.js']).toBe('open');
});

test('a patch that the last gate blocks is saved, not applied', async () => {
  let reviews = 0;
  const objection = { file: 'src/auth.js', severity: 'P1', title: 'Nobody is let in', evidence: 'rule === true' };
  const find = (packet) => (packet.role === 'review' && ++reviews === 2 ? [objection] : onlyInAudits(packet));
  const { box } = await shop([FIXES], { find });
  const { code, report } = await box.json(['audit', '--fix']);
  expect(report.fix).toMatchObject({ status: 'saved', reason: expect.stringContaining('blocks it: Nobody is let in') });
  expect([code, report.audit.fixed]).toEqual([1, { before: 3, after: 3, commitMessage: '' }]);
  expect(box.git('status', '--porcelain')).toBe('');
});

test('a patch that fails fix.verify is not applied', async () => {
  const { box } = await shop([FIXES, PAGE], {}, { fix: { verify: ['grep -q eval src/auth.js'] } });
  const { code, report } = await box.json(['audit', '--fix']);
  expect([code, report.fix.status]).toEqual([1, 'none']);
  expect(report.fix.reason).toContain('verify failed');
  expect(box.git('status', '--porcelain')).toBe('');
});
