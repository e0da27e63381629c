import { expect, test } from 'vitest';
import { APPROVE, BLOCK, BUG, BUGGY, FILE, FIX, FIXED, raises } from '../support/cart.mjs';
import { APPLY, fileAt, rolesOf, stillBuggy } from '../support/fixing.mjs';
import { cartWithBug } from '../support/in-process.mjs';

const OTHER = 'src/tax.js';
const TAX = 'export const rate = 19;\nexport const rounding = "down";\n';
const onTax = (line, evidence, title) => ({ ...BUG, file: OTHER, line, evidence, title, detail: `${title}.` });
const RATE = onTax(1, 'export const rate = 19;', 'The rate is a percentage');

test('a re-review gets the open findings, the notes, the dismissals and only what changed since', async () => {
  const first = { reply: { ...raises(BUG, RATE).reply, summary: 'Watch the empty case.', checked: ['the callers'] } };
  const { box, critic } = await cartWithBug({ review: [first, APPROVE], fix: [FIX] }, APPLY);
  box.stage({ [OTHER]: `${TAX}${'\n'.repeat(9)}export const untouched = true;\n` });
  const { findings } = (await box.json(['run'])).report;
  const idOf = ({ title }) => findings.find((finding) => finding.title === title).id;
  await box.reviewgate(['dismiss', idOf(RATE), '--reason', 'Callers divide by 100.']);
  expect((await box.commit()).code).toBe(0);

  expect(critic.calls('fix')[0].prompt).not.toContain(RATE.title);
  const { prompt } = critic.calls('review')[1];
  for (const text of [
    `- id ${idOf(BUG)}`,
    'Watch the empty case.',
    'the callers',
    'Callers divide by 100.',
    'a + b, 0)',
  ])
    expect(prompt).toContain(text);
  expect(prompt).not.toContain('export const untouched');
});

test('a new finding on code that the fix left alone is shown, and starts no new cycle', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK, raises(RATE)], fix: [FIX] }, APPLY);
  box.stage({ [OTHER]: TAX });
  const { code, output } = await box.commit();
  expect(code).toBe(0);
  expect(output).toContain(RATE.title);
  expect(rolesOf(critic)).toEqual(['review', 'fix', 'review']);
});

test("a new finding on the fix's own lines goes back to the fixer", async () => {
  const wrong = 'return prices.reduce((a, b) => a + b, 1);';
  const offByOne = { ...BUG, evidence: wrong, title: 'Every sum is one too high', detail: 'It starts from 1.' };
  const fix = [{ write: { [FILE]: BUGGY.replace(BUG.evidence, wrong) }, reply: 'Done.' }, FIX];
  const { box, critic } = await cartWithBug({ review: [BLOCK, raises(offByOne), APPROVE], fix }, APPLY);
  expect((await box.commit()).code).toBe(0);
  expect(critic.calls('fix')[1].prompt).toContain(offByOne.title);
  expect(fileAt(box, 'HEAD')).toBe(FIXED);
});

test.each([
  ['silence about untouched code clears nothing', [], 1],
  ['an id in `resolved` clears it', ['$OPEN_IDS'], 0],
])('%s', async (_name, resolved, exit) => {
  const fix = [{ write: { [FILE]: BUGGY.replace('// The cart.', '// Never empty.') }, reply: 'Done.' }];
  const review = [BLOCK, { reply: { ...APPROVE.reply, resolved } }];
  const { box } = await cartWithBug({ review, fix }, { ...APPLY, maxCycles: 2 });
  expect((await box.commit()).code).toBe(exit);
});

test.each([
  ['changed nothing', [{ reply: 'It is fine.' }], ['review', 'fix']],
  [
    'went back to an earlier state',
    [stillBuggy('x').fix, { write: { [FILE]: BUGGY } }],
    ['review', 'fix', 'review', 'fix'],
  ],
])('the loop ends at once when the fixer %s', async (reason, fix, roles) => {
  const review = [BLOCK, stillBuggy('x').review];
  const { box, critic } = await cartWithBug({ review, fix }, { ...APPLY, maxCycles: 9 });
  const { code, output } = await box.commit();
  expect(code).toBe(1);
  expect(output).toContain(`the fixer ${reason}`);
  expect(rolesOf(critic)).toEqual(roles);
});

test('a fix that could not be reviewed is not applied, and a retry tries again', async () => {
  const { box } = await cartWithBug(
    { review: [BLOCK, { reply: 'Hm.' }, { reply: 'Hm.' }, APPROVE], fix: [FIX] },
    APPLY,
  );
  const { code, output } = await box.commit();
  expect(code).toBe(1);
  expect(output).toContain('the fix could not be reviewed');
  expect(box.read(FILE)).toBe(BUGGY);
  expect((await box.commit()).code).toBe(0);
});
