import { expect, test } from 'vitest';
import { auditor, findingsIn, pathsIn, SHOP } from '../support/auditor.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

/** Without what is a matter of time. */
const lasting = ({ id, startedAt, ms, reviewers, ...rest }) => ({
  ...rest,
  reviewers: reviewers.map(({ name, status }) => ({ name, status })),
});

async function inShards(box, count, flags = []) {
  const files = Array.from({ length: count }, (_, index) => `${box.base}/shard-${index + 1}.json`);
  for (const [index, file] of files.entries())
    await box.reviewgate(['audit', '--shard', `${index + 1}/${count}`, '--output', file, ...flags]);
  return { files, reports: files.map((file) => JSON.parse(box.read(file))) };
}

const STRAY = { file: 'src/cart.js', severity: 'P1', title: 'Callers pass strings', evidence: 'total(prices) {' };
const INVENTED = { file: 'src/gone.js', severity: 'P1', title: 'It is gone' };

test.each([
  { name: 'findings', find: findingsIn, verdict: 'BLOCK' },
  {
    name: "a finding in another shard's file",
    find: ({ paths }) => (paths.includes('src/auth.js') ? [STRAY] : []),
    verdict: 'BLOCK',
  },
  {
    name: 'a filtered finding',
    find: ({ paths }) => (paths.includes('src/page.js') ? [INVENTED] : []),
    verdict: 'CONCERNS',
  },
  { name: 'advice', find: findingsIn, verdict: null, flags: ['--advisory'] },
])('merged shards, one of them empty, equal one run: $name', async ({ find, verdict, flags = [] }) => {
  const box = new InProcessSandbox();
  box.seed(SHOP);
  box.configure({ focus: ['correctness', 'security'] });
  const first = await auditor(box, 'first', { find });
  const { files, reports } = await inShards(box, 4, flags);
  const sent = first.take().flatMap(({ lens, paths }) => paths.map((path) => `${lens} ${path}`));
  expect(new Set(sent).size).toBe(10);
  expect(sent).toHaveLength(10);
  expect(reports.some(({ reviewers, complete }) => reviewers.length === 0 && complete)).toBe(true);
  const shardOf = (name) => reports.findIndex((report) => report.files.some(({ path }) => path === name));
  expect(shardOf('src/auth.js')).not.toBe(shardOf('src/cart.js'));

  const merged = await box.json(['audit', '--merge', ...files.toReversed()]);
  expect(pathsIn(first.take())).toEqual([]);
  const whole = await box.json(['audit', '--no-cache', ...flags]);
  expect(whole.report.verdict).toBe(verdict);
  expect(lasting(merged.report)).toEqual(lasting(whole.report));
  expect(merged.code).toBe(whole.code);
});

test('--merge refuses a set that is not whole, and a failed shard is no pass', async () => {
  const box = new InProcessSandbox();
  box.seed(SHOP);
  box.configure({ focus: ['docs'] });
  await auditor(box, 'first', { find: ({ paths }) => (paths.includes('src/cart.js') ? { content: 'Sorry.' } : []) });
  const { files } = await inShards(box, 2);
  const merged = await box.json(['audit', '--merge', ...files]);
  expect([merged.code, merged.report.verdict, merged.report.complete]).toEqual([3, null, false]);

  await box.reviewgate(['audit', '--shard', '1/1', '--budget', '1', '--output', '../unstarted.json']);
  for (const [given, cause] of [
    [[files[0]], 'shard 2/2 is missing'],
    [[files[0], ...files], 'shard 1/2 is given twice'],
    [['README.md'], 'README.md is not a JSON report'],
    [['../unstarted.json'], 'a shard did not run: a budget of 1'],
    [[], '--merge takes'],
  ]) {
    const { code, stderr } = await box.reviewgate(['audit', '--merge', ...given]);
    expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
  }
});
