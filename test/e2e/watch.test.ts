import { expect, onTestFinished, test } from 'vitest';
import { APPROVE, BLOCK, cartWithBug, FILE, FIXED } from '../support/cart.mjs';
import { isRunning, until } from '../support/processes.mjs';

function startWatch(box) {
  const watch = box.start(['reviewgate', 'watch']);
  onTestFinished(() => void watch.child.kill());
  return watch;
}

test('a review that has gone stale is cancelled, and its model ended', async () => {
  const review = [{ ...BLOCK, delayMs: 100_000 }, APPROVE];
  const { box, critic } = await cartWithBug({ review }, { watch: { quietSeconds: 0 } });
  const watch = startWatch(box);
  await until(() => critic.calls().length > 0);
  box.stage({ [FILE]: FIXED });
  await until(() => watch.seen.stdout.includes('APPROVE'));
  expect(watch.seen.stdout.match(/^(APPROVE|BLOCK|NOT REVIEWED)/gm)).toEqual(['APPROVE']);
  expect(watch.seen.stderr).toContain('the review was cancelled');
  expect(isRunning(critic.calls()[0].pid)).toBe(false);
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
