import { expect, test } from 'vitest';
import { gatherContext } from '../../src/prompt/context.js';
import { definitionOn, enclosingFunction } from '../../src/prompt/outline.js';
import { seeded } from '../support/sandbox.mjs';
import { stagedIn } from './support.js';

const steps = (count, indent = '  ') => Array.from({ length: count }, (_, at) => `${indent}step(${at});\n`).join('');
const cart = (line, length = 8) =>
  `function other() {\n  unrelated();\n}\n\n// WARNING: amounts are in cents.\nexport function total(items) {\n${steps(length)}  ${line}\n${steps(length)}}\n\nafter();\n`;
const PROJECT = {
  'src/cart.js': cart('return 1;'),
  'src/order.js': "import { total } from './cart.js';\n// total is mentioned\nsend(total(items));\nsubtotal();\n",
  'test/cart.test.js': 'check();\n',
  'test/flow.test.js': 'expect(total([]));\n',
  'notes.txt': 'total\n',
};

async function contextIn(box, files) {
  box.stage(files);
  const { repo, head, diffs } = await stagedIn(box);
  const { notes, shown } = await gatherContext(repo, head, diffs);
  return { shown, text: notes.map((note) => note.text).join('\n') };
}

test('a change brings its function, warnings, callers, importers and tests, all from the snapshot', async () => {
  const box = seeded(PROJECT);
  box.write({ 'src/order.js': 'total(unstaged);\n' });
  const { text, shown } = await contextIn(box, { 'src/cart.js': cart('return 2;') });
  expect(text).toContain('5: // WARNING: amounts are in cents.');
  expect(text).toContain('src/cart.js:6-24:\n6: export function total(items) {\n7:   step(0);');
  expect(text).toContain('Uses of total:\nsrc/order.js:3: send(total(items));');
  expect(text).toContain("Imports of cart:\nsrc/order.js:1: import { total } from './cart.js';");
  expect(text).toContain('Tests of src/cart.js: test/cart.test.js, test/flow.test.js');
  expect(text).not.toMatch(/unrelated|after|subtotal|mentioned|unstaged|return 2|notes\.txt/);
  expect(shown).toEqual(['src/order.js', 'test/flow.test.js']);
});

test('a long function is capped, and keeps its first line', async () => {
  const box = seeded({ 'cart.js': cart('return 1;', 200) });
  const { text } = await contextIn(box, { 'cart.js': cart('return 2;', 200) });
  expect(text).toContain('export function total(items) {\n…\n');
  expect(text.split('\n').length).toBeLessThan(60);
});

test('a deleted file brings what still uses it', async () => {
  const box = seeded(PROJECT);
  box.git('rm', '-q', 'src/cart.js');
  const { text } = await contextIn(box, { 'notes.txt': '\n' });
  expect(text).toContain('send(total(items));');
  expect(text).toContain("from './cart.js'");
});

test('a change to no definition quotes no other file', async () => {
  const { shown } = await contextIn(seeded(PROJECT), { 'src/cart.js': `${cart('return 1;')}more();\n` });
  expect(shown).toEqual([]);
});

test("in a large repository only the file's own folder is searched, and the note says so", async () => {
  const box = seeded({ ...PROJECT, 'far/away.js': 'total(far);\n' });
  const blob = box.git('rev-parse', 'HEAD:notes.txt');
  const input = Array.from({ length: 8000 }, (_, at) => `100644 ${blob}\tbulk/${at}.txt\n`).join('');
  await box.exec(['git', 'update-index', '--index-info'], { input });
  box.git('commit', '-qm', 'bulk');
  const { text, shown } = await contextIn(box, { 'src/cart.js': cart('return 2;') });
  expect(text).toContain('Uses of total under src:\nsrc/order.js:3:');
  expect(shown).toEqual(['src/order.js']);
});

test.each([
  ['export async function load(id) {', 'load'],
  ['export const load = async (id: string): Promise<void> => {', 'load'],
  ['  async load(id: string): Promise<void> {', 'load'],
  ['    def load(self):', 'load'],
  ['func (s *Store) Load(id int) error {', 'Load'],
  ['pub fn load(id: u32) -> Result<()> {', 'load'],
  ['    public static List<Item> load(int id) throws IOException {', 'load'],
  ['export class Store {', 'Store'],
  ['MAX_ITEMS = 3', 'MAX_ITEMS'],
  ['  if (load(id)) {', undefined],
  ['  } else if (ready) {', undefined],
  ["test('loads', () => {", undefined],
  ['  const item = load(id);', undefined],
  ['// this function loads', undefined],
])('%s defines %s', (line, name) => {
  expect(definitionOn(line)?.name).toBe(name);
});

test.each([
  ['class A:\n    def a(self):\n        pass\n\n    def b(self):\n        if x:\n            HERE\n    z = 1', 4, 6],
  ['function a(\n  x,\n): void {\n  if (x) {\n    y();\n  } else {\n    HERE\n  }\n}\nb();', 0, 8],
  ['class A {\n  async load(\n    x,\n  ) {\n    HERE\n  }\n}', 1, 5],
  ['int main(void)\n{\n  HERE\n}\n', 0, 3],
  ['def a\n  HERE\nend\nb', 0, 2],
])('the function around a line is found in %j', (text, from, to) => {
  const lines = text.split('\n');
  const here = lines.findIndex((line) => line.includes('HERE'));
  expect(enclosingFunction(lines, here)).toEqual({ from, to });
});

test('a line after a function is not in it', () => {
  expect(enclosingFunction(['function a() {', '  b();', '}', 'c();'], 3)).toBeNull();
});
