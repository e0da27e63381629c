// The platform layer, on whichever system runs this. It needs only Node, so that it can be bundled and run under Wine.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { after, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { runCommands } from '../../src/checks/commands.js';
import { writeAtomic } from '../../src/core/atomic.js';
import { tryLock, waitForLock } from '../../src/core/lock.js';
import { startDetached, startOrphan } from '../../src/core/platform/detached.js';
import { linkOrCopy, unlink } from '../../src/core/platform/files.js';
import { lifeOf, processName } from '../../src/core/platform/liveness.js';
import { runProcess } from '../../src/core/platform/process-group.js';
import { findExecutable, windowsProgram } from '../../src/core/platform/programs.js';
import { inFolder, projectScript } from '../../src/core/platform/spelling.js';
import { runGit, startGit } from '../../src/git/run.js';
import { linkDependencies } from '../../src/git/scratch/dependencies.js';

const windows = process.platform === 'win32';
const base = fs.realpathSync.native(fs.mkdtempSync(join(tmpdir(), 'layer test-')));
after(() => fs.rmSync(base, { recursive: true, force: true, maxRetries: 10 }));

/** A new folder that holds `files`. */
function folderWith(files = {}) {
  const dir = fs.mkdtempSync(join(base, 'f-'));
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(dir, name)), { recursive: true });
    fs.writeFileSync(join(dir, name), text, { mode: 0o755 });
  }
  return dir;
}

const nodeFolder = windows ? dirname(process.execPath) : folderWith();
if (!windows) fs.symlinkSync(process.execPath, join(nodeFolder, 'node'));

/** Windows spells it `Path`. The two relative entries are the current folder. */
const envWith = (...folders) => ({
  [windows ? 'Path' : 'PATH']: ['.', '', ...folders, nodeFolder].join(delimiter),
  ...(windows && { SystemRoot: process.env.SystemRoot, PATHEXT: '.COM;.EXE;.BAT;.CMD;.JS' }),
});
const run = (command, cwd, env, more) => runProcess({ command, cwd, env, timeoutMs: 60_000, ...more });

async function until(isDone) {
  for (let tries = 0; !isDone(); tries++) {
    assert.ok(tries < 600, `never came true: ${isDone}`);
    await sleep(50);
  }
}

/** Code under review that brings programs of its own. Each leaves the file `ran` if it is started. */
function hostileCheckout() {
  const names = ['git', 'node', 'model'];
  const decoy = windows ? '@echo x> ran\r\n' : '#!/bin/sh\necho x > ran\n';
  const dir = folderWith(Object.fromEntries(names.map((name) => [windows ? `${name}.bat` : name, decoy])));
  if (windows) fs.copyFileSync(process.execPath, join(dir, 'git.exe'));
  return dir;
}

const ECHO = '#!/usr/bin/env -S node --no-warnings\nconsole.log(JSON.stringify(process.argv.slice(2)));\n';
const AWKWARD = ['a b', '"quoted"', '%Path%', 'x & echo y', 'two\nlines', 'end\\', 'z'.repeat(9000)];
const SHIMS = {
  npm: { 'model.cmd': '@ECHO off\r\nSET dp0=%~dp0\r\nnode  "%dp0%\\node_modules\\model\\cli.js" %*\r\n', model: '' },
  pnpm: { 'model.CMD': '@SETLOCAL\r\n@node  "%~dp0\\node_modules\\model\\cli.js" %*\r\n' },
  Yarn: {
    'model.cmd': '@"%~dp0\\node_modules\\.bin\\model.cmd"   %*\r\n',
    'node_modules/.bin/model.cmd': '@node  "%~dp0\\..\\model\\cli.js" %*\r\n',
  },
};

test('git is never taken from the folder that it runs in', async () => {
  const place = { root: hostileCheckout(), env: envWith() };
  await assert.rejects(runGit(place, ['--version']), /git was not found/);
  assert.throws(() => startGit(place, ['--version']), /git was not found/);
  assert.equal((await run(['git', '--version'], place.root, place.env)).spawnError, 'ENOENT');
  assert.equal(fs.existsSync(join(place.root, 'ran')), false);
});

test('git is found in a folder whose name has spaces and brackets', async () => {
  const bin = join(folderWith(), 'Program Files (x86)');
  fs.mkdirSync(bin);
  if (windows) fs.copyFileSync(process.execPath, join(bin, 'git.exe'));
  else fs.symlinkSync(process.execPath, join(bin, 'git'));
  const { stdout } = await runGit({ root: hostileCheckout(), env: envWith(bin) }, ['--version']);
  assert.equal(stdout.toString().trim(), process.version);
});

for (const [way, files] of Object.entries(windows ? SHIMS : { 'a script': { model: ECHO } })) {
  test(`a model installed by ${way} gets its arguments whole, and Node does not come from the checkout`, async () => {
    const cwd = hostileCheckout();
    const bin = folderWith({ ...files, 'node_modules/model/cli.js': ECHO });
    const result = await run(['model', ...AWKWARD], cwd, envWith(bin));
    assert.deepEqual(JSON.parse(result.stdout), AWKWARD);
    assert.equal(fs.existsSync(join(cwd, 'ran')), false);
  });
}

/** A hand-written wrapper around `script`, which sets a variable first. */
function wrapped(script) {
  const wrapper = windows
    ? { 'model.cmd': '@set ACCOUNT=second\r\n@node "%~dp0\\node_modules\\cli.js" %*\r\n' }
    : { model: '#!/bin/sh\nACCOUNT=second node "$(command -p dirname "$0")/node_modules/cli.js" "$@"\nexit $?\n' };
  return folderWith({ ...wrapper, 'node_modules/cli.js': script });
}

test('a hand-written wrapper runs as it is', async () => {
  const bin = wrapped("console.log(process.env.ACCOUNT, require('fs').readFileSync(0, 'utf8'))");
  const result = await run(['model'], folderWith(), envWith(bin), { input: 'the prompt' });
  assert.equal(result.stdout.trim(), 'second the prompt');
});

test('an argument that a wrapper cannot take is a failure to start, and no crash', async () => {
  const { spawnError } = await run(['model', 'two\nlines'], base, envWith(wrapped('')));
  assert.equal(spawnError, windows ? 'EINVAL' : null);
});

const HANG = 'console.log(process.pid); setInterval(() => {}, 1000);';

test('a model behind a shim does not outlive its time-out', async () => {
  const script = `#!/usr/bin/env node\n${HANG}`;
  const bin = folderWith(windows ? { ...SHIMS.npm, 'node_modules/model/cli.js': script } : { model: script });
  const { ended, stdout } = await run(['model'], base, envWith(bin), { timeoutMs: 5000 });
  assert.equal(ended, 'timeout');
  assert.ok(Number(stdout) > 0);
  await until(() => lifeOf(processName(Number(stdout))) === 'gone');
});

// Started as `taskkill.exe /pid <id> /t /f`, a copy of Node takes `/pid` for its script.
const TASKKILL = `const [id, ...flags] = process.argv.slice(2);
  const table = require('child_process').execFileSync('wmic', ['process', 'get', 'ParentProcessId,ProcessId']);
  const pairs = [...table.toString('utf16le').matchAll(/(\\d+) +(\\d+)/g)];
  const tree = (pid) => [pid, ...pairs.filter(([, parent]) => parent === pid).flatMap((pair) => tree(pair[2]))];
  for (const pid of flags.includes('/t') ? tree(id) : [id]) process.kill(Number(pid));`;

/** Wine 8's taskkill has no `/t`. There, and only there, this imitates it. */
function supplyTaskkill(t) {
  const help = spawnSync(windowsProgram('taskkill.exe'), ['/?'], { encoding: 'utf8' }).stdout;
  if (/\/t\b/i.test(help)) return;
  t.diagnostic('taskkill /t is imitated');
  const { SystemRoot } = process.env;
  process.env.SystemRoot = folderWith({ 'System32/taskkill.exe': '' });
  fs.copyFileSync(process.execPath, windowsProgram('taskkill.exe'));
  fs.writeFileSync('/pid.js', TASKKILL);
  t.after(() => Object.assign(process.env, { SystemRoot }));
}

test('ending a wrapper ends what it started', async (t) => {
  const env = envWith(wrapped(HANG));
  if (windows) supplyTaskkill(t);
  const { ended, stdout } = await run(['model'], base, env, { stopWhen: () => true });
  assert.equal(ended, 'stopped');
  assert.ok(Number(stdout) > 0);
  await until(() => lifeOf(processName(Number(stdout))) === 'gone');
});

test('a script that Windows would hand to its own script host is no program', () => {
  assert.equal(findExecutable('model', envWith(folderWith({ 'model.js': '' }))), null);
});

test("a check runs a project's wrapper script, in a folder with a space", async () => {
  const cwd = folderWith({ 'a b/mvnw': '#!/bin/sh\necho unix $1\n', 'a b/mvnw.cmd': '@echo windows %1\r\n' });
  const command = inFolder('a b', `${projectScript('mvnw', (name) => fs.existsSync(join(cwd, 'a b', name)))} test`);
  const [result] = await runCommands([command], { cwd, env: envWith(), timeoutMs: 60_000 });
  assert.deepEqual([result.passed, result.output], [true, windows ? 'windows test' : 'unix test']);
});

for (const start of [startDetached, startOrphan]) {
  test(`${start.name} gives the id of the process, which is known to live until it ends`, async () => {
    const cwd = folderWith({
      'wait.js': `const fs = require('fs'); fs.writeFileSync('new', String(process.pid)); fs.renameSync('new', 'pid');
        setInterval(() => fs.existsSync('stop') && process.exit(), 20);`,
    });
    const pid = start([process.execPath, 'wait.js'], { cwd, env: envWith() });
    const name = processName(pid);
    await until(() => fs.existsSync(join(cwd, 'pid')));
    const life = lifeOf(name);
    fs.writeFileSync(join(cwd, 'stop'), '');
    assert.equal(Number(fs.readFileSync(join(cwd, 'pid'), 'utf8')), pid);
    assert.equal(life, name.endsWith('-') ? 'unsure' : 'alive');
    await until(() => lifeOf(name) === 'gone');
  });
}

const AN_HOUR_AGO = new Date(Date.now() - 3_600_000);

test('a lock whose holder died is taken, though its id is in use again', async () => {
  for (const started of ['', '1']) {
    const holder = `${process.ppid}-${started}-ab`;
    const path = join(folderWith({ [`lock/${holder}`]: '' }), 'lock');
    fs.utimesSync(join(path, holder), AN_HOUR_AGO, AN_HOUR_AGO);
    const lock = await waitForLock(path, AbortSignal.timeout(30_000));
    assert.equal(lock.wasStale, true);
    lock.release();
  }
});

test('a holder keeps its lock when the machine wakes from sleep', async () => {
  const path = join(folderWith(), 'lock');
  const lock = tryLock(path);
  fs.utimesSync(join(path, fs.readdirSync(path)[0]), AN_HOUR_AGO, AN_HOUR_AGO);
  await assert.rejects(waitForLock(path, AbortSignal.timeout(4500)), /abort/i);
  lock.release();
  assert.equal(tryLock(path).wasStale, false);
});

for (const [what, change, left] of [
  ['replaced', (path) => writeAtomic(path, 'new'), ['new']],
  ['removed', unlink, []],
]) {
  test(`a file that another program has open for a moment is ${what}`, async () => {
    const dir = folderWith({ file: 'old' });
    // On Windows this flag of libuv's opens a file as most programs do: shared with nobody.
    const hold = `require('fs').openSync('file', ${windows ? 0x10000000 : 0}); console.log(); setTimeout(() => {}, 700);`;
    const holder = spawn(process.execPath, ['-e', hold], { cwd: dir });
    await once(holder.stdout, 'data');
    if (windows) assert.throws(() => fs.unlinkSync(join(dir, 'file')), /EBUSY|EPERM/);
    change(join(dir, 'file'));
    assert.deepEqual(
      fs.readdirSync(dir).map((name) => fs.readFileSync(join(dir, name), 'utf8')),
      left,
    );
    await once(holder, 'close');
  });
}

test('a read-only file is replaced, as a lockable one of Git LFS is', () => {
  const file = join(folderWith({ file: 'old' }), 'file');
  fs.chmodSync(file, 0o444);
  writeAtomic(file, 'new', 0o444);
  assert.deepEqual([fs.readFileSync(file, 'utf8'), fs.statSync(file).mode & 0o200], ['new', 0]);
});

test('a file and a folder can be read through their links, and removing those leaves them', () => {
  const [from, to] = [folderWith({ file: 'one', 'folder/inner': 'two' }), folderWith()];
  const read = (dir) => ['file', 'folder/inner'].map((name) => fs.readFileSync(join(dir, name), 'utf8'));
  for (const name of ['file', 'folder']) linkOrCopy(join(from, name), join(to, name));
  assert.deepEqual(read(to), ['one', 'two']);
  fs.rmSync(to, { recursive: true });
  assert.deepEqual(read(from), ['one', 'two']);
});

test("a virtual environment in Windows' layout leads to the checkout, not to the work tree", () => {
  const [root, dir] = [folderWith({ '.venv/pyvenv.cfg': 'home', 'node_modules/.bin/tool.cmd': 'tool' }), folderWith()];
  const naming = (folder) => ({
    '.venv/Scripts/activate.bat': `set VIRTUAL_ENV=${join(folder, '.venv')}`,
    '.venv/Lib/site-packages/app.pth': join(folder, 'src'),
    '.venv/Lib/site-packages/__editable___app.py': `MAPPING = ${JSON.stringify(join(folder, 'app'))}`,
  });
  for (const [name, text] of Object.entries(naming(root))) writeAtomic(join(root, name), text);
  linkDependencies({ repo: { root }, dir, entries: [{ path: 'a.py' }] });
  const wanted = { ...naming(dir), '.venv/pyvenv.cfg': 'home', 'node_modules/.bin/tool.cmd': 'tool' };
  for (const [name, text] of Object.entries(wanted)) assert.equal(fs.readFileSync(join(dir, name), 'utf8'), text);
});
