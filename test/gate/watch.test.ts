import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { watchIndex } from '../../src/workflows/watch.js';
import { APPROVE, BLOCK, BUGGY, cartWithBug, FILE, FIXED } from '../support/cart.mjs';
import { isRunning } from '../support/processes.mjs';

async function until(isDone) {
  while (!isDone()) await sleep(20);
}

/** Long enough for the watcher to look several times, where the test is that it does nothing. */
const someLooks = () => sleep(700);

/** A watcher in this process, on a clock that moves only when told to. */
function watchByHand(box) {
  vi.useFakeTimers({ toFake: ['Date'] });
  const stop = new AbortController();
  const notes = [];
  const results = [];
  const onProgress = ({ who }) => notes.push(who);
  const host = { cwd: box.dir, env: box.env, signal: stop.signal, trigger: 'watch', person: null, onProgress };
  const done = watchIndex(host, {}, async (result) => void results.push(result.report?.verdict ?? result.message));
  onTestFinished(async () => {
    stop.abort();
    await done;
    vi.useRealTimers();
  });
  return {
    results,
    notes,
    sawChanges: (count) => until(() => notes.filter((note) => note === 'a new change is staged').length === count),
    pass: (seconds) => vi.setSystemTime(Date.now() + seconds * 1000),
  };
}

function startWatch(box) {
  const watch = box.start(['reviewgate', 'watch']);
  onTestFinished(() => void watch.child.kill());
  return watch;
}

test('only an index that has been still is reviewed, and `git status` does not disturb it', async () => {
  const { box, critic } = await cartWithBug({ review: [APPROVE] }, { watch: { quietSeconds: 10 } });
  const watch = watchByHand(box);
  await watch.sawChanges(1);
  watch.pass(9);
  box.stage({ [FILE]: FIXED });
  await watch.sawChanges(2);
  watch.pass(9);
  box.write({ [FILE]: FIXED });
  box.git('status');
  await someLooks();
  expect(critic.calls()).toEqual([]);

  watch.pass(1);
  await until(() => watch.results.length > 0);
  expect(watch.results).toEqual(['APPROVE']);
  expect(critic.calls().map(({ prompt }) => prompt.includes('a + b, 0'))).toEqual([true]);
});

test('a review that has gone stale is cancelled, and its model ended', async () => {
  const review = [{ ...BLOCK, delayMs: 100_000 }, APPROVE];
  const { box, critic } = await cartWithBug({ review }, { watch: { quietSeconds: 0 } });
  const watch = watchByHand(box);
  await until(() => critic.calls().length > 0);
  box.stage({ [FILE]: FIXED });
  await until(() => watch.results.length > 0);
  expect(watch.results).toEqual(['APPROVE']);
  expect(watch.notes).toContain('the review was cancelled');
  expect(isRunning(critic.calls()[0].pid)).toBe(false);
});

test('a soft reset, which leaves the index alone, is noticed', async () => {
  const { box } = await cartWithBug({ review: [APPROVE] }, { watch: { quietSeconds: 0 } });
  const watch = watchByHand(box);
  await until(() => watch.results.length === 1);
  box.git('commit', '-qm', 'early', '--no-verify');
  await until(() => watch.notes.includes('nothing to review now'));
  box.git('reset', '--soft', 'HEAD^');
  await until(() => watch.results.length === 2);
  expect(watch.results).toEqual(['APPROVE', 'APPROVE']);
});

test('past the hourly cap only known verdicts are shown, and the rest waits for the hour', async () => {
  const { box, critic } = await cartWithBug({ review: [APPROVE] }, { watch: { quietSeconds: 0, callsPerHour: 1 } });
  const watch = watchByHand(box);
  for (const [at, text] of [BUGGY, FIXED, BUGGY, FIXED].entries()) {
    box.stage({ [FILE]: text });
    await until(() => watch.results.length > at);
  }
  const paused = expect.stringMatching(/watch\.callsPerHour \(1\) is used up, so reviews pause until \d\d:/);
  watch.pass(3599);
  await someLooks();
  expect([watch.results, critic.calls().length]).toEqual([['APPROVE', paused, 'APPROVE', paused], 1]);
  expect((await box.reviewgate(['log'])).output).not.toMatch(/NOT REVIEWED/i);

  watch.pass(1);
  await until(() => watch.results.length === 5);
  expect([watch.results[4], critic.calls().length]).toEqual(['APPROVE', 2]);
});

test('a commit joins the review under way, and a commit after a review makes no call', async () => {
  const { box } = await cartWithBug({}, { watch: { quietSeconds: 0 }, challenge: false });
  const go = `${box.base}/go`;
  const critic = box.model('critic', {
    review: [{ ...BLOCK, sh: `until [ -e '${go}' ]; do sleep 0.05; done` }, APPROVE],
  });
  const watch = startWatch(box);
  await until(() => critic.calls().length > 0);
  const commit = box.start(['git', 'commit', '-m', 'change']);
  await until(() => commit.seen.output.includes('already under way'));
  box.write({ [go]: '' });
  expect(await commit.done).toMatchObject({ code: 1, output: expect.stringContaining('Total throws') });
  expect(critic.calls()).toHaveLength(1);

  box.stage({ [FILE]: FIXED });
  await until(() => watch.seen.stdout.includes('APPROVE'));
  expect(await box.commit()).toMatchObject({ code: 0, output: expect.stringContaining('cached') });
  expect(critic.calls()).toHaveLength(2);

  watch.child.kill('SIGINT');
  expect(await watch.done).toMatchObject({ code: 130, stdout: expect.stringMatching(/Total throws.*APPROVE/s) });
});

test('a commit that has joined a watcher reviews by itself when the watcher is stopped', async () => {
  const review = [{ ...BLOCK, delayMs: 100_000 }, APPROVE];
  const { box, critic } = await cartWithBug({ review }, { watch: { quietSeconds: 0 } });
  const watch = startWatch(box);
  await until(() => critic.calls().length > 0);
  const commit = box.start(['git', 'commit', '-m', 'change']);
  await until(() => commit.seen.output.includes('already under way'));
  watch.child.kill('SIGINT');
  expect([(await watch.done).code, (await commit.done).code, critic.calls().length]).toEqual([130, 0, 2]);
  expect(isRunning(critic.calls()[0].pid)).toBe(false);
});
