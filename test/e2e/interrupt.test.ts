import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { APPROVE, BLOCK, BUGGY, cartWithBug, FILE, FIX, FIXED } from '../support/cart.mjs';
import { APPLY, stateOf } from '../support/fixing.mjs';
import { isRunning } from '../support/processes.mjs';
import { staged } from '../support/review.mjs';

const SLOW = { delayMs: 60_000 };
const STAGES = {
  review: { calls: 1, script: { review: [SLOW, BLOCK, APPROVE], fix: [FIX] } },
  fix: { calls: 2, script: { review: [BLOCK, APPROVE], fix: [SLOW, FIX] } },
  're-review': { calls: 3, script: { review: [BLOCK, SLOW, APPROVE], fix: [FIX] } },
};

test.each([
  ['SIGINT', 'fix'],
  ['SIGINT', 're-review'],
  ['SIGKILL', 'review'],
  ['SIGKILL', 'fix'],
])('after %s during the %s, all is as before and the next commit is not held up', async (signal, stage) => {
  const { calls, script } = STAGES[stage];
  const { box, critic } = await cartWithBug(script, APPLY);
  box.write({ [FILE]: `${BUGGY}// unstaged\n`, 'notes.txt': 'mine\n' });
  const before = stateOf(box);
  const { child, done } = box.start(['git', 'commit', '-m', 'change']);
  while (critic.calls().length < calls) await sleep(50);
  process.kill(-child.pid, signal);
  await done;
  expect(stateOf(box)).toEqual(before);

  const { pid } = critic.calls().at(-1);
  try {
    expect((await box.commit()).code).toBe(0);
    expect(box.read(FILE)).toBe(`${FIXED}// unstaged\n`);
    if (signal === 'SIGINT') expect(isRunning(pid)).toBe(false);
  } finally {
    if (isRunning(pid)) process.kill(pid, 'SIGKILL');
  }
});

const HANGS = {
  sh: "node -e \"require('fs').writeFileSync(process.env.HOME + '/child', String(process.pid)); setInterval(() => {}, 1000)\"",
};
const childOf = (box) => Number(box.read(`${box.home}/child`));

test('a timeout is named, and ends the reviewer with its children', async () => {
  const { box, critic } = staged({ critic: { review: [HANGS] } }, { timeoutSeconds: 5 });
  const { code, report } = await box.json(['run']);
  expect(report.reviewers[0].error.code).toBe('TIMEOUT');
  expect(code).toBe(3);
  expect([...critic.calls().map(({ pid }) => pid), childOf(box)].filter(isRunning)).toEqual([]);
});

test('Ctrl-C exits 130, leaves no process, and does not hold up the next run', async () => {
  const { box, critic } = staged({ critic: { review: [HANGS, APPROVE] }, spare: { review: [APPROVE] } });
  const { child, done } = box.start(['reviewgate', 'run']);
  await vi.waitFor(() => expect(childOf(box)).toBeGreaterThan(0), 60_000);
  process.kill(-child.pid, 'SIGINT');
  const { code, output } = await done;
  expect(output).toContain('interrupted');
  expect(output).not.toContain('takes over');
  expect(code).toBe(130);
  expect([critic.calls()[0].pid, childOf(box)].filter(isRunning)).toEqual([]);
  expect((await box.json(['run'])).report).toMatchObject({ verdict: 'APPROVE', reviewers: [{ name: 'critic' }] });
});
