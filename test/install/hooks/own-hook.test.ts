import { chmodSync, existsSync, readdirSync, readlinkSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findTool } from '../../support/tools.mjs';
import { HookBench } from './bench.js';

const HOOK = '.git/hooks/pre-commit';

test('installing twice gives one gate on commit and on push, and uninstalling leaves the folder as it was', async () => {
  const box = new HookBench();
  const before = readdirSync(box.path('.git/hooks'));
  await box.install();
  await box.install();
  expect(await box.active()).toEqual([true, true]);
  expect((await box.change({ GATE_EXIT: '1' })).code).toBe(1);
  expect((await box.push()).code).toBe(0);
  const [commit, push, extra] = box.calls();
  expect(commit.args).toEqual(['hook', 'pre-commit']);
  expect(push.args).toEqual(['hook', 'pre-push', 'origin', join(box.base, 'remote.git')]);
  expect(push.stdin).toMatch(/^refs\/heads\/main \w{40} refs\/heads\/main 0{40}\n$/);
  expect(extra).toBeUndefined();

  expect(await box.uninstall()).toEqual(['pre-commit', 'pre-push']);
  expect(readdirSync(box.path('.git/hooks'))).toEqual(before);
  expect(await box.uninstall()).toEqual([]);
});

test('the gate takes the place of the shell, so a signal to the hook is a signal to the gate', async () => {
  const box = new HookBench();
  box.write({ [HOOK]: '#!/bin/sh\nexit 0\n' }, 0o755);
  await box.install();
  await box.exec([box.path(HOOK)]);
  expect(box.calls()[0].ppid).toBe(process.pid);
});

test.each([
  ['sh', '#!/bin/sh\necho earlier >> ~/order\nexit $FAIL\n'],
  ['no shebang', 'echo earlier >> ~/order; exit $FAIL'],
  [
    'node',
    `#!/usr/bin/env node\nrequire('fs').appendFileSync(process.env.HOME + '/order', 'earlier\\n');\nprocess.exit(+process.env.FAIL)`,
  ],
])('an earlier hook (%s) runs first, still blocks, and comes back as it was', async (_, script) => {
  const box = new HookBench();
  box.write({ [HOOK]: script }, 0o750);
  await box.install();
  await box.install();
  expect((await box.change({ FAIL: '0' })).code).toBe(0);
  expect((await box.change({ FAIL: '4' })).code).toBe(1);
  expect((await box.change({ FAIL: '4', REVIEWGATE: '0' })).code).toBe(1);
  expect(box.lines('order')).toEqual(['earlier', 'gate', 'earlier', 'earlier']);
  await box.uninstall();
  expect(box.read(HOOK)).toBe(script);
  expect(statSync(box.path(HOOK)).mode & 0o777).toBe(0o750);
  expect(existsSync(box.path('.git/hooks.before-reviewgate'))).toBe(false);
});

test('an earlier hook that is a link, and goes by its own name and folder, still works', async () => {
  const box = new HookBench();
  const dispatch = '#!/bin/sh\nfor part in "$0".d/*; do sh "$part"; done\nsh "$(dirname "$0")/../../tools/last"\n';
  box.write({ 'tools/dispatch': dispatch, 'tools/last': 'echo last >> ~/order' }, 0o755);
  for (const hook of ['pre-commit', 'pre-push']) symlinkSync('../../tools/dispatch', box.path(`.git/hooks/${hook}`));
  await box.install(['pre-commit']);
  box.write({ [`${HOOK}.d/1`]: 'echo commit >> ~/order', '.git/hooks/pre-push.d/1': 'echo push >> ~/order' });
  await box.change();
  await box.install(['pre-push']);
  await box.push();
  expect(box.lines('order')).toEqual(['commit', 'last', 'gate', 'push', 'last', 'gate']);
  await box.uninstall();
  expect(readlinkSync(box.path('.git/hooks/pre-push'))).toBe('../../tools/dispatch');
  expect(box.read(`${HOOK}.d/1`)).toContain('commit');
});

test('a hook with no earlier one does not take the link to itself for one', async () => {
  const box = new HookBench();
  box.write({ [HOOK]: '#!/bin/sh\n' }, 0o755);
  await box.install();
  await box.change();
  await box.push();
  expect(box.lines('order')).toEqual(['gate', 'gate']);
});

test('an earlier hook that was switched off stays off', async () => {
  const box = new HookBench();
  box.write({ [HOOK]: '#!/bin/sh\nexit 1\n' }, 0o644);
  await box.install();
  expect((await box.change()).code).toBe(0);
});

test('an earlier pre-push hook and the gate each get the whole of stdin', async () => {
  const box = new HookBench();
  box.write({ '.git/hooks/pre-push': '#!/bin/sh\ncat > ~/refs\n' }, 0o755);
  await box.install();
  box.git('branch', 'a$b`c`');
  await box.push(['--all']);
  expect(box.lines('refs')).toHaveLength(2);
  expect(box.calls()[0].stdin).toBe(box.read(join(box.home, 'refs')));
  await box.push(['--all']);
  expect(box.calls()[1].stdin).toBe('');
});

test('when another tool has overwritten the gate, neither its hook nor the earlier one is lost', async () => {
  const box = new HookBench();
  box.write({ [HOOK]: 'first' }, 0o755);
  await box.install();
  box.write({ [HOOK]: 'second' });
  expect((await box.status())[0]).toMatchObject({ active: false, mend: 'reviewgate install' });
  await box.install();
  await box.uninstall();
  const kept = readdirSync(box.path('.git/hooks')).filter((name) => /^pre-commit(?!\.sample)/.test(name));
  expect(kept.map((name) => box.read(`.git/hooks/${name}`))).toEqual(['second', 'first']);
});

test('a hook that has lost its executable bit is not active', async () => {
  const box = new HookBench();
  await box.install();
  chmodSync(box.path(HOOK), 0o644);
  expect((await box.status())[0]).toMatchObject({ active: false, mend: `chmod +x ${box.path(HOOK)}` });
});

test('REVIEWGATE=0 starts no Node, prints a line and leaves a record, in a later worktree too', async () => {
  const box = new HookBench();
  await box.install();
  box.git('worktree', 'add', '-q', '../other');
  const commit = (env) => box.commit(['--allow-empty'], { cwd: '../other', env });
  expect((await commit({ REVIEWGATE: '0' })).stderr).toBe('reviewgate: pre-commit skipped (REVIEWGATE=0)\n');
  expect(box.calls()).toEqual([]);
  expect(box.read('.git/reviewgate/skips.log')).toMatch(/^1\t\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ\tpre-commit\n$/);
  expect((await commit({ GATE_EXIT: '1' })).code).toBe(1);
});

test("with a GUI client's PATH, and the gate's state cleared, it finds Node and names the CLIs' folder", async () => {
  const box = new HookBench();
  const clis = join(box.base, 'my clis');
  box.write({ [join(clis, 'codex')]: '' }, 0o755);
  box.env.PATH += `:${clis}`;
  await box.install(undefined, [{ name: 'codex', type: 'codex', family: 'openai', settings: {} }]);
  rmSync(box.path('.git/reviewgate'), { recursive: true });
  const bare = join(box.base, 'models');
  symlinkSync(findTool('git'), join(bare, 'git'));
  expect((await box.change({ PATH: bare })).code).toBe(0);
  expect(box.calls()[0].env.REVIEWGATE_PATH.split(':')).toContain(clis);
});

test('a program that has moved is found in node_modules, then on PATH; one that is gone fails loudly', async () => {
  const box = new HookBench();
  await box.install();
  const gate = box.read(box.gate);
  const [local, global] = [box.path('node_modules/.bin/reviewgate'), join(box.bin, 'reviewgate')];
  box.write({ [HOOK]: box.read(HOOK).replace(/^node=.*/m, 'node=/gone/node') });
  rmSync(box.gate);
  rmSync(global);
  for (const path of [local, global]) {
    box.write({ [path]: gate }, 0o755);
    expect((await box.change()).code).toBe(0);
    rmSync(path);
  }
  expect(box.calls()).toHaveLength(2);
  box.write({ [HOOK]: box.read(HOOK).replace(/^folders=.*/m, `folders=${box.bin}`) });
  const result = await box.change();
  expect(result.code).toBe(1);
  expect(result.stderr).toContain('NOT REVIEWED: reviewgate is no longer where it was installed');
});
