// Runs before every test file: code under test finds no CLI, login or variable of the machine.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, vi } from 'vitest';
import { endShells } from './cheap-git.mjs';
import { findTool, linkBasicTools } from './tools.mjs';

const dir = realpathSync(mkdtempSync(join(tmpdir(), 'reviewgate-test-')));
for (const name of ['home', 'bin', 'tmp']) mkdirSync(join(dir, name));
linkBasicTools(join(dir, 'bin'));

for (const name of Object.keys(process.env)) {
  if (!/^(VITEST|REVIEWGATE_TEST_)/.test(name)) delete process.env[name];
}
Object.assign(process.env, {
  HOME: join(dir, 'home'),
  PATH: join(dir, 'bin'),
  TMPDIR: join(dir, 'tmp'),
  GIT_CONFIG_NOSYSTEM: '1',
});

// The worker goes on to another file.
afterAll(async () => {
  vi.useRealTimers().unstubAllEnvs().unstubAllGlobals();
  await endShells();
  process.env.TMPDIR = dirname(dir);
  // Node 20 takes several times as long over so many small files.
  if (spawnSync(findTool('rm'), ['-rf', dir]).status !== 0)
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
});
