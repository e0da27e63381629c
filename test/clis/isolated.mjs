import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ensureSuiteDependencies, root } from '../../scripts/dependencies.mjs';
import { loopbackOnly } from '../platforms/namespace.mjs';

function run([program, ...args], cwd) {
  const { status, error } = spawnSync(program, args, { cwd, stdio: 'inherit' });
  if (error) console.error(`${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Installs and builds what is missing, then runs Node with `args` where only loopback exists. */
export async function runBesideRealClis(args) {
  const isolated = loopbackOnly();
  if (!isolated) {
    console.error('The real CLIs run only in a network namespace. That needs Linux, `unshare` (util-linux),');
    console.error('`ip` (iproute2), and either root or unprivileged user namespaces.');
    process.exit(1);
  }
  await import('../../scripts/ready.mjs');
  // The one install script that is needed: it links the native binary of each Claude Code release.
  ensureSuiteDependencies('test/clis', () => {
    const packages = join(root, 'test/clis/node_modules');
    const older = readdirSync(packages).filter((name) => name.startsWith('claude-'));
    for (const name of ['@anthropic-ai/claude-code', ...older])
      run([process.execPath, 'install.cjs'], join(packages, name));
  });
  run([...isolated, process.execPath, ...args], root);
}
