import { expect, test } from 'vitest';
import { APPROVE, BLOCK, BUG, BUGGY, FILE, FIXED, raises } from '../../support/cart.mjs';
import { pullRequestInProcess } from './support.js';

const RUN = ['run', '--pr', '7'];
const PUBLISH = ['publish', '--pr', '7', '--yes'];
const REPLACEMENT = '  return prices.reduce((a, b) => a + b, 0);';

async function reviewed(review = [BLOCK], change = undefined) {
  const setting = await pullRequestInProcess({ script: { review }, change });
  return { ...setting, report: (await setting.box.json(RUN)).report };
}

test('posts one review with five inline comments at most, and only when told to', async () => {
  const topics = ['cache', 'socket', 'locale', 'timer', 'buffer', 'cursor'];
  const minor = topics.map((topic) => ({
    file: `${topic}.js`,
    line: 1,
    severity: 'P2',
    title: `The ${topic} is never closed`,
    evidence: `open('${topic}');`,
  }));
  const outside = {
    file: FILE,
    line: 11,
    severity: 'P2',
    title: 'Limit is unused',
    evidence: 'export const limit = 10;',
  };
  const bug = { ...BUG, replacement: REPLACEMENT, detail: 'Ask @octocat ![x](http://example.com/x.png) <img src=x>' };
  const change = { [FILE]: BUGGY, ...Object.fromEntries(minor.map(({ file, evidence }) => [file, `${evidence}\n`])) };
  const { box, github, head } = await reviewed([raises(outside, ...minor, bug)], change);

  const unasked = await box.reviewgate(['publish', '--pr', '7']);
  expect([unasked.code, unasked.stderr]).toEqual([2, expect.stringContaining('Add --yes')]);
  expect(github.writes()).toEqual([]);

  const { code, output } = await box.reviewgate(PUBLISH);
  expect(code, output).toBe(0);
  expect(github.writes()).toEqual(['POST pulls/7/reviews']);
  const [review] = github.reviews;
  expect(review).toMatchObject({ commit_id: head, state: 'COMMENTED' });
  for (const { title } of [outside, ...minor, bug]) expect(review.body).toContain(title);
  expect(github.comments).toHaveLength(5);
  expect(github.comments[0]).toMatchObject({ path: FILE, line: 5, side: 'RIGHT' });
  expect(github.comments[0].body).toContain(`\`\`\`suggestion\n${REPLACEMENT}\n\`\`\``);
  for (const { body } of [review, ...github.comments]) {
    expect(unasked.stdout).toContain(body);
    expect(body).not.toMatch(/@octocat|!\[|<img|http:\/\//);
  }
});

test('publishing again updates: from another clone, after a rewording, and after the fix', async () => {
  const { box, critic, github, push, clone } = await reviewed();
  const env = { GITHUB_TOKEN: 'token-workflow' };
  const copied = github.seed('reviews', 'outsider', { state: 'COMMENTED', body: '<!-- reviewgate:summary -->\nMine.' });
  await box.reviewgate(PUBLISH, { env });
  expect((await box.json(RUN)).report.cached).toBe(true);
  expect((await box.reviewgate(PUBLISH, { env })).stdout).toContain('Updated the review');
  expect(github.writes()).toEqual(['POST pulls/7/reviews']);

  const cwd = clone();
  box.model('critic', { review: [raises({ ...BUG, title: 'An empty list crashes' }), APPROVE] });
  await box.reviewgate(RUN, { cwd });
  expect(critic.calls()[0].prompt).not.toContain(BUG.title);
  await box.reviewgate(PUBLISH, { cwd, env });
  expect(github.comments.map(({ body }) => body)).toEqual([expect.stringContaining('An empty list crashes')]);

  push({ [FILE]: FIXED });
  const stale = await box.reviewgate(PUBLISH, { cwd, env });
  expect([stale.code, stale.stderr]).toEqual([2, expect.stringContaining('is now at')]);
  await box.reviewgate(RUN, { cwd });
  await box.reviewgate(PUBLISH, { cwd, env });
  expect(github.comments).toEqual([]);
  expect(github.reviews).toEqual([copied, expect.objectContaining({ body: expect.stringContaining('APPROVE') })]);
  expect(copied.body).toContain('Mine.');
});

test('a dismissed finding is not posted, and a comment with replies is superseded, not deleted', async () => {
  const { box, github, report } = await reviewed([raises({ ...BUG, replacement: REPLACEMENT })]);
  await box.reviewgate(PUBLISH);
  const [comment] = github.comments;
  await box.reviewgate(['dismiss', report.findings[0].id, '--reason', 'Carts are never empty.']);
  const stale = await box.reviewgate(PUBLISH);
  expect([stale.code, stale.stderr]).toEqual([2, expect.stringContaining('was dismissed after')]);

  await box.reviewgate(RUN);
  github.seed('comments', 'teammate', { path: FILE, line: 5, in_reply_to_id: comment.id, body: 'Is it?' });
  expect((await box.reviewgate(PUBLISH)).code).toBe(0);
  expect(github.comments).toHaveLength(2);
  expect(comment.body).toMatch(/Total throws[\s\S]*Superseded/);
  expect(comment.body).not.toContain('```suggestion');
  expect(github.reviews[0].body).not.toContain(BUG.title);
});

test('after a 422 the findings go in the summary, and inline once GitHub takes them', async () => {
  const { box, github } = await reviewed();
  const refusal = { status: 422, body: { message: 'Unprocessable Entity', errors: ['Line could not be resolved'] } };
  github.faults.push({ on: 'POST pulls/7/reviews', ...refusal }, { on: 'POST pulls/7/comments', ...refusal });
  for (const _way of ['new', 'update']) {
    const { code, stderr } = await box.reviewgate(PUBLISH);
    expect([code, stderr]).toEqual([0, expect.stringContaining('Line could not be resolved')]);
    expect(github.comments).toEqual([]);
    expect(github.reviews[0].body).toContain('reduce has no initial value');
  }
  await box.reviewgate(PUBLISH);
  expect([github.reviews.length, github.comments.length]).toEqual([1, 1]);
  expect(github.reviews[0].body).not.toContain('reduce has no initial value');
});

test('a read-only token, rate limits and a lost answer end in one review', async () => {
  const { box, github } = await reviewed();
  const fork = await box.reviewgate(PUBLISH, { env: { GITHUB_TOKEN: 'token-fork' } });
  expect([fork.code, fork.stderr]).toEqual([3, expect.stringContaining('read-only token')]);
  expect(fork.stdout).toContain(BUG.title);

  const on = 'POST pulls/7/reviews';
  const spent = { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '4102444800' };
  github.faults.push({ on, status: 403, headers: spent, body: { message: 'API rate limit exceeded' } });
  const limited = await box.reviewgate(PUBLISH);
  expect([limited.code, limited.stderr]).toEqual([3, expect.stringContaining('after 2100-01-01')]);

  github.faults.push(
    { on: 'GET pulls/7/files', status: 502, body: { message: 'Bad Gateway' } },
    { on, status: 429, headers: { 'retry-after': '1' }, body: { message: 'You have exceeded a secondary rate limit' } },
    { on, drop: true },
  );
  const lost = await box.reviewgate(PUBLISH);
  expect([lost.code, lost.stderr]).toEqual([3, expect.stringMatching(/waiting 1 s[\s\S]*got no answer/)]);
  expect((await box.reviewgate(PUBLISH)).code).toBe(0);
  expect([github.reviews.length, github.comments.length]).toEqual([1, 1]);
});

test('a run of some paths says what it left out, and a failed run retires no comment', async () => {
  const { box, github } = await reviewed([BLOCK, APPROVE, { exit: 1 }], { [FILE]: BUGGY, 'a.js': 'run();\n' });
  await box.reviewgate(PUBLISH);
  await box.reviewgate([...RUN, 'a.js']);
  await box.reviewgate(PUBLISH);
  expect(github.reviews[0].body).toMatch(/APPROVE, on part of the change[\s\S]*Not reviewed:\*\* src\/cart.js/);
  expect(github.comments).toHaveLength(1);

  expect((await box.reviewgate([...RUN, '--no-cache'])).code).toBe(3);
  await box.reviewgate(PUBLISH);
  expect(github.reviews[0].body).toContain('NOT REVIEWED');
  expect(github.comments).toHaveLength(1);
});
