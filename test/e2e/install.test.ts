import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { addRemote } from '../support/fixing.mjs';
import { Sandbox } from '../support/sandbox.mjs';
import { findTool } from '../support/tools.mjs';
import { APPROVAL, expectBypassCaughtOnPush, SOURCE, scriptModels } from './install-support.js';

test('install gates commits and pushes, but not the commits from before it first ran; uninstall ends that', async () => {
  const box = new Sandbox();
  const reviewer = scriptModels(box);
  addRemote(box);
  box.seed({ 'a.js': SOURCE.start, 'src/b.js': 'b\n' });
  const installed = await box.reviewgate(['install'], { cwd: 'src' });
  expect(installed.code).toBe(0);
  expect(installed.stdout).toMatch(/your commits → reviewer\n$/);
  expect((await box.exec(['git', 'push', 'origin', 'main'])).code).toBe(0);
  expect(reviewer.calls()).toEqual([]);

  box.stage({ 'a.js': SOURCE.buggy });
  expect((await box.commit()).code).toBe(1);
  await expectBypassCaughtOnPush(box);
  await box.reviewgate(['install']);
  expect((await box.exec(['git', 'push', 'origin', 'main'])).code).toBe(1);

  expect((await box.reviewgate(['uninstall'])).stdout).toContain('Removed the gate from pre-push.');
  expect((await box.exec(['git', 'push', 'origin', 'main'])).code).toBe(0);
  expect((await box.reviewgate(['uninstall'])).stdout).toBe('Nothing to remove.\n');
});

test("a GUI client's commit reaches a reviewer that is not on its PATH", async () => {
  const box = new Sandbox();
  const clis = join(box.base, 'my clis');
  const script = `#!/usr/bin/env node\nconsole.log(${JSON.stringify(JSON.stringify(APPROVAL.reply))})`;
  box.write({ [join(clis, 'my-reviewer')]: script }, 0o755);
  box.configure({ reviewers: ['mine'], models: { mine: { type: 'command', command: ['my-reviewer'] } } });
  await box.reviewgate(['install'], { env: { PATH: `${box.bin}:${clis}` } });
  const bare = join(box.base, 'models');
  symlinkSync(findTool('git'), join(bare, 'git'));
  box.stage({ 'a.js': SOURCE.start });
  const result = await box.commit([], { env: { PATH: bare } });
  expect(result.code, result.output).toBe(0);
  expect(result.output).toContain('APPROVE');
});

test("install and doctor count the model that a project's own settings choose for an agent", async () => {
  const box = new Sandbox();
  box.seed({ '.codex/config.toml': 'model = "claude-opus-5"\n' });
  box.model('mine', { review: [APPROVAL] }, { family: 'anthropic' });
  box.model('third', { review: [APPROVAL] }, { family: 'google' });
  for (const command of ['install', 'doctor']) {
    const { stdout } = await box.reviewgate([command], { env: { CODEX_THREAD_ID: '1' } });
    expect(stdout, command).toContain("codex's commits → third\n");
  }
});
