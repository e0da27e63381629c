// The scripts of older hook managers stay in a clone for years. Each is imitated by what it does to a hook.
import { expect, test } from 'vitest';
import { HookBench } from './bench.js';

test("under husky 8, a command that fails in the middle of the user's script still stops the commit", async () => {
  const box = new HookBench();
  const helper = 'if [ -z "$restarted" ]; then restarted=1 sh -e "$0" "$@"; exit; fi\n';
  const script = '#!/usr/bin/env sh\n. "$(dirname -- "$0")/_/husky.sh"\n\ntest -z "$FAIL"\necho theirs >> ~/order\n';
  box.write({ '.husky/_/husky.sh': helper, '.husky/pre-commit': script }, 0o755);
  box.git('config', 'core.hooksPath', '.husky');
  expect((await box.change({ FAIL: '1' })).code).toBe(1);
  await box.install();
  expect((await box.change({ FAIL: '1' })).code).toBe(1);
  expect((await box.change()).code).toBe(0);
  expect(box.lines('order')).toEqual(['theirs', 'gate']);
});
