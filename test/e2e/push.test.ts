import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APPROVE, BEFORE, FILE, FIXED } from '../support/cart.mjs';
import { addRemote } from '../support/fixing.mjs';
import { Sandbox } from '../support/sandbox.mjs';

test('an earlier pre-push hook gets stdin too, and a verdict outlasts a push that fails', async () => {
  const box = new Sandbox();
  box.seed({ [FILE]: BEFORE });
  const seen = join(box.base, 'seen');
  box.write({ '.git/hooks/pre-push': `#!/bin/sh\ncat > '${seen}'\n` }, 0o755);
  const critic = box.model('critic', { review: [APPROVE] });
  await box.reviewgate(['install']);
  const tip = box.seed({ [FILE]: FIXED });
  const push = addRemote(box);
  const refusal = join(box.base, 'origin.git/hooks/pre-receive');
  box.write({ [refusal]: '#!/bin/sh\nexit 1\n' }, 0o755);
  expect((await push()).code).toBe(1);
  expect(box.read(seen)).toContain(`refs/heads/main ${tip}`);
  rmSync(refusal);
  expect((await push()).code).toBe(0);
  expect(critic.calls()).toHaveLength(1);
  expect(existsSync(join(box.home, `.cache/reviewgate/pre-push-${process.version}.bin`))).toBe(true);
});
