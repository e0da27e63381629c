// Runs before every test file: code under test finds no CLI, login or variable of the machine.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, vi } from 'vitest';
import { endShells } from './cheap-git.mjs';
import { emptyMachine, findTool, WINDOWS } from './tools.mjs';

const dir = realpathSync.native(mkdtempSync(join(tmpdir(), 'reviewgate-test-')));
const env = emptyMachine(dir);

for (const name of Object.keys(process.env)) {
  if (!/^(VITEST|REVIEWGATE_TEST_)/.test(name)) delete process.env[name];
}
Object.assign(process.env, env);

// The worker goes on to another file.
afterAll(async () => {
  vi.useRealTimers().unstubAllEnvs().unstubAllGlobals();
  await endShells();
  for (const name of ['TMPDIR', 'TEMP', 'TMP']) if (name in env) process.env[name] = dirname(dir);
  // Node 20 takes several times as long over so many small files.
  if (WINDOWS || spawnSync(findTool('rm'), ['-rf', dir]).status !== 0)
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
});
