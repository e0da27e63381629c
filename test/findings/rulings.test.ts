import { describe, expect, it } from 'vitest';
import { codeIsPresent, covers, rulingsFor } from '../../src/findings/rulings.js';
import { aFinding } from '../support/builders.js';
import { aDiff, anchorOne, REDUCE } from './change.js';

const HEAD = 'function total(prices) {';
const within = (lines, fields) =>
  anchorOne(
    [
      aDiff(
        'src/cart.js',
        lines.map((line) => `+${line}`),
      ),
    ],
    fields,
  );
const code = [HEAD, REDUCE, '}'];

describe('a ruling', () => {
  it.each([
    ['a line shift and new indentation', ['// sums', '', HEAD, `    ${REDUCE}`, '}'], {}, true],
    [
      'rewording',
      code,
      { title: 'Empty cart crashes total', detail: 'total([]) throws, as reduce has no seed.' },
      true,
    ],
    ['a new title', code, { title: 'An empty cart makes total throw a TypeError' }, true],
    [
      'words that leave it in doubt',
      code,
      { title: 'Missing initial value', detail: 'With no items, reduce raises.' },
      false,
    ],
    [
      'a like defect',
      code,
      { title: 'Total throws on a null cart', detail: 'prices may be null, so total(null) raises a TypeError.' },
      false,
    ],
    ['a longer quote', code, { evidence: code.join('\n') }, true],
    ['a milder severity', code, { severity: 'P2' }, true],
    ['a worse severity', code, { severity: 'P0' }, false],
    ['another defect', code, { title: 'Prices lose precision', detail: 'reduce adds floats, so cents drift.' }, false],
    ['changed code', [HEAD, 'return prices.reduce(add);', '}'], { evidence: 'prices.reduce' }, false],
  ])('with %s', (_, lines, fields, holds) => expect(covers(within(code), within(lines, fields))).toBe(holds));

  it('on a crash does not cover a security flaw on the same line', () => {
    const crash = {
      title: 'Missing file crashes the request handler',
      detail: 'If the file is missing, the request handler throws.',
    };
    const flaw = {
      title: 'Path traversal lets a request read any file',
      detail: 'A request for ../ makes the handler read any file.',
    };
    expect(covers(within(code, crash), within(code, flaw))).toBe(false);
    expect(
      covers(within(code, { cwe: 'CWE-22' }), within(code, { title: 'An empty cart throws', cwe: 'CWE-20' })),
    ).toBe(false);
  });

  it('on several lines holds for a shorter quote until any of them changes', () => {
    const decided = within(code, { evidence: code.join('\n') });
    expect(covers(decided, within(code))).toBe(true);
    expect(covers(decided, within(['function total(prices = null) {', REDUCE, '}']))).toBe(false);
  });

  it("on a check's finding is tied to that check and those bytes", () => {
    const decided = aFinding({ source: 'check', title: 'GitHub token' });
    const others = [{ line: 9 }, { code: ['other'] }, { title: 'Slack token' }, { source: 'model' }, { file: 'b.js' }];
    expect(others.map((fields) => covers(decided, { ...decided, ...fields }))).toEqual([
      true,
      false,
      false,
      false,
      false,
    ]);
  });

  it('on one copy of a line does not reach another', () => {
    const twice = ['function tax(prices) {', REDUCE, '}', '', '', ...code];
    const [tax, total] = [2, 7].map((line) => within(twice, { line }));
    const decided = rulingsFor([tax, total], [{ kind: 'dismissed', finding: within(code), reason: 'never empty' }]);
    expect([...decided.keys()]).toEqual([total]);
  });
});

it('tells whether the code of a finding is still there', () => {
  const texts = [`\r\n  ${REDUCE}\r\n`, 'return 0;', null];
  expect(texts.map((text) => codeIsPresent(within(code), text))).toEqual([true, false, false]);
  const removal = anchorOne([aDiff('src/cart.js', [`-${REDUCE}`, ' }'])]);
  expect(texts.map((text) => codeIsPresent(removal, text))).toEqual([false, true, true]);
});
