// The sandbox for proofs: a launcher that holds the library, and the library's filter for Unix sockets on Linux.
import { chmodSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from '../dependencies.mjs';
import { common, dist } from './options.mjs';

export const FILTER_NOTICE = `sandbox/*/apply-seccomp

These programs are copied unchanged from @anthropic-ai/sandbox-runtime, whose licence is above. Their source is at
https://github.com/anthropics/sandbox-runtime. They are statically linked with the GNU C Library, which is under the
GNU Lesser General Public License, version 2.1 or later: https://www.gnu.org/software/libc/
`;

export function buildSandbox(banner) {
  for (const arch of ['x64', 'arm64']) {
    const filter = join(dist, 'sandbox', arch, 'apply-seccomp');
    cpSync(join(root, 'node_modules/@anthropic-ai/sandbox-runtime/vendor/seccomp', arch, 'apply-seccomp'), filter);
    chmodSync(filter, 0o755);
  }
  const entryPoints = ['src/cli/sandbox-launcher.ts'];
  const outfile = join(dist, 'sandbox/launcher.js');
  return build({ ...common, entryPoints, outfile, format: 'esm', banner, metafile: true });
}
