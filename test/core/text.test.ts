import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { decodeText, encodeLike } from '../../src/core/encoding.js';
import { clip, oneLine, printable, shellQuote, splitLines } from '../../src/core/text.js';

const TEXT = 'const café = 1;\n';

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16LE', Buffer.from(TEXT, 'utf16le')],
  ['UTF-16LE with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['UTF-16BE with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
  ['Latin-1', Buffer.from(TEXT, 'latin1')],
])('%s is read, and written back byte for byte', (_name, bytes) => {
  expect(decodeText(bytes)).toBe(TEXT);
  expect(encodeLike(bytes, TEXT)).toEqual(bytes);
});

test('binary is not text, but a stray NUL does not hide source', () => {
  expect(decodeText(Buffer.from([0x89, 0x50, 0, 0, 1, 2, 0xff]))).toBeNull();
  expect(decodeText(Buffer.from(`${TEXT}\0`))).toBe(`${TEXT}\0`);
});

test('lines are counted as git counts them', () => {
  expect(['', 'a', 'a\r\n\nb\n', 'a\rb'].map(splitLines)).toEqual([[], ['a'], ['a', '', 'b'], ['a\rb']]);
});

test('escapes and direction overrides are shown, not obeyed', () => {
  expect(printable('a\x1b[2J\u202e\r\tb\r\n')).toBe('a\\u001b[2J\\u202e\\u000d\tb\n');
  expect(oneLine(' one\n\ttwo  three ', 9)).toBe('one two …');
});

test('clipping never leaves half a character', () => {
  expect([clip('abc', 3), clip('a😀bc', 3)]).toEqual(['abc', 'a…']);
});

test('a quoted word reaches a command unchanged', () => {
  const words = ['src/a.js', '', "it's", '$HOME `id` *', 'a\nb', '~'];
  const { stdout } = spawnSync('/bin/sh', ['-c', `printf '%s|' ${words.map(shellQuote).join(' ')}`]);
  expect(String(stdout)).toBe(`${words.join('|')}|`);
});
