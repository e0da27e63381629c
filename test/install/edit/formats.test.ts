import { lstatSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { json } from '../../../src/install/edit/json.js';
import { openTextFile } from '../../../src/install/edit/text-file.js';
import { yaml } from '../../../src/install/edit/yaml.js';
import { Sandbox } from '../../support/sandbox.mjs';

const VALUE = { run: `sh -c 'a "$@": b' # c`, list: ['x'] };

function addsAndRemoves(format, text, path) {
  const added = format.set(text, 'file', path, VALUE);
  expect(format.get(added, 'file', path)).toEqual(VALUE);
  expect(format.remove(added, 'file', path)).toBe(text);
}

describe('YAML', () => {
  test.each([
    ['', ['a', 'b']],
    ['# only a comment\n', ['a', 'b']],
    ['z:   1   # one', ['a', 'b']],
    ['---\na:\n    x: 1\n\n# about z\nz: [1,2]\n', ['a', 'b', 'c']],
    ['a:\n  x: |\n    one\n\n    two\n\nz: 1\n', ['a', 'b']],
    ['a:\n  x:\nz: 1\n', ['a', 'b']],
    ['a:\n  x: [\n    1,\n  ]  # end\nz: 1\n', ['a', 'b']],
    ['a:\n-   x: 1\n    y:\n    -   2\nz: 1\n', ['a', 1]],
    ['base: &base\n  x: 1\na:\n  <<: *base\n', ['a', 'b']],
  ])('%j is restored exactly', (text, path) => addsAndRemoves(yaml, text, path));

  test.each(['a: [] # none\n', 'a: # none\n', '{ a: [] } # none\n'])(
    '%j takes an item and keeps its comment',
    (text) => {
      const added = yaml.set(text, 'file', ['a', 0], VALUE);
      expect(yaml.get(added, 'file', ['a'])).toEqual([VALUE]);
      expect(added).toContain('# none');
      expect(yaml.get(yaml.remove(added, 'file', ['a', 0], 1), 'file', ['a'])).toEqual([]);
    },
  );

  test('a value that is there is replaced', () => {
    expect(yaml.set('a: 1 # one\nb: 2\n', 'file', ['a'], 3)).toBe('a: 3 # one\nb: 2\n');
  });

  test('an alias is not overwritten', () => {
    expect(() => yaml.set('x: &x\n  y: 1\na: *x\n', 'file', ['a', 'b'], 1)).toThrow('file, line 3');
  });
});

describe('JSON', () => {
  test.each([
    ['{}\n', ['a', 'b', 0]],
    ['{"z":[1,2]}', ['a', 'b']],
    ['{\n\t"z": [1, 2] // two\n}\n', ['a', 'b']],
    ['{\n  // none\n}\n', ['a']],
    ['{\n    "a": [\n        1,\n    ],\n    "z": {"y":1},\n}\n', ['a', 1]],
  ])('%j is restored exactly', (text, path) => addsAndRemoves(json, text, path));

  test('a member is removed from among later ones', () => {
    expect(json.remove('{\n  // c\n  "a": 1,\n  "b": 2\n}', 'file', ['a'])).toBe('{\n  // c\n  "b": 2\n}');
    expect(json.get(json.remove('{ // c\n"a": 1, "b": 2}', 'file', ['a']), 'file', [])).toEqual({ b: 2 });
  });

  test('damage and wrong types are refused, with the place', () => {
    expect(() => json.set('{\n"a" 1}', 'file', ['b'], 1)).toThrow('file, line 2');
    expect(() => json.set('{"a": 1}', 'file', ['a', 0], 1)).toThrow('"a" should be a list');
  });
});

test('a saved file keeps its link, mode, byte-order mark and line endings', () => {
  const box = new Sandbox({ git: false });
  box.write({ real: '\uFEFFa\r\n' }, 0o600);
  symlinkSync('real', box.path('link'));
  const file = openTextFile(box.path('link'));
  file.save(`${file.text}b\n`);
  expect(readFileSync(box.path('real'), 'utf8')).toBe('\uFEFFa\r\nb\r\n');
  expect(lstatSync(box.path('link')).isSymbolicLink()).toBe(true);
  expect(statSync(box.path('real')).mode & 0o777).toBe(0o600);
});
