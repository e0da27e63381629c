// Starts one command in the sandbox. It is a process of its own, since the library reads its process's variables and
// working folder. The library's manager is passed over: it always opens a proxy, and lets commands write to /tmp/claude.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { wrapCommandWithSandboxLinux } from '@anthropic-ai/sandbox-runtime/dist/sandbox/linux-sandbox-utils.js';
import { wrapCommandWithSandboxMacOS } from '@anthropic-ai/sandbox-runtime/dist/sandbox/macos-sandbox-utils.js';
import { messageOf } from '../core/errors.js';
import type { Launch } from '../proof/sandbox.js';

function wrap({ command, hidden, readable, writable, linux }: Launch): Promise<string> | string {
  // Seatbelt shares the machine's /dev, where bubblewrap makes a new one.
  const devices = linux ? [] : ['/dev/null', '/dev/stdout', '/dev/stderr'];
  const walls = {
    command,
    binShell: '/bin/sh',
    needsNetworkRestriction: true,
    readConfig: { denyOnly: [], literalDenyOnly: hidden, literalAllowWithinDeny: [...readable, writable] },
    writeConfig: { allowOnly: devices, literalAllowOnly: [writable], denyWithinAllow: [] },
  };
  if (!linux) return wrapCommandWithSandboxMacOS(walls);
  return wrapCommandWithSandboxLinux({
    ...walls,
    bwrapPath: linux.bwrap,
    ripgrepConfig: { command: linux.rg },
    seccompConfig: { applyPath: linux.socketFilter },
  });
}

try {
  const launch = JSON.parse(readFileSync(0, 'utf8')) as Launch;
  const { status } = spawnSync('/bin/sh', ['-c', `exec ${await wrap(launch)}`], {
    env: launch.env,
    stdio: ['ignore', 'inherit', 'inherit'],
    timeout: launch.backstopMs,
    killSignal: 'SIGKILL',
  });
  process.exitCode = status ?? 137;
} catch (error) {
  process.stderr.write(`${messageOf(error)}\n`);
  process.exitCode = 1;
}
