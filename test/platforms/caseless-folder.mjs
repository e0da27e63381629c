// A folder that ignores case and preserves it, on Linux. It needs /dev/fuse, a C compiler, and Debian's fuse3,
// libfuse3-dev and pkg-config.
//
//   const { dir, unmount } = await mountCaselessFolder();
//
// Or, for one command, which finds the folder in REVIEWGATE_TEST_CASELESS_DIR and TMPDIR:
//
//   node test/platforms/caseless-folder.mjs npx vitest run --project platforms case-folding
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, mkdtempSync, openSync, realpathSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { findTool } from '../support/tools.mjs';
import { Unavailable } from './unavailable.mjs';

const SOURCE = fileURLToPath(new URL('caseless-fs.c', import.meta.url));

function compilerFlags() {
  try {
    closeSync(openSync('/dev/fuse', 'r+'));
  } catch (error) {
    throw new Unavailable(`/dev/fuse cannot be opened (${error.code})`);
  }
  const missing = ['cc', 'pkg-config', 'fusermount3'].find((tool) => !findTool(tool));
  if (missing) throw new Unavailable(`${missing} is not installed`);
  const { status, stdout } = spawnSync(findTool('pkg-config'), ['--cflags', '--libs', 'fuse3'], { encoding: 'utf8' });
  if (status !== 0) throw new Unavailable('libfuse3-dev is not installed');
  return stdout.trim().split(/\s+/);
}

/** Throws `Unavailable` on a machine that cannot mount it. */
export async function mountCaselessFolder() {
  const flags = compilerFlags();
  const store = realpathSync(mkdtempSync(join(tmpdir(), 'reviewgate-caseless-')));
  const [program, files, dir] = ['caseless-fs', 'files', 'mount'].map((name) => join(store, name));
  for (const folder of [files, dir]) mkdirSync(folder);
  const env = { PATH: '/usr/local/bin:/usr/bin:/bin' };
  execFileSync(findTool('cc'), ['-O2', '-Wall', SOURCE, '-o', program, ...flags], { env });

  const server = spawn(program, [store, '-f', '-s', dir], { env, stdio: ['ignore', 'ignore', 'pipe'] });
  let complaint = '';
  server.stderr.on('data', (text) => {
    complaint += text;
  });
  const ended = once(server, 'close');
  const unmount = async () => {
    // libfuse unmounts on this signal, even while something still has a file open.
    server.kill('SIGTERM');
    await ended;
    rmSync(store, { recursive: true, force: true });
  };
  while (statSync(dir).dev === statSync(store).dev) {
    if (await Promise.race([ended, sleep(20)])) {
      await unmount();
      throw new Unavailable(`FUSE may not mount here (${complaint.trim()})`);
    }
  }
  return { dir, unmount };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [command, ...args] = process.argv.slice(2);
  const { dir, unmount } = await mountCaselessFolder();
  const env = { ...process.env, REVIEWGATE_TEST_CASELESS_DIR: dir, TMPDIR: dir };
  process.exitCode = spawnSync(command, args, { env, stdio: 'inherit' }).status ?? 1;
  await unmount();
}
