import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitLines } from '../../src/core/text.js';
import { diffTexts, parsePatch } from '../../src/git/hunks.js';
import { decodeName, encodeName } from '../../src/git/names.js';
import { GitError } from '../../src/git/run.js';

const TRICKY = [
  '',
  'a',
  'b',
  ' ',
  '\r',
  'x\ry',
  '\0',
  '++ b/0',
  '-- a/0',
  '@@ -1 +1 @@',
  '\\ No newline',
  'diff --git',
];
const text = fc
  .tuple(fc.array(fc.constantFrom(...TRICKY), { maxLength: 30, size: 'max' }), fc.constantFrom('\n', '\r\n'))
  .map(([lines, ending]) => lines.join(ending));

/** Replays hunks on the old lines, checking every line's text and number on the way. */
function replay(before, hunks) {
  const result = [];
  let used = 0;
  for (const line of hunks.flatMap((hunk) => hunk.lines)) {
    while (line.kind === '+' ? result.length < line.newLine - 1 : used < line.oldLine - 1) result.push(before[used++]);
    if (line.kind !== '+') expect([line.text, line.oldLine]).toEqual([before[used++], used]);
    if (line.kind !== '-') expect(result.push(line.text)).toBe(line.newLine);
  }
  return [...result, ...before.slice(used)];
}

test('hunks turn the old text into the new, however much the content looks like a patch', async () => {
  const edit = fc.tuple(text, text, text, text).map(([a, b, c, d]) => ({ before: a + b + d, after: a + c + d }));
  const pairs = fc.sample(fc.oneof(edit, fc.record({ before: text, after: text })), { seed: 7, numRuns: 300 });
  const hunks = await diffTexts(process.env, pairs);
  for (const [at, { before, after }] of pairs.entries()) {
    expect(replay(splitLines(before), hunks[at].hunks())).toEqual(splitLines(after));
  }
});

test('any other output is parsed or refused, with no crash', () => {
  const rows = [
    '+++ b/0',
    '--- a/0',
    '@@ -1 +1 @@',
    '@@ -1,2 +0,0 @@',
    '@@ -1,99999999999 +1 @@',
    '+a',
    '-a',
    ' a',
    '\\',
  ];
  const property = fc.property(
    fc.array(fc.oneof({ arbitrary: fc.constantFrom(...rows), weight: 9 }, fc.string())),
    (lines) => {
      try {
        return Array.isArray(parsePatch(['+++ b/1', ...lines].join('\n')));
      } catch (error) {
        return error instanceof GitError;
      }
    },
  );
  fc.assert(property, { seed: 7, numRuns: 2000 });
});

test('a hunk that lacks any one line is refused', () => {
  const body = [' a', '-b', '+c', ' d'];
  const patch = (lines) => ['+++ b/0', '@@ -1,3 +1,3 @@', ...lines, ''].join('\n');
  expect(parsePatch(patch(body))[0].lines).toHaveLength(4);
  for (const at of body.keys()) expect(() => parsePatch(patch(body.toSpliced(at, 1)))).toThrow(GitError);
});

test('a name of any bytes survives decoding and JSON', () => {
  const name = fc.oneof(fc.uint8Array(), fc.string({ unit: 'binary' })).map((value) => Buffer.from(value));
  const survives = (bytes) => encodeName(JSON.parse(JSON.stringify(decodeName(bytes)))).equals(bytes);
  fc.assert(fc.property(name, survives), { seed: 7, numRuns: 1000 });
});
