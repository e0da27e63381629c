import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { APPROVE, BUGGY, FILE, FIXED } from '../support/cart.mjs';
import { cartWithBug } from '../support/in-process.mjs';
import { until } from '../support/processes.mjs';

/** Long enough for the watcher to look several times, where the test is that it does nothing. */
const someLooks = () => sleep(1200);

/** A watcher in this process, on a clock that moves only when told to. */
function watchByHand(box) {
  vi.useFakeTimers({ toFake: ['Date'] });
  const stop = new AbortController();
  const { seen, done } = box.begin(['watch'], { signal: stop.signal });
  onTestFinished(async () => {
    stop.abort();
    await done;
    vi.useRealTimers();
  });
  return {
    seen,
    /** The verdict, or the message in its place, that was printed under each time of day. */
    get results() {
      return [...seen.output.matchAll(/^\d\d:\d\d:\d\d\n(?:reviewgate: (.*)|(\S+))/gm)].map(
        ([, message, verdict]) => message ?? verdict,
      );
    },
    sawChanges: (count) => until(() => seen.stderr.match(/a new change is staged/g)?.length === count),
    pass: (seconds) => vi.setSystemTime(Date.now() + seconds * 1000),
  };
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

test('a soft reset, which leaves the index alone, is noticed', async () => {
  const { box } = await cartWithBug({ review: [APPROVE] }, { watch: { quietSeconds: 0 } });
  const watch = watchByHand(box);
  await until(() => watch.results.length === 1);
  box.git('commit', '-qm', 'early', '--no-verify');
  await until(() => watch.seen.stderr.includes('nothing to review now'));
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
