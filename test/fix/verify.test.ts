import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUGGY, FILE, FIX, FIXED } from '../support/cart.mjs';
import { fileAt, NO_CHALLENGE, rolesOf, stateOf } from '../support/fixing.mjs';
import { cartWithBug } from '../support/in-process.mjs';

const verifying = (verify) => ({ ...NO_CHALLENGE, fix: { mode: 'apply', verify } });
const breaking = (mark) => ({ write: { [FILE]: `${FIXED}// BROKEN ${mark}\n` }, reply: 'Done.' });
const NOT_BROKEN = `! grep BROKEN ${FILE}`;

test("commands run on the fixed snapshot, with the user's dependencies and none of their unstaged edits", async () => {
  const commands = [
    'node -e "require(\'dep\')"',
    'test -f .venv/marker',
    `! grep UNSTAGED ${FILE}`,
    `grep -q ', 0)' ${FILE}`,
  ];
  const { box } = await cartWithBug({ review: [BLOCK, APPROVE], fix: [FIX] }, verifying(commands));
  box.write({
    '.git/info/exclude': 'node_modules\n.venv\n',
    'node_modules/dep/index.js': '',
    '.venv/marker': '',
    '.venv/pyvenv.cfg': '',
    [FILE]: `${BUGGY}// UNSTAGED\n`,
  });
  const { code, output } = await box.commit();
  expect(code, output).toBe(0);
  expect(box.git('ls-tree', '-r', '--name-only', 'HEAD')).toBe(FILE);
});

test("a failure's output goes to the fixer, and only the mended fix is reviewed", async () => {
  const { box, critic } = await cartWithBug(
    { review: [BLOCK, APPROVE], fix: [breaking('once'), FIX] },
    verifying([NOT_BROKEN]),
  );
  expect((await box.commit()).code).toBe(0);
  expect(rolesOf(critic)).toEqual(['review', 'fix', 'fix', 'review']);
  expect(critic.calls('fix')[1].prompt).toContain('// BROKEN once');
  expect(fileAt(box, 'HEAD')).toBe(FIXED);
});

test('two failures in a row end the loop, and other commands start a new one', async () => {
  const fix = [breaking('once'), breaking('twice'), FIX];
  const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE], fix }, verifying([NOT_BROKEN]));
  const before = stateOf(box);
  const { code, output } = await box.commit();
  expect(code).toBe(1);
  expect(output).toMatch(/verify failed twice in a row.*BROKEN twice/);
  expect(rolesOf(critic)).toEqual(['review', 'fix', 'fix']);
  expect(stateOf(box)).toEqual(before);

  box.configure(verifying(['true']));
  expect((await box.commit()).code).toBe(0);
});

test('a command that fails without the fix too is reported, and the fix waits for a yes', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE], fix: [FIX] }, verifying(['false']));
  for (const _try of [1, 2]) {
    const { code, output } = await box.commit();
    expect(code).toBe(1);
    expect(output).toContain("needs a person's yes, because `false` fails, as it does without the fix");
  }
  expect(rolesOf(critic)).toEqual(['review', 'fix', 'review']);
  expect(box.read(FILE)).toBe(BUGGY);
  await box.reviewgate(['apply']);
  expect(box.read(FILE)).toBe(FIXED);
});

test('"auto" runs the lint and test commands of the project', async () => {
  const { box } = await cartWithBug({ review: [BLOCK, APPROVE], fix: [FIX] }, verifying('auto'));
  const log = join(box.base, 'ran');
  box.write({ [join(box.bin, 'npm')]: `#!/bin/sh\necho "npm $*" >> '${log}'\n` }, 0o755);
  box.seed({ [FILE]: BEFORE, 'package.json': JSON.stringify({ scripts: { lint: 'eslint .', test: 'vitest run' } }) });
  box.stage({ [FILE]: BUGGY });
  expect((await box.commit()).code).toBe(0);
  expect(box.read(log)).toBe('npm run lint\nnpm test\n');
});
