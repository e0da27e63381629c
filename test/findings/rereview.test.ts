import { describe, expect, it } from 'vitest';
import { carryFindings } from '../../src/findings/rereview.js';
import { aDiff, anchorOne, REDUCE, untouched } from './change.js';

const FILE = 'src/cart.js';
const MENDED = 'return prices.reduce((a, b) => a + b, 0);';
const OTHER = 'charge(card);';
const middle = untouched(10);
const first = [aDiff(FILE, [`+${REDUCE}`, ...middle, `+${OTHER}`])];
const open = anchorOne(first);
const carry = (fields) =>
  carryFindings({
    previous: [open],
    raised: [],
    resolved: [],
    diffs: first,
    delta: [],
    isDismissed: () => false,
    ...fields,
  });

describe('when the quoted code is untouched', () => {
  const diffs = [aDiff(FILE, ['+// sums', `+${REDUCE}`, ...middle, `+${OTHER}`])];
  const delta = [aDiff(FILE, ['+// sums', ` ${REDUCE}`, ...middle, ` ${OTHER}`])];

  it('silence clears nothing, and the finding follows its code', () => {
    expect(carry({})).toEqual([open]);
    expect(carry({ diffs, delta })).toMatchObject([{ id: open.id, state: 'open', anchored: true, line: 2 }]);
  });

  it('its id in `resolved` clears it, unless it is also raised again', () => {
    expect(carry({ diffs, delta, resolved: [open.id] })).toMatchObject([{ state: 'fixed' }]);
    expect(carry({ diffs, delta, resolved: [open.id], raised: [anchorOne(diffs)] })).toMatchObject([{ state: 'open' }]);
  });

  it('raising it again can make it worse, not milder', () => {
    const again = (severity) => carry({ diffs, delta, raised: [anchorOne(diffs, { severity })] });
    expect([...again('P3'), ...again('P0')]).toMatchObject([{ severity: 'P1' }, { severity: 'P0', id: open.id }]);
  });

  it('it follows a renamed file', () => {
    const renamed = aDiff('cart.js', [` ${REDUCE}`], { oldPath: FILE, status: 'renamed' });
    expect(carry({ delta: [renamed], diffs: [{ ...first[0], path: 'cart.js' }] })).toEqual([
      { ...open, file: 'cart.js' },
    ]);
  });

  it('moving it does not clear it', () => {
    const moved = [aDiff(FILE, [`-${REDUCE}`, ...middle, `+  ${REDUCE}`, ` ${OTHER}`])];
    const whole = [aDiff(FILE, [...middle, `+  ${REDUCE}`, `+${OTHER}`])];
    expect(carry({ delta: moved, diffs: whole })).toMatchObject([{ state: 'open', anchored: true, line: 11 }]);
  });
});

describe('when the quoted code has changed', () => {
  const diffs = [aDiff(FILE, [`+${MENDED}`, ...middle, `+${OTHER}`])];
  const delta = [aDiff(FILE, [`-${REDUCE}`, `+${MENDED}`, ...middle, ` ${OTHER}`])];
  const another = { title: 'Currency is ignored', detail: 'Euros are added to dollars.' };

  it('silence clears it', () => expect(carry({ diffs, delta })).toMatchObject([{ id: open.id, state: 'fixed' }]));

  it('a copy elsewhere does not keep it open', () => {
    const withCopy = [aDiff(FILE, [`-${REDUCE}`, `+${MENDED}`, ...middle, ` ${REDUCE}`])];
    expect(carry({ diffs, delta: withCopy })).toMatchObject([{ state: 'fixed' }]);
  });

  it.each([MENDED, OTHER])('raised again on %j, it stays open under its id', (evidence) => {
    const carried = carry({ diffs, delta, raised: [anchorOne(diffs, { evidence })] });
    expect(carried).toMatchObject([{ id: open.id, state: 'open', anchored: true, evidence }]);
  });

  it('a fixed one reopens if it comes back', () => {
    const raised = [anchorOne(diffs, { evidence: MENDED })];
    const previous = [{ ...open, state: 'fixed' }];
    expect(carry({ previous, diffs, delta, raised })).toMatchObject([{ id: open.id, state: 'open' }]);
  });

  it.each([
    [MENDED, true],
    [OTHER, false],
  ])('a new finding on %j can block: %s', (evidence, anchored) => {
    const carried = carry({ diffs, delta, raised: [anchorOne(diffs, { ...another, evidence })] });
    expect(carried).toMatchObject([{ state: 'fixed' }, { state: 'open', anchored }]);
  });

  it('deleting the file clears it', () => {
    expect(carry({ diffs: [], delta: [aDiff(FILE, [`-${REDUCE}`])] })).toMatchObject([{ state: 'fixed' }]);
  });
});

describe('a finding on removed code', () => {
  const removal = [aDiff(FILE, ['-guard();', ...middle])];
  const finding = anchorOne(removal, { evidence: 'guard();' });

  it('stays until the code is back', () => {
    const elsewhere = {
      diffs: [aDiff(FILE, ['-guard();', ...middle, '+x();'])],
      delta: [aDiff(FILE, [...middle, '+x();'])],
    };
    expect(carry({ previous: [finding], ...elsewhere })).toMatchObject([{ state: 'open' }]);
    const restored = { diffs: [], delta: [aDiff(FILE, ['+guard();', ...middle])] };
    expect(carry({ previous: [finding], ...restored })).toMatchObject([{ state: 'fixed' }]);
  });

  it('can block when the fix removed it', () => {
    expect(carry({ previous: [], raised: [finding], diffs: removal, delta: removal })).toMatchObject([
      { anchored: true },
    ]);
  });
});
