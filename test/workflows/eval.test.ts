import { execFileSync } from 'node:child_process';
import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUG, BUGGY, FILE, FIXED, raises } from '../support/cart.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';
import { fakeToken } from '../support/review.mjs';

const CONFIRMED = { reply: { outcome: 'confirmed', reason: 'It does fail.' } };
const DOWN = { stderr: 'no reply yet', exit: 1 };
const HEADER = '// A line of header.\n'.repeat(12);

const isBuggy = ({ prompt }) => prompt.includes('Sum the prices');
const sharp = (call) => (call.role === 'challenge' ? CONFIRMED : isBuggy(call) ? BLOCK : APPROVE);

/** A bug and an ordinary commit. The bug's file is renamed and its lines move before it is fixed. */
function past(script = sharp, buggy = BUGGY) {
  const box = new InProcessSandbox();
  box.seed({ [FILE]: BEFORE + HEADER, 'AGENTS.md': 'Guidance of its day.\n' });
  const bug = box.seed({ [FILE]: buggy.includes(HEADER) ? buggy : buggy + HEADER }, 'Sum the prices');
  const plain = box.seed({ 'src/page.js': 'export const page = 1;\n' }, 'Add a page');
  const moved = (text) => `${'import "x";\n'.repeat(9)}${text}${HEADER}`;
  box.git('mv', FILE, 'src/basket.js');
  box.seed({ 'src/basket.js': moved(BUGGY), 'AGENTS.md': 'Guidance with hindsight.\n' }, 'Move it');
  const fix = box.seed({ 'src/basket.js': moved(FIXED) }, `Mend the total\n\nFixes: ${bug}`);
  box.write({ cases: `${bug} ${fix}\n${plain} # ordinary\n` });
  const critic = box.model('critic', script);
  box.configure({ challenge: true });
  const run = (args = [], options = {}) => box.json(['eval', '--yes', '--cases', 'cases', ...args], options);
  return { box, critic, run, bug, plain, fix };
}

test('it says the cost and asks, then counts what was stopped, and never pays twice', async () => {
  const { box, critic, run, bug, plain, fix } = past();
  const unasked = await box.reviewgate(['eval', '--cases', 'cases']);
  expect(unasked).toMatchObject({ code: 2, stderr: expect.stringMatching(/2 commits to review: 2 calls.*--yes/s) });
  const { cost } = (await run(['--dry-run'])).report;
  expect(critic.calls()).toEqual([]);

  const { code, report } = await run();
  expect(code).toBe(0);
  expect(report).toMatchObject({
    regressions: [{ commit: bug, fixes: [fix], stopped: true, atFix: true, findings: [{ title: BUG.title }] }],
    controls: [{ commit: plain, stopped: false, verdict: 'APPROVE' }],
    summary: { regressions: { stopped: { count: 1, of: 1 } }, calls: 3, challenges: 1 },
  });
  const sent = critic.calls('review').map(({ prompt }) => Math.ceil(Buffer.byteLength(prompt) / 4));
  expect(cost).toMatchObject({ calls: 2, tokens: sent[0] + sent[1] });

  const again = await box.reviewgate(['eval', '--cases', 'cases']);
  expect(again.stdout).toMatch(/stopped at the fix +Sum the prices.*Regressions stopped +1 of 1 +100% \(21 to 100%\)/s);
  box.configure({ blockOn: 'P0' });
  expect((await run()).report.regressions[0].stopped).toBe(false);
  expect(critic.calls()).toHaveLength(3);
  await run(['--quick']);
  await run(['--model', 'another']);
  expect(critic.calls()).toHaveLength(7);
});

test('a stop for something else is not where the fix went', async () => {
  const evidence = 'export const late = 1 / 0;';
  const elsewhere = raises({ ...BUG, line: 24, evidence });
  const script = (call) => (call.role === 'review' && isBuggy(call) ? elsewhere : sharp(call));
  const { run } = past(script, `${BUGGY}${HEADER}${evidence}\n`);
  expect((await run()).report.regressions).toMatchObject([{ stopped: true, atFix: false }]);
});

test('failed reviews and challenges are counted apart, and only they are made again', async () => {
  let answers = () => DOWN;
  const { box, critic, run } = past((call) => answers(call));
  const none = await box.reviewgate(['eval', '--yes', '--cases', 'cases']);
  expect(none).toMatchObject({ code: 3, stdout: expect.stringMatching(/no reply yet.*0 of 0.*2 reviews failed/s) });

  answers = (call) => (call.role === 'challenge' ? DOWN : sharp(call));
  const half = await run();
  expect(half.report.regressions).toMatchObject([{ stopped: null, failure: expect.stringContaining('challenge') }]);
  expect(half.report.summary).toMatchObject({
    regressions: { failed: 1, stopped: { of: 0 } },
    controls: { failed: 0 },
  });

  answers = sharp;
  const before = critic.calls().length;
  expect(await run()).toMatchObject({ code: 0, report: { regressions: [{ stopped: true, calls: 2 }] } });
  expect(critic.calls().slice(before)).toMatchObject([{ role: 'challenge' }]);
});

test('an interrupted run goes on where it stopped', async () => {
  const interrupt = new AbortController();
  const { box, critic, run } = past((call) => {
    if (call.role === 'challenge') interrupt.abort();
    return sharp(call);
  });
  box.configure({ limits: { concurrency: 1 } });
  const { code } = await box.reviewgate(['eval', '--yes', '--cases', 'cases'], { signal: interrupt.signal });
  expect(code).toBe(130);
  expect((await run()).code).toBe(0);
  expect(critic.calls('review').filter(isBuggy)).toHaveLength(1);
});

test('the reviewer has nothing later in reach', async () => {
  let objects = '';
  const { box, critic, run, bug, fix } = past((call) => {
    const place = { cwd: call.cwd, env: call.env, encoding: 'utf8' } as const;
    if (isBuggy(call)) objects += execFileSync('git', ['cat-file', '--batch-all-objects', '--batch'], place);
    return { ...sharp(call), read: ['.git/objects/info/alternates', FILE] };
  });
  box.configure({ checks: ['exit 1'] });
  const env = { PROJECT: box.dir, PATH: `${box.dir}/bin:${box.bin}`, GITHUB_SHA: fix, REVIEWGATE_SUMMARY: 'Mend' };
  await run([], { env: { ...env, BESIDE: `${box.dir}-notes` } });
  const call = critic.calls('review').find(isBuggy);
  expect(call.prompt).toContain('Guidance of its day.');
  expect(objects).toContain(BUGGY);
  expect(call.files[FILE]).toContain(BUGGY);
  expect(call.env).toMatchObject({ PATH: box.bin, BESIDE: `${box.dir}-notes` });
  const seen = JSON.stringify({ ...call, objects, env: { ...call.env, BESIDE: '' } });
  for (const later of [box.dir, bug.slice(0, 7), fix.slice(0, 7), 'Mend', 'a + b, 0', 'hindsight'])
    expect(seen).not.toContain(later);
});

test('nor a way to the repository through a link', async () => {
  const { box, critic, run } = past();
  const link = join(box.base, 'link');
  symlinkSync(box.dir, link);
  await run([], { env: { PROJECT: link, PATH: `${link}/bin:${box.bin}` } });
  const { env } = critic.calls('review').find(isBuggy);
  expect([env.PROJECT, env.PATH]).toEqual([undefined, box.bin]);
});

test("it shares nothing with the hooks' records", async () => {
  const { box, critic, run, bug } = past();
  await run();
  const stored = readdirSync(box.path('.git/reviewgate'), { recursive: true });
  expect(stored.filter((path) => !/^cache(\/eval|$)/.test(path))).toEqual([]);

  const { report } = await box.json(['run', '--commit', bug, '--effort', 'low']);
  expect(report.cached).toBe(false);
  expect((await box.reviewgate(['dismiss', report.findings[0].id, '--reason', 'Never empty'])).code).toBe(0);
  const before = critic.calls('review').length;
  expect((await run(['--effort', 'low'])).report.regressions[0].stopped).toBe(true);
  const later = critic.calls('review').slice(before);
  expect(later.map(({ prompt }) => prompt.includes('Never empty'))).toEqual([false, false]);
});

test('a stop by a local check is told apart, and costs nothing', async () => {
  const { box, run } = past();
  box.write({ cases: box.seed({ 'src/key.js': `const token = '${fakeToken('eval')}';\n` }) });
  const { report, stdout } = await run();
  expect(report.controls).toMatchObject([{ stopped: true, stoppedBy: 'check', calls: 0 }]);
  expect(report.summary.controls.byChecks).toBe(1);
  expect(stdout).not.toContain(fakeToken('eval'));
});
