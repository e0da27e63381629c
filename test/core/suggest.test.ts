import { expect, test } from 'vitest';
import { nearMiss } from '../../src/core/suggest.js';

test.each([
  ['blokOn', 'blockOn'],
  ['max_cycles', 'maxCycles'],
  ['fxi', 'fix'],
  ['reviewer', 'reviewers'],
  ['prof', 'proof'],
  ['proxy', null],
  ['foo', null],
  ['telemetry', null],
  ['', null],
])('"%s" suggests %s', (word, meant) => {
  expect(nearMiss(word, ['blockOn', 'maxCycles', 'fix', 'proof', 'review', 'reviewers'])).toBe(meant);
});
