import { expect, test } from 'vitest';
import { auditor, filler, findingsIn, pathsIn, SHOP } from '../support/auditor.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

const LENSES = ['correctness', 'security', 'quality', 'performance', 'docs', 'environment'];
const statuses = (report) => Object.fromEntries(report.files.map((file) => [file.path, file.reason ?? file.status]));

async function shop(files = SHOP) {
  const box = new InProcessSandbox();
  box.seed(files);
  return { box, first: await auditor(box, 'first') };
}

test('six auditors read the tracked source, riskiest first, after an estimate', async () => {
  const { box, first } = await shop();
  box.write({ 'src/untracked.js': 'eval(x);\n' });
  const { code, report, stderr } = await box.json(['audit']);
  const calls = first.take();
  expect(calls.map(({ lens }) => lens).sort()).toEqual(LENSES.toSorted());
  expect(calls[0].paths).toEqual(['src/auth.js', 'src/index.js', 'src/cart.js', 'src/page.js', 'tools/count.py']);

  const estimate = /5 files to send, 6 calls, about ([\d,]+) tokens/.exec(stderr);
  const sent = calls.reduce((sum, { prompt }) => sum + Buffer.byteLength(prompt), 0);
  expect(Number(estimate[1].replace(',', ''))).toBe(Math.ceil(sent / 4));
  expect(estimate.index).toBeLessThan(stderr.indexOf('first reviewing 0/6'));

  expect(code).toBe(1);
  expect(report.findings).toMatchObject([
    { severity: 'P0', file: 'src/auth.js', line: 2, cwe: 'CWE-95', blocking: true },
    { severity: 'P1', file: 'src/cart.js', line: 2, blocking: true },
    { severity: 'P2', file: 'src/page.js', line: 2, blocking: false },
  ]);
  expect(report.audit.languages).toEqual(expect.arrayContaining(['JavaScript', 'Python']));
  expect(report.audit.tooling).not.toEqual([]);
  expect(Object.keys(statuses(report))).toEqual(Object.keys(SHOP).sort());
  expect(statuses(report)).toMatchObject({ 'README.md': 'not source code', 'src/index.js': 'reviewed' });
});

test('--ext and paths narrow it, also from a subfolder', async () => {
  const { box, first } = await shop();
  const byEnding = await box.json(['audit', '--ext', 'py,.MD', '--focus', 'docs']);
  expect(pathsIn(first.take())).toEqual(['tools/count.py', 'README.md']);
  expect(statuses(byEnding.report)['src/cart.js']).toBe('left out by --ext');
  expect(byEnding.code).toBe(0);

  const byPath = await box.json(['audit', 'cart.js', '../README.md'], { cwd: 'src' });
  expect(statuses(byPath.report)).toEqual({ 'README.md': 'reviewed', 'src/cart.js': 'reviewed' });
});

test('above maxPackets nothing is sent without --yes', async () => {
  const { box, first } = await shop({ 'a.js': filler('a', 5000), 'b.js': filler('b', 5000) });
  box.configure({ limits: { packetBytes: 12_000, maxPackets: 1 } });
  const refused = await box.reviewgate(['audit']);
  expect(refused.stderr).toMatch(/2 files to send, 12 calls[\s\S]*needs 2 packets[\s\S]*--yes/);
  expect([refused.code, first.take()]).toEqual([3, []]);
  expect((await box.reviewgate(['audit', '--yes'])).code).toBe(0);
  expect(first.take()).toHaveLength(12);
});

test('a repeated audit sends only what changed, and --no-cache only what it names', async () => {
  const { box, first } = await shop();
  const once = await box.json(['audit']);
  first.take();
  const twice = await box.json(['audit']);
  expect(first.take()).toEqual([]);
  expect(twice.report).toMatchObject({ cached: true, verdict: 'BLOCK', findings: once.report.findings });

  box.write({ 'src/auth.js': 'export const allowed = () => false;\n' });
  const edited = await box.json(['audit']);
  expect(pathsIn(first.take())).toEqual(['src/auth.js']);
  expect(edited.stderr).toContain('1 file to send (4 already audited)');
  expect(edited.report.findings.map(({ file }) => file)).toEqual(['src/cart.js', 'src/page.js']);

  const second = await auditor(box, 'first', { find: () => [] });
  await box.json(['audit']);
  second.take();
  await box.json(['audit', '--no-cache', 'src/cart.js']);
  expect(pathsIn(second.take())).toEqual(['src/cart.js']);
  await box.json(['audit']);
  expect(second.take()).toEqual([]);
});

test('--budget lists what it leaves out, goes on next time, and drops nothing that is known', async () => {
  const big = (round) => ({ 'src/auth.js': filler(`a${round}`, 8000), 'src/index.js': filler(`i${round}`, 8000) });
  const { box, first } = await shop({ ...big(1), 'src/cart.js': SHOP['src/cart.js'] });
  const audit = (budget) => box.json(['audit', '--focus', 'correctness', '--budget', budget]);
  const start = await audit('4k');
  expect(pathsIn(first.take())).toEqual(['src/auth.js']);
  expect(statuses(start.report)).toMatchObject({
    'src/index.js': 'left out by --budget',
    'src/cart.js': 'left out by --budget',
  });
  expect((await box.reviewgate(['show'])).stdout).toContain('src/index.js (left out by --budget)');
  await audit('4k');
  expect(pathsIn(first.take())).toEqual(['src/index.js', 'src/cart.js']);

  box.write(big(2));
  const edited = await audit('4k');
  expect(pathsIn(first.take())).toEqual(['src/auth.js']);
  expect(edited.report).toMatchObject({ verdict: 'BLOCK', findings: [{ file: 'src/cart.js' }] });

  const stuck = await audit('100');
  expect(stuck.report.reason).toContain('covers no file: the next, src/index.js, needs about');
  expect([stuck.code, first.take()]).toEqual([3, []]);
});

test('a panel is merged and ranked by agreement, with counts and a matrix', async () => {
  const box = new InProcessSandbox();
  box.seed({ ...SHOP, 'src/basket.js': SHOP['src/cart.js'] });
  await auditor(box, 'first');
  await auditor(box, 'second', { find: (packet) => findingsIn(packet).filter(({ file }) => file === 'src/cart.js') });
  const { stdout } = await box.reviewgate(['audit', '--reviewer', 'first,second']);
  expect(stdout).toMatch(/Which model found what\n +first +second\n/);
  expect(stdout).toMatch(/src\/cart.js:2 +P1 +P1\n.*src\/basket.js:2 +P1 +·\n/);
  expect(stdout).toMatch(/found alone +3 +0/);
  expect((await box.json(['show'])).report.audit).toMatchObject({ raw: 5, unique: 4 });
});

test('a failed call fails its files, and the next run sends only those', async () => {
  const box = new InProcessSandbox();
  box.seed({ 'a.js': filler('a', 5000), 'b.js': filler('b', 5000) });
  box.configure({ limits: { packetBytes: 12_000 } });
  let broken = true;
  const first = await auditor(box, 'first', {
    find: ({ paths, lens }) => (broken && lens === 'docs' && paths.includes('b.js') ? { content: 'Sorry.' } : []),
  });
  const failed = await box.json(['audit']);
  expect([failed.code, failed.report.verdict]).toEqual([3, null]);
  expect(statuses(failed.report)).toEqual({ 'a.js': 'reviewed', 'b.js': 'BAD_OUTPUT' });
  first.take();
  broken = false;
  expect((await box.json(['audit'])).report.verdict).toBe('APPROVE');
  expect(first.take()).toMatchObject([{ lens: 'docs', paths: ['b.js'] }]);
});
