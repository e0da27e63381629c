import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BUG, BUGGY, FILE, raises } from '../../support/cart.mjs';
import { pullRequestInProcess } from './support.js';

const PUBLISH = ['backlog', '--publish'];
const SLOW = { ...BUG, severity: 'P2', title: `Tell @octocat ${'about it '.repeat(40)}`, detail: '#a'.repeat(20_000) };
const NAME = { file: 'a.js', line: 1, severity: 'P3', title: 'The name says nothing', evidence: 'const thing = 1;' };

async function defer(box, cwd, ...findings) {
  box.model('critic', { review: [raises(...findings)] });
  box.write({ [join(cwd, FILE)]: BUGGY, [join(cwd, 'a.js')]: 'const thing = 1;\n' });
  await box.reviewgate(['run'], { cwd });
  await box.reviewgate(['defer', '--all'], { cwd });
}

test('each item gets one labelled issue, after a lost answer and from another clone too', async () => {
  const { box, github, clone } = await pullRequestInProcess();
  await defer(box, '.', SLOW, NAME);
  github.faults.push({ on: 'POST issues', drop: true });
  expect((await box.reviewgate(PUBLISH)).code).toBe(3);
  const { code, stdout } = await box.reviewgate(PUBLISH);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/found.*\n.*opened/)]);
  expect(github.issues.map(({ labels }) => labels)).toEqual([['origin:ai-review'], ['origin:ai-review']]);
  expect(github.issues[0].title).not.toContain('@octocat');
  expect(github.issues[0].body).toContain('Acceptance criteria');
  const urls = github.issues.map(({ html_url }) => html_url);
  expect((await box.json(['backlog'])).report.items.map(({ issueUrl }) => issueUrl)).toEqual(urls);

  github.issues[0].state = 'closed';
  for (let n = 0; n < 110; n++) github.seed('issues', 'teammate', { state: 'open', labels: ['origin:ai-review'] });
  const cwd = clone();
  await defer(box, cwd, SLOW, { ...NAME, title: 'A vague identifier' });
  await box.reviewgate(PUBLISH, { cwd, env: { GITHUB_TOKEN: 'token-teammate' } });
  expect((await box.json(['backlog'], { cwd })).report.items.map(({ issueUrl }) => issueUrl)).toEqual(urls);
  expect(github.writes()).toEqual(['POST issues', 'POST issues']);
});

test('an issue whose label GitHub dropped is found again, and code that is gone gets none', async () => {
  const { box, github } = await pullRequestInProcess();
  const env = { GITHUB_TOKEN: 'token-outsider' };
  await defer(box, '.', SLOW, NAME);
  box.git('checkout', '--', FILE);
  const anonymous = await box.reviewgate(PUBLISH, { env: { GITHUB_TOKEN: '' } });
  expect([anonymous.code, anonymous.stderr]).toEqual([2, expect.stringContaining('needs a token')]);

  github.faults.push({ on: 'POST issues', drop: true });
  await box.reviewgate(PUBLISH, { env });
  expect((await box.reviewgate(PUBLISH, { env })).code).toBe(0);
  expect(github.issues).toMatchObject([{ title: `P3: ${NAME.title}`, labels: [] }]);
});
