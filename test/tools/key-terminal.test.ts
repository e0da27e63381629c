// The key that lets a waiting commit go on, in a pseudo-terminal from util-linux's `script`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { bugIn, withRemote } from '../support/background.mjs';
import { raises } from '../support/cart.mjs';
import { isRunning, until } from '../support/processes.mjs';
import { Sandbox } from '../support/sandbox.mjs';
import { findTool } from '../support/tools.mjs';

const USUAL_MODES = /\sisig icanon .*\secho /s;

/** Commits a bug, and returns once the key is on offer. The reviewer answers on `release`. */
async function waitingCommit() {
  const box = new Sandbox();
  const gate = join(box.base, 'go');
  const sh = `while [ ! -e ${gate} ] && [ -d ${box.base} ]; do sleep 0.05; done`;
  const critic = box.model('critic', { review: [{ sh, ...raises(bugIn('a.js')) }] });
  const steps = await withRemote(box, {}, []);
  onTestFinished(() => box.reviewgate(['cancel']));
  box.stage({ 'a.js': 'BUG();\n' });

  const stty = findTool('stty');
  const command = `trap : INT QUIT; ulimit -c 0; ${stty} cols 100 rows 30; git commit -m change; echo "exit $?"; ${stty} -a`;
  const child = spawn(findTool('script'), ['-qec', command, '/dev/null'], { cwd: box.dir, env: box.env });
  let screen = '';
  child.stdout.setEncoding('utf8').on('data', (text) => {
    screen += text;
  });
  const shows = (text) => vi.waitFor(() => expect(screen).toContain(text), 60_000);
  const ended = once(child, 'close').then(() => screen);
  await shows('press b to go on in the background');
  await until(() => critic.calls().length > 0);
  const type = (keys) => child.stdin.write(keys);
  return { box, critic, shows, ended, type, release: () => box.write({ [gate]: '' }), ...steps };
}

test('b lets the commit go on, and its one review stops the push', async () => {
  const { box, critic, ended, type, release, states, push } = await waitingCommit();
  type('b');
  expect(await ended).toMatch(/runs in the background.*exit 0/s);
  expect(await ended).toMatch(USUAL_MODES);
  expect(await states()).toEqual([0, 'under-review']);
  const id = box.git('rev-parse', '--short=7', 'HEAD');
  release();
  await until(() => readdirSync(box.path('.git/reviewgate/background/jobs')).length === 0);
  expect((await box.commit(['--allow-empty'])).output).toContain(`BLOCK for commit ${id}`);
  expect([(await push()).code, critic.calls().length]).toEqual([1, 1]);
});

test('a word with a b is not the key, nor an answer to the question that follows', async () => {
  const { ended, type, release, shows } = await waitingCommit();
  for (const key of 'bun\n') {
    type(key);
    await sleep(30);
  }
  await sleep(600);
  release();
  await shows('[s]top?');
  type('s\n');
  expect(await ended).toContain('exit 1');
  expect(await ended).toMatch(USUAL_MODES);
});

test.each([
  ['Ctrl-C', '\x03', 130],
  ['Ctrl-\\', '\x1c', 131],
])('%s still ends git and the review', async (_name, key, code) => {
  const { critic, ended, type } = await waitingCommit();
  type(key);
  expect(await ended).toContain(`exit ${code}`);
  expect(await ended).toMatch(USUAL_MODES);
  await vi.waitFor(() => expect(isRunning(critic.calls()[0].pid)).toBe(false), 20_000);
});
