// Real workers. The reviewer holds each call until the test lets it go.
import { spawn } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { newWorker, Workers } from '../../src/background/workers.js';
import { Store } from '../../src/store/store.js';
import { bugIn, withRemote } from '../support/background.mjs';
import { APPROVE, raises } from '../support/cart.mjs';
import { isRunning, until } from '../support/processes.mjs';
import { Sandbox } from '../support/sandbox.mjs';

const AGENT = { env: { CLAUDECODE: '1' } };

async function clone(config, installArguments) {
  const box = new Sandbox();
  const gate = join(box.base, 'go');
  const sh = `while [ ! -e ${gate} ] && [ -d ${box.base} ]; do sleep 0.05; done`;
  const critic = box.model('critic', {
    review: [
      { when: '+BUG', sh, ...raises(bugIn('a.js')) },
      { sh, ...APPROVE },
    ],
  });
  const steps = await withRemote(box, config, installArguments);
  onTestFinished(() => box.reviewgate(['cancel']));
  const workers = () =>
    readdirSync(box.path('.git/reviewgate/background/workers'))
      .map((name) => Number.parseInt(name, 10))
      .filter((pid) => pid && isRunning(pid));
  const called = async (count) => {
    await until(() => critic.calls().length >= count);
    return critic.calls().at(-1).pid;
  };
  const [release, hold] = [() => box.write({ [gate]: '' }), () => rmSync(gate)];
  return { box, critic, workers, called, release, hold, ...steps };
}

test('one worker reviews a burst of commits in two calls, the push joins it, and nothing is left', async () => {
  const { critic, commit, push, states, workers, called, release } = await clone();
  await commit({ 'a.js': 'v0();\n' });
  await called(1);
  for (const version of [1, 2]) await commit({ 'a.js': `v${version}();\n` });
  expect([workers().length, await states()]).toEqual([1, [0, 'under-review', 'under-review', 'under-review']]);
  const pushing = push();
  await sleep(700);
  release();
  expect([(await pushing).code, critic.calls().length]).toEqual([0, 2]);
  await until(() => workers().length === 0);
});

test.each([
  ['is cancelled', ({ box }) => box.reviewgate(['cancel'])],
  ['is killed', ({ workers }) => process.kill(workers()[0], 'SIGKILL')],
])('a worker that %s leaves its commit unread, and no model running', async (_name, end) => {
  const repo = await clone();
  await repo.commit({ 'a.js': 'BUG();\n' });
  const model = await repo.called(1);
  await end(repo);
  expect(await repo.states()).toEqual([0, 'unread']);
  await until(() => !isRunning(model));
  repo.release();
  expect((await repo.push()).code).toBe(1);
});

test('a worker that sleeps past its time-out is not running, and its answer is no pass', async () => {
  const { commit, states, workers, called, release } = await clone({ timeoutSeconds: 3 });
  await commit({ 'a.js': 'one();\n' });
  await called(1);
  const [worker] = workers();
  process.kill(worker, 'SIGSTOP');
  release();
  await sleep(3600);
  expect([await states(), isRunning(worker)]).toEqual([[0, 'unread'], false]);
});

test('a worker that has just ended with its sandbox does not keep the next commit from starting one', async () => {
  const { box, commit, called } = await clone();
  const ended = { ...newWorker(process.pid, null, 1000), process: '2-1', namespace: 'a sandbox' };
  new Workers(new Store(box.path('.git/reviewgate'), expect.unreachable)).records.put(ended.process, ended);
  await commit({ 'a.js': 'one();\n' });
  expect(isRunning(await called(1))).toBe(true);
});

test('a worker whose id cannot be confirmed is not signalled, and `cancel` waits until it has ended by itself', async () => {
  const box = new Sandbox();
  const workers = new Workers(new Store(box.path('.git/reviewgate'), expect.unreachable));
  const script = `const file = require('node:path').join(process.argv[1], process.pid + '-.json');
    process.stdin.once('data', () => setInterval(() => require('node:fs').existsSync(file) || process.exit(7), 500));`;
  const child = spawn(process.execPath, ['-e', script, workers.records.dir]);
  onTestFinished(() => child.kill());
  const unconfirmed = { ...newWorker(child.pid, null, 1000), process: `${child.pid}-` };
  workers.records.put(unconfirmed.process, unconfirmed);
  child.stdin.write('recorded');
  await workers.end([unconfirmed]);
  expect(child.exitCode).toBe(7);
});

test('the cap holds the worker back, but not a push', async () => {
  const { box, critic, commit, push, workers, release } = await clone({ watch: { callsPerHour: 1 } });
  release();
  await commit({ 'a.js': 'one();\n' });
  await until(() => workers().length === 0);
  await commit({ 'a.js': 'two();\n' });
  while (!(await box.reviewgate(['status'])).stdout.includes('waits for watch.callsPerHour'));
  expect(critic.calls().length).toBe(1);
  expect([(await push()).code, critic.calls().length]).toEqual([0, 2]);
  await until(() => workers().length === 0);
});

/** Starts a commit that waits, and signals its process group once the model has been called. */
async function interrupted(signal, options, config) {
  const repo = await clone(config, []);
  repo.box.stage({ 'a.js': 'BUG();\n' });
  const { child, done } = repo.box.start(['git', 'commit', '-m', 'change'], options);
  const model = await repo.called(1);
  process.kill(-child.pid, signal);
  await done;
  return { ...repo, model };
}

test.each(['SIGTERM', 'SIGKILL'])(
  "an agent's hook gets %s: the review goes on, and the retry joins it",
  async (signal) => {
    const { box, critic, model, release } = await interrupted(signal, AGENT);
    expect((await box.reviewgate(['status'])).stdout).toContain('a commit that has not been made yet');
    expect(isRunning(model)).toBe(true);
    const retry = box.commit([], AGENT);
    await sleep(600);
    release();
    expect((await retry).output).toContain('It throws in a.js');
    expect(critic.calls().map(({ role }) => role)).toEqual(['review']);
  },
);

test('such a review applies no fix, and a later retry pays nothing', async () => {
  const { box, critic, workers, release } = await interrupted('SIGKILL', AGENT, { fix: { mode: 'apply' } });
  release();
  await until(() => workers().length === 0);
  box.configure({ fix: { mode: 'off' } });
  expect([(await box.commit([], AGENT)).code, critic.calls().length, box.read('a.js')]).toEqual([1, 1, 'BUG();\n']);
});

test('`cancel` ends such a review, and so does its time-out', async () => {
  const cancelled = await interrupted('SIGKILL', AGENT);
  expect((await cancelled.box.reviewgate(['cancel'])).stdout).toContain('Cancelled the review of 1 commit');
  expect([isRunning(cancelled.model), cancelled.workers()]).toEqual([false, []]);
  const { workers, model } = await interrupted('SIGKILL', AGENT, { timeoutSeconds: 2 });
  await until(() => workers().length === 0 && !isRunning(model));
});

test.each([
  ["Ctrl-C in an agent's hook", 'SIGINT', AGENT],
  ["SIGTERM to a person's hook", 'SIGTERM', {}],
])('%s ends everything', async (_name, signal, options) => {
  const { box, model } = await interrupted(signal, options);
  expect([isRunning(model), (await box.json(['status'])).report.otherReviews]).toEqual([false, []]);
});
