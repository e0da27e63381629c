// The built program behind real git hooks. This file also runs on macOS and Windows: it uses only git and Node.
import { spawn } from 'node:child_process';
import { existsSync, readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUG, BUGGY, cartWithBug, FILE, FIX, FIXED } from '../support/cart.mjs';
import { addRemote, fileAt, rolesOf } from '../support/fixing.mjs';
import { isRunning, until } from '../support/processes.mjs';
import { laneSandbox } from './machine.mjs';

const BLOCKS_THE_BUG = { review: [{ when: `+  ${BUG.evidence}`, ...BLOCK }, APPROVE], fix: [FIX] };

const installed = (script = BLOCKS_THE_BUG, mode = 'off') => cartWithBug(script, { fix: { mode } }, laneSandbox());

async function exits(code, running) {
  const result = await running;
  expect(result.code, result.output).toBe(code);
  return result;
}

function withOrigin(box) {
  const push = addRemote(box);
  box.git('push', '-qu', '--no-verify', 'origin', 'main');
  return { push, pushed: () => fileAt(box, box.git('ls-remote', 'origin', 'main').split('\t')[0]) };
}

test('install keeps an earlier hook running, and uninstall gives it back', async () => {
  const box = laneSandbox();
  const earlier = '#!/bin/sh\necho the earlier hook ran\n';
  box.write({ '.git/hooks/pre-commit': earlier }, 0o755);
  const hooks = () => readdirSync(box.path('.git/hooks')).sort();
  const before = hooks();
  await cartWithBug({ review: [APPROVE] }, {}, box);
  const { push, pushed } = withOrigin(box);
  expect((await exits(0, box.commit())).output).toMatch(/the earlier hook ran.*APPROVE/s);
  await exits(0, push());
  expect(pushed()).toBe(BUGGY);

  await exits(0, box.reviewgate(['uninstall']));
  expect([hooks(), box.read('.git/hooks/pre-commit')]).toEqual([before, earlier]);
});

test('install records Node by its full path', async () => {
  const { box } = await installed();
  expect(box.read('.git/reviewgate/run')).toMatch(/^node='?(\w:)?\//m);
});

test('a good commit passes, read from what is staged', async () => {
  const { box, critic } = await installed({ review: [{ ...APPROVE, read: [FILE] }] });
  box.stage({ [FILE]: FIXED });
  box.write({ [FILE]: BUGGY });
  expect((await exits(0, box.commit())).output).toContain('APPROVE');
  expect(critic.calls().map(({ files }) => files[FILE])).toEqual([FIXED]);
  expect([fileAt(box, 'HEAD'), box.read(FILE)]).toEqual([FIXED, BUGGY]);
});

test('a bad commit is blocked and stays staged', async () => {
  const { box } = await installed();
  expect((await exits(1, box.commit())).output).toContain(BUG.title);
  expect([fileAt(box, 'HEAD'), fileAt(box, '')]).toEqual([BEFORE, BUGGY]);
});

test('a fix is reviewed and goes into the commit', async () => {
  const { box, critic } = await installed(BLOCKS_THE_BUG, 'apply');
  await exits(0, box.commit());
  expect(rolesOf(critic)).toEqual(['review', 'challenge', 'fix', 'review']);
  expect([fileAt(box, 'HEAD'), box.git('status', '--porcelain')]).toEqual([FIXED, '']);
});

test('undo takes a fix back, and both keep an unstaged edit', async () => {
  const { box } = await installed();
  const edit = '// Not staged.\n';
  box.write({ [FILE]: BUGGY + edit });
  await exits(0, box.reviewgate(['run', '--fix']));
  expect([fileAt(box, ''), box.read(FILE)]).toEqual([FIXED, FIXED + edit]);
  await exits(0, box.reviewgate(['undo']));
  expect([fileAt(box, ''), box.read(FILE)]).toEqual([BUGGY, BUGGY + edit]);
});

test('a push stops a bad commit that skipped the hook, and takes a passed one', async () => {
  const { box } = await installed();
  const { push, pushed } = withOrigin(box);
  await exits(0, box.commit(['--no-verify']));
  expect((await exits(1, push())).output).toContain(BUG.title);
  expect(pushed()).toBe(BEFORE);

  box.stage({ [FILE]: FIXED });
  await exits(0, box.commit(['--amend']));
  await exits(0, push());
  expect(pushed()).toBe(FIXED);
});

test('in the background a worker reviews the commit, and the push takes its verdict', async () => {
  const { box, critic } = await installed();
  const { push, pushed } = withOrigin(box);
  await exits(0, box.reviewgate(['install', '--background']));
  onTestFinished(() => box.reviewgate(['cancel']));
  const states = async (code) =>
    (await exits(code, box.json(['status', '--wait']))).report.commits.map(({ state }) => state);

  await exits(0, box.commit());
  // `status --wait` would itself review a commit that no worker took.
  await expect.poll(() => critic.calls().length, { timeout: 60_000 }).toBeGreaterThan(0);
  expect(await states(1)).toEqual(['blocked']);
  await exits(1, push());
  expect(pushed()).toBe(BEFORE);

  box.stage({ [FILE]: FIXED });
  await exits(0, box.commit());
  expect(await states(0)).toEqual(['passed', 'passed']);
  await exits(0, push());
  expect([pushed(), critic.calls('review').length]).toEqual([FIXED, 2]);
});

test('the lock of a killed review does not hang the next commit when its pid is in use again', async () => {
  const { box, critic } = await installed({ review: [{ delayMs: 120_000 }, APPROVE] });
  const killed = box.commit();
  await until(() => critic.calls().length > 0);
  const locks = box.path('.git/reviewgate/locks');
  const lock = join(
    locks,
    readdirSync(locks).find((name) => name.startsWith('review-')),
  );
  const [holder] = readdirSync(lock);
  process.kill(Number.parseInt(holder, 10), 'SIGKILL');
  try {
    process.kill(critic.calls()[0].pid, 'SIGKILL');
  } catch {
    // It went with the hook.
  }
  await killed;

  // Some systems tell when a process started only to the second.
  await sleep(1100);
  const stranger = spawn(process.execPath, ['-e', 'process.stdin.resume()']);
  onTestFinished(() => stranger.kill());
  renameSync(join(lock, holder), join(lock, holder.replace(/^\d+/, stranger.pid)));

  await exits(0, box.commit());
  expect([critic.calls().length, existsSync(lock), isRunning(stranger.pid)]).toEqual([2, false, true]);
});
