import { expect, test } from 'vitest';
import {
  expectBypassCaughtOnPush,
  expectFixCommitted,
  expectFixProposed,
  SOURCE,
  scriptModels,
  stageBugBesideNote,
} from '../e2e/install-support.js';
import { addRemote } from '../support/fixing.mjs';
import { Sandbox } from '../support/sandbox.mjs';
import { linkTool } from './real-tools.mjs';

const LINT_STAGED = {
  '.lintstagedrc.json': '{ "b.js": "sh format.sh" }',
  'format.sh': 'echo "// formatted" >> "$1"\n',
};

async function under(activate, files) {
  const box = new Sandbox();
  const reviewer = scriptModels(box, 'apply');
  for (const tool of [activate[0], 'lint-staged']) linkTool(box, tool);
  addRemote(box);
  box.seed({ 'a.js': SOURCE.start, ...files });
  expect((await box.exec(activate)).code).toBe(0);
  expect((await box.reviewgate(['install'])).code).toBe(0);
  box.git('add', '.');
  expect((await box.exec(activate)).code).toBe(0);
  return { box, reviewer };
}

test.each([
  ['husky', { '.husky/pre-commit': 'lint-staged\n' }],
  ['simple-git-hooks', { 'package.json': '{ "simple-git-hooks": { "pre-commit": "lint-staged" } }\n' }],
])('%s: the gate reads what lint-staged formatted, and stages a fix beside unstaged edits', async (manager, files) => {
  const { box, reviewer } = await under([manager], { ...files, ...LINT_STAGED });
  box.stage({ 'b.js': 'b;\n' });
  stageBugBesideNote(box);
  await expectFixCommitted(box);
  expect(reviewer.calls()[0].prompt).toContain('// formatted');
  await expectBypassCaughtOnPush(box);
});

test('lefthook: a fix is staged, since the hidden edits are back by then', async () => {
  const { box } = await under(['lefthook', 'install'], { 'lefthook.yml': 'pre-commit:\n  jobs:\n    - run: "true"\n' });
  stageBugBesideNote(box);
  await expectFixCommitted(box);
  await expectBypassCaughtOnPush(box);
});

test('as a task of lint-staged, a fix is only proposed', async () => {
  const box = new Sandbox();
  scriptModels(box, 'apply');
  linkTool(box, 'lint-staged');
  box.seed({
    'a.js': SOURCE.start,
    'lint-staged.config.mjs': "export default { '*': () => 'reviewgate hook pre-commit --manager lint-staged' };\n",
  });
  box.write({ '.git/hooks/pre-commit': '#!/bin/sh\nexec lint-staged\n' }, 0o755);
  await expectFixProposed(box);
});

test('a task of lint-staged does nothing under husky, whose script runs the gate afterwards', async () => {
  const { box } = await under(['husky'], {
    '.husky/pre-commit': 'lint-staged --verbose\n',
    'lint-staged.config.mjs': "export default { '*': () => 'reviewgate hook pre-commit --manager lint-staged' };\n",
  });
  stageBugBesideNote(box);
  await expectFixCommitted(box);
});
