import { describe, expect, it } from 'vitest';
import { anchorClaims } from '../../src/findings/anchor.js';
import { citedPaths } from '../../src/findings/paths.js';
import { quoteAppearsIn } from '../../src/findings/quote.js';
import { aClaim, aDiff, anchorOne, REDUCE, untouched } from './change.js';

// New lines: 1-10 untouched, 11-14 the function, 15-24 untouched, then a removal before 25.
const cart = aDiff('src/cart.js', [
  ...untouched(10),
  ' function total(items) {',
  '-  return sum(items);',
  '+  const prices = items.map((item) => item.price);',
  `+  ${REDUCE}`,
  ' }',
  ...untouched(10, 'more'),
  '-if (!user) return null;',
  ' send(user.email);',
  ...untouched(10, 'last'),
]);
const anchor = (fields, place) => anchorOne([cart], fields, place);

describe('a quote', () => {
  it.each([
    ['as written', REDUCE],
    ['with other spacing', 'return  prices.reduce( (a,b)=>a+b );'],
    ['over two lines', 'return prices\n    .reduce((a, b) => a + b);'],
    ['in part', 'prices.reduce('],
    ['with a marker', `+  ${REDUCE}`],
    ['with a number and a marker', `13 +  ${REDUCE}`],
    ['with a marker and a number', `+13: ${REDUCE}`],
    ['with a column rule', `  13 │ ${REDUCE}`],
    ['as grep prints it', `src/cart.js:13:  ${REDUCE}`],
    ['with an ellipsis', 'return prices.reduce(...);'],
    ['with a typographic ellipsis', 'return prices… a + b);'],
    ['in backticks', `\`${REDUCE}\``],
    ['in a fence, with CRLF', `\`\`\`js\r\n${REDUCE}\r\n\`\`\``],
    ['beside the line that it replaces', `@@ -12 +12,2 @@\n-  return sum(items);\n+  ${REDUCE}`],
  ])('is found %s, and corrects the line', (_, evidence) => {
    const finding = anchor({ evidence, line: 2, endLine: 2 });
    expect(finding).toMatchObject({ anchored: true, side: 'new', line: 13, endLine: 13, blocking: false });
    expect(finding.excerpt.filter((line) => line.cited)).toEqual([{ line: 13, text: `  ${REDUCE}`, cited: true }]);
  });

  it('may leave lines out', () => {
    const evidence = `function total(items) {\n  // ... prices\n  ${REDUCE}\n}`;
    expect(anchor({ evidence })).toMatchObject({ anchored: true, line: 11, endLine: 14 });
  });

  it('is not anchored by a change that lies only in the part left out', () => {
    expect(anchor({ evidence: 'keep(0);\n...\nlast(9);' })).toMatchObject({ anchored: false, line: 1 });
  });

  it('of removed code counts in the old file, and takes no replacement', () => {
    const finding = anchor({ evidence: '-if (!user) return null;', line: 25, replacement: 'x' });
    expect(finding).toMatchObject({ anchored: true, side: 'old', line: 24, replacement: null });
  });

  it('of the line after a removal is anchored', () => {
    expect(anchor({ evidence: 'send(user.email);' })).toMatchObject({ anchored: true, side: 'new', line: 25 });
  });

  it.each(['keep(1);', 'keep(9);'])('of code that the change left alone, %s, is kept but not anchored', (evidence) => {
    const finding = anchor({ evidence, line: 13 });
    expect(finding.anchored).toBe(false);
    expect(finding).not.toHaveProperty('reason');
  });

  it.each(['eval(input);', `${REDUCE}\neval(input);`, 'items.map(...rest)'])('%j is filtered', (evidence) => {
    expect(anchor({ evidence, line: 13 }).reason).toBe('its quote is not in src/cart.js');
  });

  it('that is nowhere spares only a P0 whose line is in a hunk', () => {
    expect(anchor({ evidence: 'eval(input);', severity: 'P0', line: 13 })).toMatchObject({ anchored: true, line: 13 });
    expect(anchor({ evidence: 'eval(input);', severity: 'P0', line: 2 })).toHaveProperty('reason');
  });

  it('that occurs twice goes to the cited line, else to the change', () => {
    const twice = [aDiff('src/cart.js', [` ${REDUCE}`, ...untouched(20), `+${REDUCE}`])];
    expect(anchorOne(twice, { line: 1 })).toMatchObject({ line: 1, anchored: false });
    expect(anchorOne(twice, { line: 3 })).toMatchObject({ line: 22, anchored: true });
  });

  it('keeps code that looks like a marker or a line number', () => {
    const diffs = [aDiff('src/cart.js', ['+- name: build', '+404: missing', '+42'])];
    const lines = ['- name: build', '1 +- name: build', '404: missing', '42'].map(
      (evidence) => anchorOne(diffs, { evidence }).line,
    );
    expect(lines).toEqual([1, 1, 2, 3]);
  });

  it('keeps a replacement only while it fits the lines', () => {
    expect(anchor({ line: 12, endLine: 14, replacement: 'x' })).toMatchObject({ line: 12, replacement: 'x' });
    expect(anchor({ line: 3, endLine: 3, replacement: 'x' })).toMatchObject({ line: 13, replacement: 'x' });
    expect(anchor({ line: 3, endLine: 5, replacement: 'x' })).toMatchObject({ line: 13, replacement: null });
  });

  it('needs some code to appear in a text', () => {
    expect(['+ a( b )', '', '...', 'c'].map((quote) => quoteAppearsIn(quote, 'a(b)'))).toEqual([
      true,
      false,
      false,
      false,
    ]);
  });
});

describe('with no quote', () => {
  it.each([
    [13, true],
    [10, true],
    [2, false],
    [9999, false],
    [null, false],
  ])('line %s is anchored: %s', (line, anchored) => {
    expect(anchor({ evidence: null, line })).toMatchObject({ anchored, line });
  });

  it('a range ends with the file', () => {
    expect(anchor({ evidence: null, line: 13, endLine: 2 ** 50 }).endLine).toBe(35);
  });
});

describe('a file', () => {
  it.each(['a/src/cart.js', 'b/src/cart.js', './src/cart.js', '/tmp/x/src/cart.js', 'C:\\x\\src\\cart.js', 'cart.js'])(
    'is known as %s',
    (file) => expect(anchor({ file })).toMatchObject({ file: 'src/cart.js', anchored: true }),
  );

  it.each(['lib/cart.js', 'lib/src/cart.js', '../src/cart.js', '/'])('%s does not exist, even for a P0', (file) => {
    expect(anchor({ file, severity: 'P0', line: 13 }).reason).toBe(`${file} does not exist`);
  });

  it.each([
    [['src/Cart.js'], 'src/cart.js', 'src/Cart.js'],
    [['src/Cart.js'], '/tmp/x/SRC/CART.JS', 'src/Cart.js'],
    [['src/Cart.js'], 'cart.js', 'src/Cart.js'],
    [['caf\u00e9.js'], 'cafe\u0301.js', 'caf\u00e9.js'],
    [['cafe\u0301.js'], 'b/caf\u00e9.js', 'cafe\u0301.js'],
    [['src/Cart.js', 'src/cart.js'], 'cart.js', 'src/cart.js'],
    [['src/Cart.js', 'src/CART.js'], 'src/cart.js', null],
  ])('among %j, cited as %s, is %s', (paths, file, meant) => {
    const found = anchorOne(
      paths.map((path) => aDiff(path, [`+${REDUCE}`])),
      { file },
    );
    expect(found).toMatchObject({ file: meant ?? file, anchored: meant !== null });
  });

  it('in a folder named a keeps its name', () => {
    const diffs = [aDiff('x.js', [`+${REDUCE}`]), aDiff('a/x.js', [`+${REDUCE}`])];
    expect(anchorOne(diffs, { file: 'a/x.js' }).file).toBe('a/x.js');
  });

  it('that was renamed is known by its old name', () => {
    expect(anchorOne([{ ...cart, oldPath: 'old.js' }], { file: 'old.js' }).file).toBe('src/cart.js');
  });

  it.each([{}, { evidence: null, line: 1 }, { evidence: null }])('that was deleted anchors %j', (fields) => {
    expect(anchorOne([aDiff('src/cart.js', [`-${REDUCE}`])], fields)).toMatchObject({ anchored: true, side: 'old' });
  });

  it('outside the change is checked, and anchors nothing', () => {
    const otherFiles = new Map([['cart.js', `\n${REDUCE}\n`]]);
    expect(anchor({ file: 'cart.js' }, { otherFiles })).toMatchObject({ file: 'cart.js', line: 2, anchored: false });
    expect(anchor({ file: 'cart.js', evidence: 'eval(x)' }, { otherFiles })).toHaveProperty('reason');
  });

  it('is asked for only by a path inside the repository', () => {
    const claims = ['src/cart.js', 'b/lib/x.js', '../secret', '/srv/y.js', null].map((file) => aClaim({ file }));
    expect(citedPaths(claims, [cart])).toEqual(['b/lib/x.js', 'lib/x.js', 'srv/y.js', 'y.js']);
  });
});

describe('an id', () => {
  it('survives a line shift', () => {
    expect(anchorOne([aDiff('src/cart.js', [`+${REDUCE}`])]).id).toBe(anchor().id);
  });

  it('differs between two copies of one line', () => {
    const diffs = [aDiff('src/cart.js', [`+${REDUCE}`, `+${REDUCE}`, `+${REDUCE}`])];
    const claims = [1, 2, 3].map((line) => aClaim({ line }));
    const { findings } = anchorClaims(claims, 'codex', { diffs, otherFiles: new Map() });
    expect(findings.map(({ line }) => line)).toEqual([1, 2, 3]);
    expect(new Set(findings.map(({ id }) => id)).size).toBe(3);
  });
});
