import { chmodSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUGGY, FILE, FIX, FIXED } from '../support/cart.mjs';
import { APPLY, fileAt, NO_CHALLENGE, stateOf, stillBuggy } from '../support/fixing.mjs';
import { cartWithBug } from '../support/in-process.mjs';

const script = { review: [BLOCK, APPROVE], fix: [FIX] };
const withEdit = (text) => text.replace('limit = 10', 'limit = 99');

test('a plain commit takes the fix, and leaves unstaged edits, untracked files and the mode', async () => {
  const { box } = await cartWithBug(script, APPLY);
  chmodSync(box.path(FILE), 0o755);
  box.git('add', FILE);
  box.write({ [FILE]: withEdit(BUGGY), 'notes.txt': 'mine\n' });
  expect((await box.commit()).code).toBe(0);
  expect([fileAt(box, 'HEAD'), box.read(FILE), box.read('notes.txt')]).toEqual([FIXED, withEdit(FIXED), 'mine\n']);
  expect(box.git('ls-tree', 'HEAD', FILE)).toMatch(/^100755/);
  expect(statSync(box.path(FILE)).mode & 0o777).toBe(0o755);
  expect(box.git('status', '--porcelain')).toBe(` M ${FILE}\n?? notes.txt`);
  expect(box.git('stash', 'list')).toBe('');
});

test.each([
  ['-a', ''],
  [FILE, 'A  staged.js'],
])('`commit %s` takes the fix, and the index agrees afterwards', async (argument, status) => {
  const { box } = await cartWithBug(script, APPLY);
  box.git('reset', '-q');
  box.stage({ 'staged.js': 'other work\n' });
  expect((await box.commit([argument])).code).toBe(0);
  expect([fileAt(box, 'HEAD'), box.read(FILE)]).toEqual([FIXED, FIXED]);
  expect(box.git('status', '--porcelain')).toBe(status);
});

test.each(['true', 'false'])('CRLF line endings stay, with core.autocrlf %s', async (autocrlf) => {
  const crlf = (text) => text.replaceAll('\n', '\r\n');
  const edit = `const fs = require('fs'); fs.writeFileSync('${FILE}', fs.readFileSync('${FILE}', 'utf8').replace('a + b)', 'a + b, 0)'))`;
  const { box } = await cartWithBug({ ...script, fix: [{ sh: `node -e "${edit}"`, reply: 'Done.' }] }, APPLY);
  box.git('config', 'core.autocrlf', autocrlf);
  box.stage({ [FILE]: crlf(BUGGY) });
  expect((await box.commit()).code).toBe(0);
  expect([box.read(FILE), fileAt(box, 'HEAD')]).toEqual([crlf(FIXED), autocrlf === 'true' ? FIXED : crlf(FIXED)]);
});

test('a fix to a conflict resolution keeps the merge', async () => {
  const { box } = await cartWithBug(script, APPLY);
  box.git('checkout', '-q', '-b', 'topic');
  const theirs = box.seed({ [FILE]: BEFORE.replace('return 0', 'return 1'), 'theirs.js': 'merged\n' });
  box.git('checkout', '-q', 'main');
  const ours = box.seed({ [FILE]: BEFORE.replace('return 0', 'return 2') });
  await box.exec(['git', 'merge', 'topic']);
  box.stage({ [FILE]: BUGGY });
  expect((await box.commit()).code).toBe(0);
  expect(box.git('log', '-1', '--format=%P')).toBe(`${ours} ${theirs}`);
  expect([fileAt(box, 'HEAD'), fileAt(box, 'HEAD', 'theirs.js')]).toEqual([FIXED, 'merged\n']);
});

test('on a clash nothing changes and the patch is saved; `apply` and `undo` then go there and back', async () => {
  const fix = [{ ...FIX, write: { ...FIX.write, 'test/cart.test.js': 'total([]);\n' } }];
  const { box } = await cartWithBug({ ...script, fix }, APPLY);
  box.write({ [FILE]: stillBuggy('mine').text });
  const clashing = stateOf(box);
  const { code, output } = await box.commit();
  expect(code).toBe(1);
  expect(output).toContain(`clashes with edits in ${FILE}`);
  expect((await box.reviewgate(['apply'])).code).toBe(1);
  expect(stateOf(box)).toEqual(clashing);

  box.write({ [FILE]: withEdit(BUGGY) });
  const before = stateOf(box);
  expect((await box.reviewgate(['apply'])).code).toBe(0);
  expect([box.read(FILE), fileAt(box, ''), fileAt(box, '', 'test/cart.test.js')]).toEqual([
    withEdit(FIXED),
    FIXED,
    'total([]);\n',
  ]);
  expect((await box.reviewgate(['undo'])).code).toBe(0);
  expect(stateOf(box)).toEqual(before);
  expect((await box.reviewgate(['undo'])).code).toBe(2);
});

test('a fix to --uncommitted goes to the work tree only', async () => {
  const { box } = await cartWithBug(script, NO_CHALLENGE);
  const { index } = stateOf(box);
  expect((await box.reviewgate(['run', '--uncommitted', '--fix'])).code).toBe(0);
  expect([box.read(FILE), stateOf(box).index]).toEqual([FIXED, index]);
});
