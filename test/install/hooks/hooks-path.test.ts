import { existsSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { HookBench } from './bench.js';

function withTrackedHook(script) {
  const box = new HookBench();
  box.write({ '.githooks/pre-commit': script }, 0o755);
  box.git('add', '.');
  box.git('commit', '-qm', 'hooks');
  box.git('config', 'core.hooksPath', '.githooks');
  return box;
}

test.each([
  ['a plain last line', '#!/bin/sh\necho theirs >> ~/order\ntest -z "$FAIL"\n'],
  ['no final newline', '#!/bin/sh\necho theirs >> ~/order\ntest -z "$FAIL"'],
  ['exit', '#!/usr/bin/env bash\nset -e\necho theirs >> ~/order\n[[ -n $FAIL ]] && exit 1\nexit 0\n'],
  ['cd and exec', '#!/bin/sh\necho theirs >> ~/order\ncd /\nexec test -z "$FAIL"\n'],
])('a tracked script with %s runs first, still blocks, and is restored', async (_, script) => {
  const box = withTrackedHook(script);
  await box.install();
  await box.install();
  expect(box.read('.githooks/pre-commit') + box.read('.githooks/pre-push')).not.toContain(box.base);
  expect((await box.change()).code).toBe(0);
  expect((await box.change({ FAIL: '1' })).code).toBe(1);
  expect((await box.commit([], { env: { GATE_EXIT: '1' } })).code).toBe(1);
  expect(box.lines('order')).toEqual(['theirs', 'gate', 'theirs', 'theirs', 'gate']);
  await box.uninstall();
  expect(box.git('status', '--porcelain', '.githooks')).toBe('');
  expect(box.git('config', 'core.hooksPath')).toBe('.githooks');
});

test('a teammate who never ran install is gated from PATH, and without reviewgate gets one line', async () => {
  const box = withTrackedHook('#!/bin/sh\n');
  await box.install();
  rmSync(box.path('.git/reviewgate'), { recursive: true });
  rmSync(join(box.bin, 'reviewgate'));
  const without = await box.change();
  expect(without).toMatchObject({ code: 0, stderr: 'reviewgate is off or not installed, so this was not reviewed\n' });
  symlinkSync(box.gate, join(box.bin, 'reviewgate'));
  expect((await box.change({ REVIEWGATE: '0' })).code).toBe(0);
  expect((await box.change({ GATE_EXIT: '1' })).code).toBe(1);
  expect(box.calls().map(({ args }) => args)).toEqual([['hook', 'pre-commit']]);
});

test('.git/hooks as a link to a tracked folder gets no path of this machine', async () => {
  const box = withTrackedHook('#!/bin/sh\n');
  box.git('config', '--unset', 'core.hooksPath');
  rmSync(box.path('.git/hooks'), { recursive: true });
  symlinkSync('../.githooks', box.path('.git/hooks'));
  await box.install();
  expect(box.read('.githooks/pre-commit')).not.toContain(box.base);
  expect((await box.change({ GATE_EXIT: '1' })).code).toBe(1);
});

test('a tracked hook in another language is left alone, and the user is told what to add', async () => {
  const box = withTrackedHook('#!/usr/bin/env node\n');
  await box.install();
  expect(box.read('.githooks/pre-commit')).toBe('#!/usr/bin/env node\n');
  expect((await box.status())[0]).toMatchObject({
    active: false,
    mend: expect.stringContaining('reviewgate pre-commit'),
  });
});

test('a global hooks folder is not written to; the line that is offered gates this repository alone', async () => {
  const box = new HookBench();
  const shared = join(box.home, 'hooks');
  box.write({ [join(shared, 'post-commit')]: '#!/bin/sh\n' }, 0o755);
  box.git('config', '--global', 'core.hooksPath', shared);
  await box.install();
  expect(readdirSync(shared)).toEqual(['post-commit']);
  expect(box.read('.git/config')).not.toContain('hooksPath');
  const [{ active, mend }] = await box.status();
  expect(active).toBe(false);

  box.write({ [join(shared, 'pre-commit')]: `#!/bin/sh\n${mend.split('\n')[1]}\n` }, 0o755);
  expect(await box.active()).toEqual([true, false]);
  expect((await box.change({ GATE_EXIT: '1' })).code).toBe(1);
  box.git('init', '-q', '../other');
  expect((await box.commit(['--allow-empty'], { cwd: '../other', env: { GATE_EXIT: '1' } })).code).toBe(0);
  await box.uninstall();
  expect((await box.change({ GATE_EXIT: '1' })).code).toBe(0);
});

test('hooks that are switched off are an error, and nothing is written', async () => {
  const box = new HookBench();
  box.git('config', 'core.hooksPath', '/dev/null');
  await expect(box.install()).rejects.toThrow('git hooks are switched off');
  expect(existsSync(box.path('.git/reviewgate'))).toBe(false);
});

test("the hooksPath that Gemini's shell blanks does not mislead install", async () => {
  const box = new HookBench();
  Object.assign(box.env, { GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'core.hooksPath', GIT_CONFIG_VALUE_0: '' });
  await box.install();
  expect(await box.active()).toEqual([true, true]);
  expect(existsSync(box.path('.git/hooks/pre-commit'))).toBe(true);
});

test('a tracked script that serves several hooks through links is left alone', async () => {
  const box = withTrackedHook('#!/bin/sh\n');
  box.write({ '.githooks/dispatch': '#!/bin/sh\n' }, 0o755);
  symlinkSync('dispatch', box.path('.githooks/pre-push'));
  await box.install();
  expect(box.read('.githooks/dispatch')).toBe('#!/bin/sh\n');
  expect(await box.active()).toEqual([true, false]);
});
