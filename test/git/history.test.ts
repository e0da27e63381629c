import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { addedLinesDiff } from '../../src/git/added-lines.js';
import { placeOf } from '../../src/git/destination.js';
import { versionsIn } from '../../src/git/history.js';
import { importCommits } from '../support/history.mjs';
import { Sandbox, seeded } from '../support/sandbox.mjs';
import { numbered, repoOf } from './reading.js';

async function versionsOf(box, maxBytes = 1e6, commits = box.git('rev-list', 'main').split('\n')) {
  const all = [];
  for await (const versions of versionsIn(await repoOf(box), commits, maxBytes)) all.push(...versions);
  return all;
}

test.each(['sha1', 'sha256'])(
  'each version comes with its own bytes, however the output is cut (%s)',
  async (format) => {
    const box = new Sandbox({ initArgs: [`--object-format=${format}`] });
    const text = (at) => (at % 100 === 0 ? numbered(20_000, at) : at % 7 === 0 ? '' : `${at}\n`);
    const count = 1500;
    importCommits(
      box,
      Array.from({ length: count }, (_, at) => ({ files: { 'a.txt': text(at), [`${at % 3}.é`]: `${at}` } })),
    );
    const versions = (await versionsOf(box)).reverse();
    const texts = Array.from({ length: count }, (_, at) => text(at));
    const seen = versions.filter(({ change }) => change.path === 'a.txt');
    expect(seen.map(({ after }) => after.toString())).toEqual(texts);
    expect(seen.flatMap(({ before }) => before.map(String))).toEqual(texts.slice(0, -1));
    expect(new Set(versions.map(({ change }) => change.path))).toEqual(new Set(['a.txt', '0.é', '1.é', '2.é']));
  },
);

test('a blob over the limit is left out, and a missing object is an error', async () => {
  const box = seeded({ 'a.txt': 'x'.repeat(200_000), 'b.txt': 'small' });
  expect((await versionsOf(box, 100)).map(({ after }) => after && String(after))).toEqual([null, 'small']);
  await expect(versionsOf(box, 100, ['f'.repeat(40)])).rejects.toThrow(/git diff-tree/);
  const id = box.git('rev-parse', 'HEAD:b.txt');
  rmSync(box.path(`.git/objects/${id.slice(0, 2)}/${id.slice(2)}`));
  await expect(versionsOf(box)).rejects.toThrow('is missing');
});

test.each([
  ['a\nb\n', [], [1, 2]],
  ['a\nb\nb\nc\n', ['a\nb\nc\n'], [3]],
  ['new\nb\r\na\n', ['a\nb\n'], [1]],
  ['a\nb\nc\n', ['a\n', 'c\n'], [2]],
  ['a\n', ['a\nb\n'], undefined],
])('%j after %j adds the lines %j', (after, before, expected) => {
  const diff = addedLinesDiff({
    change: {},
    after: Buffer.from(after),
    before: before.map((text) => Buffer.from(text)),
  });
  expect(diff?.hunks[0].lines.map(({ newLine }) => newLine)).toEqual(expected);
});

test('the spellings of one address are one place, and others are not', () => {
  const places = (...urls) => new Set(urls.map((url) => placeOf('/', url))).size;
  expect(places('git@host.test:a/b.git', 'ssh://git@Host.test:22/a/b', 'https://me@host.test/a/b.git/')).toBe(1);
  expect(
    places('host.test:a/b', 'other.test:a/b', 'host.test:a/c', 'ssh://host.test:2222/a/b', 'me@host.test:a/b'),
  ).toBe(5);
});
