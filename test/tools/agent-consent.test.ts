import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APPROVE } from '../support/cart.mjs';
import { seeded } from '../support/sandbox.mjs';
import { findTool } from '../support/tools.mjs';

test.each([
  ['a person', 'reviewgate install --agents', true],
  ['an agent', 'CODEX_THREAD_ID=1 reviewgate install --agents', false],
  ['a script', 'echo y | reviewgate install --agents', false],
])('at a real terminal, a yes from %s (%s) writes the sandbox setting: %s', async (_, command, isWritten) => {
  const box = seeded();
  box.model('critic', { review: [APPROVE] });
  box.write({ [join(box.home, '.codex/config.toml')]: '' });
  const child = spawn(findTool('script'), ['-qec', command, '/dev/null'], { cwd: box.dir, env: box.env });
  child.stdout.on('data', (text) => text.includes('[y/N]') && child.stdin.write('y\n'));
  expect((await once(child, 'close'))[0]).toBe(0);
  expect(existsSync(box.path('.codex/rules/reviewgate.rules'))).toBe(isWritten);
});
