import { expect, test, vi } from 'vitest';
import * as tty from '../../src/cli/tty.js';
import { APPROVE, BLOCK, BUG, BUGGY, FILE, FIX, FIXED, raises } from '../support/cart.mjs';
import { fileAt, NIT, NO_CHALLENGE, rolesOf, stillBuggy } from '../support/fixing.mjs';
import { cartWithBug } from '../support/in-process.mjs';

const script = { review: [BLOCK, APPROVE], fix: [FIX] };
const ENTER = '';

/** The pre-commit hook in `ask` mode, with a person who types `answers`; when they run out, input ends. */
async function answering(box, answers, color = false) {
  let screen = '';
  const left = [...answers];
  const write = (text) => {
    screen += text;
    return true;
  };
  const ask = async (question) => {
    write(`${question}${left[0] ?? ''}\n`);
    return left.shift() ?? null;
  };
  const terminal = vi.spyOn(tty, 'openTty').mockReturnValue({ output: { write, isTTY: color, columns: 100 }, ask });
  const { code, output } = await box.reviewgate(['hook', 'pre-commit']);
  terminal.mockRestore();
  expect(left).toEqual([]);
  const { report } = await box.json(['show']);
  return { result: ['passed', 'blocked'][code], report, screen, output };
}

test('Enter fixes, the patch is shown in colour, and Enter applies it', async () => {
  const { box } = await cartWithBug(script, NO_CHALLENGE);
  const { result, screen } = await answering(box, [ENTER, ENTER], true);
  expect(result).toBe('passed');
  expect(screen.indexOf(BUG.title)).toBeLessThan(screen.indexOf('[F]ix'));
  expect(screen).toContain('\u001b[32m+  return prices.reduce((a, b) => a + b, 0);');
  expect(fileAt(box, '')).toBe(FIXED);
});

test.each([[['what?', 's']], [[]], [['c', 'i']]])(
  'stopping (%j) blocks, with no fixer and no second report',
  async (answers) => {
    const { box, critic } = await cartWithBug(script, NO_CHALLENGE);
    const { result, screen, output } = await answering(box, answers);
    expect(result).toBe('blocked');
    expect([screen.includes(BUG.title), output.includes(BUG.title)]).toEqual([true, false]);
    expect(rolesOf(critic)).toEqual(['review']);
  },
);

test('a declined patch is saved, and offered again with no call', async () => {
  const { box, critic } = await cartWithBug(script, NO_CHALLENGE);
  const { result, report } = await answering(box, [ENTER, 'n']);
  expect([result, report.fix.status, box.read(FILE)]).toEqual(['blocked', 'saved', BUGGY]);
  expect((await answering(box, [ENTER, 'y'])).result).toBe('passed');
  expect(rolesOf(critic)).toEqual(['review', 'fix', 'review']);
});

test('each finding gets its own choice, those that do not block too', async () => {
  const { box, critic } = await cartWithBug(
    { review: [raises(BUG, NIT), APPROVE], fix: [stillBuggy('sum').fix] },
    NO_CHALLENGE,
  );
  const { result } = await answering(box, ['c', 'i', ENTER, 'A cart is never empty.', 'f', ENTER]);
  expect(result).toBe('passed');
  const [{ prompt }] = critic.calls('fix');
  expect([prompt.includes(NIT.title), prompt.includes(BUG.title)]).toEqual([true, false]);
});

test('a deferred block lets the commit go on, and leaves the backlog only when it is fixed', async () => {
  const beside = { write: { [FILE]: `// A comment.\n${BUGGY}` }, reply: 'Done.' };
  const { box, critic } = await cartWithBug({ review: [raises(BUG, NIT), APPROVE], fix: [beside, FIX] }, NO_CHALLENGE);
  expect((await answering(box, ['c', 'd', ENTER])).result).toBe('passed');
  expect(rolesOf(critic)).toEqual(['review']);
  expect((await box.json(['backlog'])).report.items).toMatchObject([{ priority: 'P1', status: 'open' }]);
  expect((await box.reviewgate(['backlog', '--fix'])).code).toBe(0);
  expect(box.read(FILE)).toBe(FIXED);
});

test('at the cap one more cycle is offered, and Enter declines it', async () => {
  const x = stillBuggy('x');
  const twice = { review: [BLOCK, x.review, APPROVE], fix: [x.fix, x.fix, FIX] };
  const { box } = await cartWithBug(twice, { ...NO_CHALLENGE, maxCycles: 2 });
  const declined = await answering(box, [ENTER, ENTER]);
  expect(declined.screen).toMatch(/After 2 reviews, still open:\n.*Total throws.*\nRun one more cycle\? \[y\/N\]/);
  expect(declined.result).toBe('blocked');
  expect((await answering(box, [ENTER, 'y', ENTER])).report).toMatchObject({ verdict: 'APPROVE', cycles: 3 });
});

test('a patch that goes beyond its findings needs a typed yes', async () => {
  const fix = [{ ...FIX, write: { ...FIX.write, 'src/extra.js': 'extra\n' } }];
  const { box } = await cartWithBug({ ...script, fix }, NO_CHALLENGE);
  const { result, screen } = await answering(box, [ENTER, ENTER]);
  expect(screen).toContain('Take care: it changes src/extra.js, and the re-review did not vouch for that.');
  expect(result).toBe('blocked');
  expect((await answering(box, [ENTER, 'y'])).result).toBe('passed');
});
