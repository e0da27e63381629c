import { expect, test } from 'vitest';
import { APPROVE, BLOCK, BUG, FILE, raises } from '../support/cart.mjs';
import { staged } from '../support/in-process.mjs';
import { statuses } from '../support/review.mjs';

const PACKET = 16_000;
const CROSS_CHECK = 'Summaries of the parts';
const source = (name, lines) =>
  Array.from({ length: lines }, (_, n) => `record('${name}', ${n}, 'some padding');\n`).join('');
const parts = (critic) => critic.calls('review').filter(({ prompt }) => !prompt.includes(CROSS_CHECK));

function large(script, files, limits = {}) {
  const made = staged({ critic: script }, { challenge: false, limits: { packetBytes: PACKET, ...limits } });
  made.box.stage(files);
  return made;
}

test('a file larger than a packet is read whole, each line once, and then cross-checked', async () => {
  const across = { ...raises(BUG), when: CROSS_CHECK };
  const { box, critic } = large({ review: [across, APPROVE] }, { 'big.js': source('big', 600) });
  const { report, stderr } = await box.json(['run']);
  const added = parts(critic).flatMap(({ prompt }) => [...prompt.matchAll(/\+ ?record\('big', (\d+),/g)]);
  expect(added.map((match) => Number(match[1])).sort((a, b) => a - b)).toEqual([...Array(600).keys()]);
  for (const { prompt } of critic.calls()) expect(Buffer.byteLength(prompt)).toBeLessThanOrEqual(PACKET);
  expect(critic.calls()).toHaveLength(parts(critic).length + 1);
  expect(stderr).toContain(`1/${parts(critic).length}`);
  expect(report).toMatchObject({ verdict: 'BLOCK', complete: true, findings: [{ title: BUG.title }] });
});

test('a packet that overflows or times out is halved once', async () => {
  const overflows = { stderr: 'prompt is too long', exit: 1 };
  const { box, critic } = large({ review: [overflows, APPROVE] }, { 'a.js': source('a', 50) });
  expect((await box.json(['run'])).report).toMatchObject({ verdict: 'APPROVE', reviewers: [{ status: 'ok' }] });
  expect(parts(critic)).toHaveLength(3);

  box.model('critic', { review: [{ stderr: 'request timed out', exit: 1, when: "record('a'" }, APPROVE] });
  const { code, report } = await box.json(['run', '--no-cache']);
  expect(statuses(report)).toEqual({ 'a.js': 'failed', [FILE]: 'reviewed' });
  expect([code, critic.calls().length]).toEqual([3, 3]);
});

test('what fails is listed, a block wins over it, and a retry sends only the rest', async () => {
  const files = Object.fromEntries(['a', 'b', 'c'].map((name) => [`${name}.js`, source(name, 200)]));
  const crashes = { when: "record('b', 1,", stderr: 'crashed', exit: 1 };
  const { box, critic } = large({ review: [crashes, { ...BLOCK, when: BUG.evidence }, APPROVE] }, files);
  const first = await box.json(['run']);
  expect(first).toMatchObject({ code: 1, report: { verdict: 'BLOCK', complete: false } });
  expect(statuses(first.report)).toEqual({
    'a.js': 'reviewed',
    'b.js': 'failed',
    'c.js': 'reviewed',
    [FILE]: 'reviewed',
  });

  box.model('critic', { review: [APPROVE] });
  expect((await box.json(['run'])).report).toMatchObject({ verdict: 'BLOCK', complete: true });
  expect(parts(critic).map(({ prompt }) => /\+ ?record\('(\w)'/.exec(prompt)[1])).toEqual(['b']);
});

test('a 3 MB change is refused before any call, naming the largest paths and the key to raise', async () => {
  const files = Object.fromEntries([...'abcdef'].map((name, n) => [`${name}.js`, source(name, 13_000 + n * 500)]));
  const { box, critic } = large({}, { ...files, 'yarn.lock': '# lock\n' }, { packetBytes: 120_000 });
  const { code, report } = await box.json(['run']);
  expect(report.reason).toMatch(/limits.maxPackets is 20. Largest: f.js \(\d+ kB\), e.js/);
  expect(report).toMatchObject({ verdict: null, complete: false, stat: { files: 8, added: 85_502 }, next: [] });
  expect(statuses(report)).toMatchObject({ 'a.js': 'failed', 'yarn.lock': 'skipped' });
  expect(code).toBe(3);
  expect((await box.reviewgate(['run'])).stdout).toContain('f.js, src/cart.js (the review could not start)');
  expect(critic.calls()).toEqual([]);
});

test('a change that is large through many small files is refused by folder', async () => {
  const files = Object.fromEntries(Array.from({ length: 80 }, (_, n) => [`fixtures/f${n}.js`, source(n, 15)]));
  const { box } = large({}, files, { maxPackets: 1 });
  expect((await box.json(['run'])).report.reason).toMatch(/Largest: fixtures\/ \(\d+ kB\), src\//);
});
