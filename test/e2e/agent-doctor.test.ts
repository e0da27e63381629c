import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APPROVE, cartWithBug } from '../support/cart.mjs';

test("doctor starts each agent's hook, reviews nothing, and fails for one that is off or leads nowhere", async () => {
  const { box, critic } = await cartWithBug({ review: [APPROVE] });
  for (const name of ['claude', 'codex', 'gemini']) box.write({ [join(box.home, `.${name}/present`)]: '' });
  await box.reviewgate(['install', '--agents', '--on-stop']);
  await box.reviewgate(['install', '--agents', '--user']);
  const working = await box.reviewgate(['doctor']);
  expect(working.code, working.output).toBe(0);
  expect(working.stdout).toMatch(/✓ claude-stop.*\n! codex-stop .*trust.*\n.*\n✓ gemini-tool.*\n✓ gemini-tool/);

  rmSync(join(box.home, '.config/reviewgate/run'));
  box.write({ [join(box.home, '.claude/settings.json')]: '{ "disableAllHooks": true }' });
  const broken = await box.reviewgate(['doctor']);
  expect(broken.code).toBe(3);
  expect(broken.stdout).toMatch(/✗ claude-stop .*disableAllHooks/);
  expect(broken.stdout).toMatch(/✗ gemini-tool .*does not reach the gate\n +→ reviewgate install --agents --user/);
  expect(critic.calls()).toEqual([]);
});
