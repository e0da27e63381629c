// Runs a script, bundled, with Windows Node under Wine, in a Windows that is made for it and then thrown away:
//   node test/platforms/wine.mjs test/platforms/layer.mjs
import { spawnSync } from 'node:child_process';
import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findTool } from '../support/tools.mjs';
import { bundle } from './bundle.mjs';
import { downloadNode } from './downloads.mjs';
import { loopbackOnly } from './namespace.mjs';
import { Unavailable } from './unavailable.mjs';

const WINDOWS_NODE = '22.22.2';
const TIME_LIMIT_MS = 300_000;

// One shell, so that Wine's server and its programs share a network namespace.
const STEPS = `
wine winecfg -v win10 >"$HOME/set-up.log" 2>&1 || { cat "$HOME/set-up.log"; exit 1; }
mv "$HOME/tests" "$HOME/node" "$WINEPREFIX/drive_c" && cd "$WINEPREFIX/drive_c/tests" || exit
wine node.exe -e "assert.equal(process.platform + process.version, 'win32v${WINDOWS_NODE}')" || exit
wine node.exe --test-reporter=tap script.mjs`;

/** Gives `{ status, output }`. Throws `Unavailable` on a machine without Wine. */
export async function runUnderWine(script) {
  const missing = ['wine', 'wineserver'].find((tool) => !findTool(tool));
  if (missing) throw new Unavailable(`${missing} is not installed`);
  const node = downloadNode('win', WINDOWS_NODE);
  const home = mkdtempSync(join(tmpdir(), 'reviewgate-wine-'));
  const env = {
    HOME: home,
    TMPDIR: home,
    PATH: process.env.PATH,
    LANG: 'C.UTF-8',
    WINEPREFIX: join(home, 'windows'),
    WINEPATH: 'C:\\node',
    WINEDEBUG: '-all',
    // Or Wine offers to download Mono and Gecko, and writes menu entries.
    WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe=',
  };
  // Windows Node cannot write to a Unix pipe.
  const log = join(home, 'output');
  const output = openSync(log, 'a');
  try {
    await bundle(script, join(home, 'tests/script.mjs'));
    mkdirSync(join(home, 'node'));
    symlinkSync(node, join(home, 'node/node.exe'));
    const [program, ...args] = [...(loopbackOnly() ?? []), 'sh', '-c', STEPS];
    const stdio = ['ignore', output, output];
    const { status, error } = spawnSync(program, args, { cwd: home, env, stdio, timeout: TIME_LIMIT_MS });
    return { status, output: readFileSync(log, 'utf8') + (error?.message ?? '') };
  } finally {
    closeSync(output);
    // Ends the server of this WINEPREFIX alone, with its programs, and waits for that.
    for (const flag of ['-k', '-w']) spawnSync(findTool('wineserver'), [flag], { env });
    rmSync(home, { recursive: true, force: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { status, output } = await runUnderWine(process.argv[2]);
  console.log(output);
  process.exitCode = status ?? 1;
}
