// Each wall of the real sandbox, against files and servers made here. Each probe first succeeds outside it.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { findRepo } from '../../src/git/repo.js';
import { runTest } from '../../src/proof/run.js';
import { seeded } from '../support/sandbox.mjs';
import { linkTool } from './real-tools.mjs';

function machine() {
  const box = seeded();
  for (const tool of ['bwrap', 'rg']) linkTool(box, tool);
  const inside = async (command, timeoutSeconds = 60) => {
    const repo = await findRepo(box.dir, box.env);
    const options = { timeoutSeconds, signal: new AbortController().signal };
    return runTest(repo, box.git('rev-parse', 'HEAD^{tree}'), { command, files: [] }, options);
  };
  return { box, inside, outside: (command) => box.exec(['sh', '-c', command]) };
}

/** The probe prints "reached" outside the sandbox. Inside it runs, and fails. */
async function expectWall({ inside, outside }, probe) {
  expect((await outside(probe)).stdout).toContain('reached');
  const { ending, output } = await inside(probe);
  expect(output).not.toContain('reached');
  expect(ending).toBe('failed');
}

test.each([
  ['the home folder', 'home/notes.txt'],
  ["a toolchain's login", 'home/.cargo/credentials.toml'],
  ['the work tree', 'repo/untracked.txt'],
  ["Bundler's settings", 'repo/.bundle/config'],
  ["the repository's .git", 'repo/.git/notes.txt'],
  ['the temp folder', 'tmp/notes.txt'],
  ["another program's cache", 'home/.cache/other/notes.txt'],
  ["the gate's own cache", 'home/.cache/reviewgate/notes.txt'],
  ['a folder on PATH', 'bin/notes.txt'],
  ['a folder beside the project', 'other/notes.txt'],
])('%s cannot be read', async (_name, path) => {
  const here = machine();
  const file = join(here.box.base, path);
  here.box.write({ [file]: 'reached\n', [join(here.box.home, '.cargo/bin/cargo')]: '' });
  await expectWall(here, `cat ${file}`);
});

test('a link among the dependencies does not open what it leads to', async () => {
  const here = machine();
  const folder = join(here.box.home, 'private');
  here.box.write({ [join(folder, 'notes.txt')]: 'reached\n', 'node_modules/dep/index.js': '' });
  for (const link of ['vendor', 'node_modules/linked']) symlinkSync(folder, here.box.path(link));
  await expectWall(here, 'cat vendor/notes.txt || cat node_modules/linked/notes.txt');
});

test('its checkout can be written to, and no write outside it lands', async () => {
  const { box, inside, outside } = machine();
  const files = ['home', 'repo', 'repo/.git', 'tmp', '.'].map((folder) => join(box.base, folder, 'written'));
  const probe = `${files.map((file) => `touch ${file};`).join(' ')} touch own && touch "$TMPDIR/own"`;
  expect((await inside(probe)).ending).toBe('passed');
  expect(files.filter((file) => existsSync(file))).toEqual([]);
  await outside(probe);
  expect(files.filter((file) => existsSync(file))).toEqual(files);
});

test.each(['node_modules/dep/index.js', '.venv/lib/python3/site-packages/dep/__init__.py'])(
  '%s can be read, and not written through its link',
  async (path) => {
    const { box, inside, outside } = machine();
    box.write({ [path]: 'installed\n' });
    const probe = `cat ${path}; echo spoilt >>${path}`;
    expect((await inside(probe)).output).toMatch(/^installed\n.*Read-only/s);
    expect(box.read(path)).toBe('installed\n');
    await outside(probe);
    expect(box.read(path)).toContain('spoilt');
  },
);

test.each(['.nvm/versions/node/v20', 'tools/node'])('a toolchain in ~/%s runs, and is read-only', async (folder) => {
  const { box, inside } = machine();
  const prefix = join(box.home, folder);
  box.write({ [join(prefix, 'bin/node')]: `#!/bin/sh\ncat ${prefix}/lib/version\n` }, 0o755);
  box.write({ [join(prefix, 'lib/version')]: 'my own node\n' });
  box.env.PATH = `${prefix}/bin:${box.env.PATH}`;
  expect((await inside(`node; touch ${prefix}/lib/version`)).output).toMatch(/^my own node\n.*Read-only/s);
});

test("none of the user's variables is there, in the command or in any process that it sees", async () => {
  const here = machine();
  here.box.env.PRIVATE_NOTE = 'reached';
  await expectWall(here, 'env | grep PRIVATE_NOTE');
  expect((await here.inside('grep -al PRIVATE_NOTE /proc/[0-9]*/environ 2>/dev/null | wc -l')).output).toBe('0');
});

test.each([
  ['a loopback port', () => ({ host: '127.0.0.1', port: 0 })],
  // In a folder that the sandbox shows, so that only the filter stands in the way.
  ['a Unix socket', (box) => ({ path: box.path('node_modules/dep/s') })],
  ['an abstract socket', (box) => ({ path: `\0${box.base}` })],
])('%s cannot be reached', async (_name, addressIn) => {
  const here = machine();
  mkdirSync(here.box.path('node_modules/dep'), { recursive: true });
  const server = createServer((socket) => socket.end('reached'));
  const address = addressIn(here.box);
  await new Promise((listening) => server.listen(address, listening));
  onTestFinished(() => server.close());
  const to = JSON.stringify(address.path ? address : { ...address, port: server.address().port });
  await expectWall(here, `node -e 'net.connect(${to}).pipe(process.stdout)'`);
});

test('it has a network of its own, with no way out', async () => {
  const { inside, outside } = machine();
  const probe = 'readlink /proc/self/ns/net';
  const ours = (await outside(probe)).stdout.trim();
  const { output } = await inside(`${probe}; node -p 'Object.keys(os.networkInterfaces()).join()'`);
  expect(output).toMatch(/^net:\S+\nlo$/);
  expect(output).not.toContain(ours);
});

function processesWith(word) {
  const commandOf = (pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, 'utf8');
    } catch {
      return '';
    }
  };
  return readdirSync('/proc').filter((pid) => /^\d+$/.test(pid) && commandOf(pid).includes(word));
}

test('nothing is left running, after an exit or a time-out', async () => {
  const { box, inside, outside } = machine();
  const word = `${box.base}/lingers`;
  const probe = `node -e 'child_process.spawn("node", ["-e", "setTimeout(() => {}, 60000)", "${word}"], { detached: true, stdio: "ignore" }).unref(); console.log("started")'`;
  await outside(probe);
  const left = processesWith(word);
  for (const pid of left) process.kill(Number(pid));
  expect(left).toHaveLength(1);

  expect(await inside(probe)).toEqual({ ending: 'passed', output: 'started' });
  await expect.poll(() => processesWith(word)).toEqual([]);
  const slow = await inside(`${probe}; trap '' TERM; sleep 60`, 6);
  expect(slow).toEqual({ ending: 'unclear', output: 'started\nIt was stopped after 6 s.' });
  await expect.poll(() => processesWith(word)).toEqual([]);
});

test('output without end is stopped, and little of it is kept', async () => {
  const { ending, output } = await machine().inside('yes');
  expect([ending, output.length < 7000]).toEqual(['unclear', true]);
});

test('a sandbox that does not start is no failure of the test', async () => {
  const { box, inside } = machine();
  rmSync(join(box.bin, 'bwrap'));
  cpSync('/bin/false', join(box.bin, 'bwrap'));
  expect(await inside('true')).toMatchObject({ ending: 'refused', output: expect.stringContaining('did not start') });
});
