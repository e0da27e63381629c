import { expect, test } from 'vitest';
import { unseenChanges } from '../../src/git/unseen.js';

const utf8 = (text) => ({ text, encoding: 'UTF-8', isUnsure: false });

test.each([
  ['a\n', 'b\n', []],
  ['a\r\n', 'a', ['final newline removed']],
  ['a\n', 'a\r\n', ['line endings LF to CRLF']],
  ['a\nb\nc\n', 'a\nb\r\nc\n', ['line endings LF to LF with 1 CRLF']],
])('%j to %j is told as %j', (before, after, told) => {
  expect(unseenChanges(utf8(before), utf8(after))).toEqual(told);
});

test('a new encoding is told', () => {
  expect(unseenChanges({ ...utf8('é\n'), encoding: 'GBK' }, utf8('é\n'))).toEqual(['encoding GBK to UTF-8']);
});
