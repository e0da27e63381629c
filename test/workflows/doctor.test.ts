import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APPROVAL, scriptModels } from '../e2e/install-support.js';
import { InProcessSandbox } from '../support/in-process.mjs';
import { findTool } from '../support/tools.mjs';

test('one working reviewer is enough; the others come with their mend, and no model is called', async () => {
  const box = new InProcessSandbox();
  const reviewer = scriptModels(box);
  box.configure({ reviewers: ['codex', 'reviewer'] });
  await box.reviewgate(['install']);
  const { code, stdout } = await box.reviewgate(['doctor']);
  expect(code, stdout).toBe(0);
  expect(stdout).toMatch(/✓ pre-commit +\.git\/hooks\/pre-commit\n✓ pre-push/);
  expect(stdout).toMatch(/! codex +not installed\n +→ npm install -g @openai\/codex/);
  expect(stdout).toContain('your commits → reviewer');
  expect(reviewer.calls()).toEqual([]);
});

test('with no reviewer it fails, outside a repository too', async () => {
  const { code, stdout } = await new InProcessSandbox({ git: false }).reviewgate(['doctor']);
  expect(code).toBe(3);
  expect(stdout).toMatch(/✗ claude +not installed/);
});

test('a hook never asked for is a warning; one that has stopped running is a failure', async () => {
  const box = new InProcessSandbox();
  scriptModels(box);
  await box.reviewgate(['install', '--hooks', 'pre-commit']);
  expect(await box.reviewgate(['doctor'])).toMatchObject({ code: 0, stdout: expect.stringContaining('! pre-push') });
  box.git('config', 'core.hooksPath', '.githooks');
  const { code, stdout } = await box.reviewgate(['doctor']);
  expect(code).toBe(3);
  expect(stdout).toMatch(/✗ pre-commit .*\n +→ reviewgate install/);
});

test("a built-in's command override is what gets probed", async () => {
  const box = new InProcessSandbox();
  const wrapper = join(box.home, 'wrapper');
  box.write({ [wrapper]: '#!/bin/sh\necho "$@" >> ~/probed\nexit 1\n' }, 0o755);
  box.configure({ reviewers: ['codex'], models: { codex: { command: [wrapper] } } });
  expect((await box.reviewgate(['doctor'])).code).toBe(3);
  expect(box.read(join(box.home, 'probed'))).not.toBe('');
});

test('it warns when Gemini is present without its tool hook', async () => {
  const box = new InProcessSandbox();
  scriptModels(box);
  box.write({ [join(box.home, '.gemini/settings.json')]: '{}' });
  expect((await box.reviewgate(['doctor'])).stdout).toMatch(/! agents .*Gemini.*\n +→ reviewgate install --agents/);
  await box.reviewgate(['install', '--agents']);
  expect((await box.reviewgate(['doctor'])).stdout).not.toContain('Gemini');
});

test('a bad config is exit 2, and the rest is still checked', async () => {
  const box = new InProcessSandbox();
  box.write({ '.reviewgaterc': '{ "maxCycle": 2 }' });
  const { code, stdout } = await box.reviewgate(['doctor']);
  expect(code).toBe(2);
  expect(stdout).toContain('✓ git');
  expect(stdout).toContain('maxCycles');
});

/** Each leaves a clone whose hooks are in place unable to commit. */
test.each<[string, (box: InProcessSandbox) => unknown, RegExp]>([
  ["a check's program is missing", (box) => box.configure({ checks: ['CI=1 lint-it .'] }), /✗ checks +lint-it was/],
  [
    "a model's script has gone",
    (box) => box.configure({ models: { reviewer: { family: 'x', command: ['sh', join(box.home, 'gone.sh')] } } }),
    /✗ reviewer .*gone\.sh was not found/,
  ],
  [
    'no folder can be written',
    (box) => Object.assign(box.env, { XDG_CACHE_HOME: '/dev/null/cache', TMPDIR: '/dev/null/tmp' }),
    /✗ cache +cannot write to .*\n +→ .*XDG_CACHE_HOME/,
  ],
  [
    'only the working copy of the config names a reviewer that works',
    (box) => {
      box.seed({ '.reviewgaterc': '{ "reviewers": ["codex"] }' });
      box.write({ '.reviewgaterc': '{ "reviewers": ["reviewer"] }' });
    },
    /! config .*reviewgate install.*✗ codex +not installed/s,
  ],
])('it fails like the commit when %s', async (_, spoil, line) => {
  const box = new InProcessSandbox();
  scriptModels(box);
  await box.reviewgate(['install']);
  spoil(box);
  box.stage({ 'a.js': 'export const one = 1;\n' });
  expect((await box.commit()).code).toBe(1);
  expect(await box.reviewgate(['doctor'])).toMatchObject({ code: 3, stdout: expect.stringMatching(line) });
});

test("checks are not run, and the project's own tools count as installed", async () => {
  const box = new InProcessSandbox();
  scriptModels(box);
  box.write({ 'node_modules/.bin/lint-it': '#!/bin/sh\nexit 1\n' }, 0o755);
  box.configure({ checks: ['lint-it .', 'optional || true', 'cd web && exit 1', './comes-later.sh'] });
  const { code, stdout } = await box.reviewgate(['doctor']);
  expect(code, stdout).toBe(0);
});

test('a git that is too old is a failure', async () => {
  const box = new InProcessSandbox();
  scriptModels(box);
  const script = `#!/bin/sh\n[ "$1" = version ] && exec echo git version 2.9.5\nexec ${findTool('git')} "$@"\n`;
  box.write({ [join(box.home, 'git')]: script }, 0o755);
  const { code, stdout } = await box.reviewgate(['doctor'], { env: { PATH: `${box.home}:${box.bin}` } });
  expect(code).toBe(3);
  expect(stdout).toMatch(/✗ git +git 2\.9\.5 is too old.*\n +→ Install git 2\.34/);
});

test.each([
  [APPROVAL, 0],
  [{ reply: 'I could not read it.' }, 3],
])('--live sends a review, and goes by the answer', async (step, code) => {
  const box = new InProcessSandbox();
  const reviewer = box.model('reviewer', { review: [step] });
  expect((await box.reviewgate(['doctor', '--live'])).code).toBe(code);
  expect(reviewer.calls('review').length).toBeGreaterThan(0);
});
