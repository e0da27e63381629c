import { expect, test, vi } from 'vitest';
import { runProcess } from '../../src/core/platform/process-group.js';
import { throughPipes } from '../../src/core/platform/sockets.js';
import { isRunning } from '../support/processes.mjs';

const run = (command, rest = {}) => runProcess({ command, cwd: '.', env: process.env, timeoutMs: 60_000, ...rest });

test('passes input, and returns output and exit code', async () => {
  expect(await run('cat; echo oops >&2; exit 4', { input: 'héllo' })).toEqual({
    exitCode: 4,
    stdout: 'héllo',
    stderr: 'oops\n',
    ended: null,
    spawnError: null,
  });
});

test('a timeout ends grandchildren, even those that ignore SIGTERM', async () => {
  const result = await run("trap '' TERM; sleep 600 & echo $!; wait", { timeoutMs: 1500 });
  expect(result.ended).toBe('timeout');
  await vi.waitFor(() => expect(isRunning(Number(result.stdout))).toBe(false));
});

test('a child that succeeds and leaves a process behind is a success, and the process is ended', async () => {
  const result = await run('sleep 600 & echo $!');
  expect(result).toMatchObject({ exitCode: 0, ended: null });
  await vi.waitFor(() => expect(isRunning(Number(result.stdout))).toBe(false));
});

test('through pipes a command keeps its streams and exit code, and what it leaves running is not waited for', async () => {
  const command =
    'test -p /dev/stdin && test -p /dev/stdout && cat; test -p /dev/stderr && echo oops >&2; sleep 600 & exit 4';
  const result = await run(throughPipes(command), { input: 'héllo' });
  expect(result).toMatchObject({ exitCode: 4, stdout: 'héllo', stderr: 'oops\n', ended: null });
});

test('endless output is cut off', async () => {
  expect((await run(['yes'])).ended).toBe('overflow');
});

test('a missing program is named as such', async () => {
  expect(await run(['no-such-program'])).toMatchObject({ exitCode: null, spawnError: 'ENOENT' });
});

test('an abort rejects', async () => {
  await expect(run('sleep 600', { signal: AbortSignal.timeout(200) })).rejects.toThrow();
});
