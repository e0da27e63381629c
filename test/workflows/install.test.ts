import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SOURCE, scriptModels } from '../e2e/install-support.js';
import { InProcessSandbox } from '../support/in-process.mjs';

function withClis(...names) {
  const box = new InProcessSandbox();
  for (const name of names) box.write({ [join(box.bin, name)]: '#!/bin/sh\nexit 1\n' }, 0o755);
  return box;
}

test("install prints the repository's commands, which count from then on", async () => {
  const box = new InProcessSandbox();
  scriptModels(box);
  box.seed({ '.reviewgaterc': '{ "checks": ["echo broken; false"] }' });
  expect((await box.reviewgate(['install'])).stdout).toMatch(/Accepted .*\n {2}checks: .*echo broken; false/);
  box.stage({ 'a.js': SOURCE.start });
  expect((await box.commit()).code).toBe(1);
});

test('install says who reviews whom', async () => {
  const { stdout } = await withClis('codex', 'claude').reviewgate(['install']);
  expect(stdout).toContain(
    "your commits → codex, else claude\n  codex's commits → claude\n  claude's commits → codex\n",
  );
  expect(stdout).not.toContain('allowSelfReview');
});

test('with one CLI it offers self-review, a warning or blocking; with none it says how to get one', async () => {
  const box = withClis('claude');
  const { code, stdout } = await box.reviewgate(['install']);
  expect(code).toBe(0);
  for (const text of ['"allowSelfReview": true', '"onError": "warn"', "claude's commits → nobody: they are blocked"]) {
    expect(stdout).toContain(text);
  }
  box.configure({ allowSelfReview: true });
  expect((await box.reviewgate(['install'])).stdout).toContain("claude's commits → claude (self-review)");
  expect((await withClis().reviewgate(['install'])).stdout).toContain('npm install -g @openai/codex');
});

test('each option narrows what is installed and removed', async () => {
  const box = withClis('claude', 'gemini');
  const there = () =>
    ['.git/hooks/pre-commit', '.git/hooks/pre-push', '.claude/settings.json', '.gemini'].filter((name) =>
      existsSync(box.path(name)),
    );
  expect((await box.reviewgate(['install', '--hooks', 'pre-push'])).stdout).toContain('Gemini CLI turns git hooks off');
  expect(there()).toEqual(['.git/hooks/pre-push']);
  await box.reviewgate(['install', '--agents', '--on-stop']);
  await box.reviewgate(['uninstall', '--hooks', 'pre-push']);
  await box.reviewgate(['uninstall', '--on-stop']);
  expect(there()).toEqual(['.git/hooks/pre-commit', '.gemini']);
  await box.reviewgate(['uninstall']);
  expect(there()).toEqual([]);
  expect(readdirSync(box.dir)).toEqual(['.git']);
});

test('--user needs no repository', async () => {
  const box = withClis('gemini');
  expect((await box.reviewgate(['install', '--agents', '--user'], { cwd: box.home })).code).toBe(0);
  expect(existsSync(join(box.home, '.gemini/settings.json'))).toBe(true);
  await box.reviewgate(['uninstall', '--agents', '--user'], { cwd: box.home });
  expect(existsSync(join(box.home, '.gemini/settings.json'))).toBe(false);
});

test('a global hooks folder leaves the install incomplete, with the line to add', async () => {
  const box = new InProcessSandbox();
  box.git('config', '--global', 'core.hooksPath', join(box.home, 'hooks'));
  const { code, stdout } = await box.reviewgate(['install']);
  expect(code).toBe(3);
  expect(stdout).toContain('sh "$gate" pre-commit "$@" || exit');
});

test.each([
  [['--hooks', 'pre-comit'], {}, 'Did you mean "pre-commit"?'],
  [['--user', '--hooks', 'pre-push'], {}, '--user'],
  [[], { '.reviewgaterc': '{ "maxCycle": 2 }' }, 'maxCycles'],
])('bad input %j %j changes nothing', async (args, files, message) => {
  const box = new InProcessSandbox();
  box.write(files);
  const { code, stderr } = await box.reviewgate(['install', ...args]);
  expect(code).toBe(2);
  expect(stderr).toContain(message);
  expect(existsSync(box.path('.git/hooks/pre-commit'))).toBe(false);
  expect(existsSync(box.path('.git/reviewgate'))).toBe(false);
});
