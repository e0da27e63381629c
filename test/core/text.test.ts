import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { clip, oneLine, printable, shellQuote, splitLines } from '../../src/core/text.js';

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
