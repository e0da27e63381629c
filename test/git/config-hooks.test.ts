import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { isPushGated } from '../../src/cli/push-gated.js';
import { APPROVE } from '../support/cart.mjs';
import { imitateConfigHooks, imitateOldGit } from '../support/other-gits.mjs';
import { Sandbox, seeded } from '../support/sandbox.mjs';
import { repoOf } from './reading.js';

function define(box, name, event, command = `reviewgate hook ${event}`) {
  box.git('config', `hook.${name}.event`, event);
  box.git('config', `hook.${name}.command`, command);
}

function newBox() {
  const box = imitateConfigHooks(seeded());
  box.model('critic', { review: [APPROVE] });
  return box;
}

const doctor = async (box) => (await box.reviewgate(['doctor'])).stdout;

test("a gate in git's config is active, unless it is switched off or git is too old to run it", async () => {
  const [box, old] = [newBox(), imitateOldGit(new Sandbox({ git: false }))];
  for (const each of [box, old]) define(each, 'Gate.push', 'pre-push');
  expect(await isPushGated(await repoOf(box))).toBe(true);
  expect(await doctor(box)).toMatch(/✓ pre-push +hook\.Gate\.push in git's config\n/);
  expect(await isPushGated(await repoOf(old))).toBe(false);
  box.git('config', 'hook.Gate.push.enabled', 'false');
  expect(await isPushGated(await repoOf(box))).toBe(false);
});

test('install leaves one gate for each hook', async () => {
  const box = newBox();
  await box.reviewgate(['install']);
  define(box, 'gate', 'pre-commit');
  expect(await doctor(box)).toContain("hook.gate in git's config, and .git/hooks/pre-commit: the gate runs twice");

  expect((await box.reviewgate(['install'])).code).toBe(0);
  expect(['pre-commit', 'pre-push'].map((hook) => existsSync(box.path(`.git/hooks/${hook}`)))).toEqual([false, true]);
  expect(await doctor(box)).toMatch(/✓ pre-commit +hook\.gate in git's config\n/);
  expect((await box.reviewgate(['uninstall'])).stdout).toContain('pre-commit still runs the gate');
});

test.each([
  ['drops its exit code', (box) => define(box, 'gate', 'pre-commit', 'reviewgate hook pre-commit; echo done')],
  [
    'holds in one worktree',
    (box) => {
      box.git('config', 'extensions.worktreeConfig', 'true');
      box.git('config', '--worktree', 'hook.gate.event', 'pre-commit');
      box.git('config', '--worktree', 'hook.gate.command', 'reviewgate hook pre-commit');
    },
  ],
  [
    'holds on one branch',
    (box) => {
      box.write({ '.git/gate': '[hook "gate"]\nevent = pre-commit\ncommand = reviewgate hook pre-commit\n' });
      box.git('switch', '-qc', 'gated');
      box.git('config', 'includeIf.onbranch:gated.path', 'gate');
    },
  ],
])('the script stays beside a gate in the config that %s', async (_name, setUp) => {
  const box = newBox();
  setUp(box);
  expect((await box.reviewgate(['install'])).stdout).toContain("hook.gate in git's config, and .git/hooks/pre-commit");
  expect(await doctor(box)).toContain('Take the gate out of hook.gate.command');
});

test('a gate in the config that follows another command and && needs no script', async () => {
  const box = newBox();
  define(box, 'gate', 'pre-commit', 'true && reviewgate hook pre-commit');
  await box.reviewgate(['install']);
  expect(['pre-commit', 'pre-push'].map((hook) => existsSync(box.path(`.git/hooks/${hook}`)))).toEqual([false, true]);
});

test("doctor tells of a gate that would not start, and starts no command of the user's beside one", async () => {
  const box = newBox();
  define(box, 'gate', 'pre-commit', '/nowhere/reviewgate hook pre-commit');
  define(box, 'both', 'pre-push', 'touch ran && reviewgate hook pre-push');
  const said = await doctor(box);
  expect(said).toMatch(/✗ pre-commit +hook\.gate in git's config: started, it does not reach the gate/);
  expect(said).toMatch(/✓ pre-push +hook\.both in git's config \(not started/);
  expect(existsSync(box.path('ran'))).toBe(false);
});

test('other hooks of the config are named', async () => {
  const box = newBox();
  define(box, 'lint', 'pre-commit', 'true');
  expect((await box.reviewgate(['install'])).stdout).toContain(
    ".git/hooks/pre-commit, after hook.lint in git's config",
  );
});
