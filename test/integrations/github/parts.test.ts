import { expect, test } from 'vitest';
import { BODY_LIMIT, commentBody, summaryBody } from '../../../src/integrations/github/bodies.js';
import { secondsToWait } from '../../../src/integrations/github/failure.js';
import { placeInDiff } from '../../../src/integrations/github/placement.js';
import { findProject } from '../../../src/integrations/github/project.js';
import { blankReport } from '../../../src/workflows/conclude.js';
import { aFinding } from '../../support/builders.js';

const FILES = [
  {
    filename: 'a.js',
    previous_filename: 'old.js',
    patch: '@@ -1,3 +1,4 @@\n a\n+@@ -90 +90 @@\n b\n c\n@@ -20 +21 @@\n-x\n+y',
  },
  { filename: 'large.js' },
];
const placed = (fields) => placeInDiff(aFinding({ file: 'a.js', endLine: null, ...fields }), FILES);

test.each([
  'https://github.com/acme/shop',
  'https://user:secret@github.com/acme/shop.git/',
  'git@github.com:acme/shop.git',
  'ssh://git@ssh.github.com:443/acme/shop.git',
  'github-work:acme/shop.git',
])('%s names the repository', (url) => {
  const remotes = [
    { name: 'upstream', url: 'https://example.com/other/thing.git' },
    { name: 'origin', url },
  ];
  expect(findProject(remotes, {})).toEqual({
    apiUrl: 'https://api.github.com',
    host: 'github.com',
    slug: 'acme/shop',
    remote: 'origin',
  });
});

test('a remote on another host is not taken for GitHub, and never becomes the API', () => {
  const remotes = [{ name: 'origin', url: 'https://github.com.example.com/acme/shop.git' }];
  expect(() => findProject(remotes, {})).toThrow('no remote of this repository is on github.com');
  expect(() => findProject([], {})).toThrow('has no remote');
  expect(() => findProject(remotes, { GITHUB_API_URL: 'example.com' })).toThrow('not an http(s) address');
  expect(() => findProject(remotes, { GITHUB_REPOSITORY: 'acme/..' })).toThrow('GITHUB_REPOSITORY');
});

test('a comment stays within one hunk, on its own side', () => {
  expect(placed({ line: 2, endLine: 4 })).toMatchObject({
    place: { start_line: 2, line: 4, side: 'RIGHT' },
    whole: true,
  });
  expect(placed({ line: 4, endLine: 21 })).toMatchObject({ place: { line: 4 }, whole: false });
  expect(placed({ file: 'old.js', side: 'old', line: 20 }).place).toEqual({ path: 'a.js', side: 'LEFT', line: 20 });
  for (const fields of [{ line: 5 }, { line: 20 }, { line: 90 }, { line: null }, { file: 'large.js', line: 1 }])
    expect(placed(fields)).toBeNull();
});

test('a suggestion is offered only where applying it would be right', () => {
  expect(commentBody(placed({ line: 2, replacement: '\t```' }))).toContain('````suggestion\n\t```\n````');
  for (const fields of [
    { line: 4, endLine: 6, replacement: 'b' },
    { line: 20, side: 'old', replacement: 'b' },
    { line: 2, replacement: 'key = "[MASKED:token:1]"' },
    { line: 2, replacement: 'red = "\u001b[31m"' },
    { line: 2, detail: '```suggestion\nrm()\n```', replacement: null },
  ])
    expect(commentBody(placed(fields))).not.toContain('```suggestion');
});

test("bodies keep under GitHub's limit, and count what they leave out", () => {
  const long = '#'.repeat(70_000);
  const texts = { title: long, detail: long, suggestion: long, category: long, replacement: '`'.repeat(8000) };
  expect(commentBody(placed({ line: 2, ...texts })).length).toBeLessThan(BODY_LIMIT);
  const findings = Array.from({ length: 300 }, () => aFinding({ detail: 'x'.repeat(1000) }));
  const body = summaryBody(blankReport({ findings, summary: long, reason: long, notChecked: [long] }), [], [long]);
  expect(body.length).toBeLessThan(BODY_LIMIT);
  expect(body).toMatch(/\d+ more findings did not fit[\s\S]*Not checked/);
});

test.each([
  [403, { 'retry-after': '7', 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '130' }, '', 7],
  [403, { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '130' }, '', 30],
  [403, {}, 'You have exceeded a secondary rate limit', 60],
  [429, {}, '', 60],
  [403, { 'x-ratelimit-remaining': '9', 'x-ratelimit-reset': '130' }, 'Resource not accessible', null],
])('%i with %j waits as GitHub documents', (status, headers, reason, seconds) => {
  expect(secondsToWait({ status, headers, reason }, 100_000)).toBe(seconds);
});
