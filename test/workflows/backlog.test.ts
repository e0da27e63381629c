import { expect, test } from 'vitest';
import { APPROVE, BLOCK, BUGGY, FILE, raises } from '../support/cart.mjs';
import { idIn, NIT, NO_CHALLENGE, stateOf } from '../support/fixing.mjs';
import { cartWithBug } from '../support/in-process.mjs';

const TAX = 'src/tax.js';
const MAGIC = {
  ...NIT,
  file: TAX,
  line: 1,
  severity: 'P2',
  evidence: 'export const rate = 19;',
  title: 'The rate is hard-coded',
  detail: 'It differs by country.',
};
const RENAMED = BUGGY.replace('(a, b) => a + b', '(sum, price) => sum + price');
const itemsIn = async (box) => (await box.json(['backlog'])).report.items;
const statusesIn = async (box) => (await itemsIn(box)).map(({ status }) => status);

async function committedWithFindings(config, fix = []) {
  const { box, critic } = await cartWithBug({ review: [raises(NIT, MAGIC), APPROVE], fix }, config);
  box.stage({ [TAX]: `${MAGIC.evidence}\n` });
  expect((await box.commit()).code).toBe(0);
  return { box, critic };
}

test('`defer` makes one item a finding, and `backlog` lists, marks and exports them', async () => {
  const { box } = await committedWithFindings();
  const { id } = (await box.json(['show'])).report.findings.find(({ file }) => file === FILE);
  await box.reviewgate(['defer', id]);
  expect(await itemsIn(box)).toMatchObject([
    {
      id,
      priority: 'P3',
      plan: NIT.suggestion,
      acceptance: [expect.stringContaining(NIT.detail), expect.any(String)],
      labels: ['origin:ai-review'],
    },
  ]);
  await box.reviewgate(['defer', '--all']);
  expect((await box.reviewgate(['defer', '--all'])).stdout).toContain('Nothing new');

  box.write({ [TAX]: 'export const rate = rateOf(country);\n', [FILE]: `// Shifted.\n${BUGGY}` });
  expect(await statusesIn(box)).toEqual(['gone', 'open']);
  expect((await box.reviewgate(['backlog'])).stdout).toContain(`${MAGIC.title} (its code is gone)`);
  await box.reviewgate(['backlog', '--output', 'backlog.md']);
  for (const text of [`## ${NIT.title}`, 'origin:ai-review', '- [ ] ']) expect(box.read('backlog.md')).toContain(text);
});

test('a blocking finding is not deferred', async () => {
  const { box } = await cartWithBug({ review: [BLOCK] }, NO_CHALLENGE);
  expect((await box.reviewgate(['defer', idIn((await box.commit()).output)])).code).toBe(2);
  await box.reviewgate(['defer', '--all']);
  expect(await itemsIn(box)).toEqual([]);
});

test('deferOnPass fills the backlog, `backlog --fix` works through what is left, and `undo` reopens it', async () => {
  const { box, critic } = await committedWithFindings({ deferOnPass: true }, [
    { write: { [FILE]: RENAMED }, reply: 'Renamed.' },
  ]);
  box.write({ [TAX]: 'export const rate = rateOf(country);\n' });
  const { index } = stateOf(box);
  const { code, output } = await box.reviewgate(['backlog', '--fix']);
  expect(code, output).toBe(0);
  expect(critic.calls('fix').map(({ prompt }) => [prompt.includes(NIT.title), prompt.includes(MAGIC.title)])).toEqual([
    [true, false],
  ]);
  expect([box.read(FILE), stateOf(box).index]).toEqual([RENAMED, index]);
  expect(await statusesIn(box)).toEqual(['gone', 'fixed']);

  await box.reviewgate(['undo']);
  expect(await statusesIn(box)).toEqual(['gone', 'open']);
});

test('a backlog that the fixer leaves alone stays open, and is no pass', async () => {
  const { box } = await committedWithFindings({ deferOnPass: true }, [{ reply: 'No.' }]);
  const { code, output } = await box.reviewgate(['backlog', '--fix']);
  expect(code).toBe(3);
  expect(output).toContain('the fixer changed nothing');
  expect(await statusesIn(box)).toEqual(['open', 'open']);
});
