// A worker thread with a machine of its own, so that one lane's blocking calls do not spoil another's aim.
import { rmSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { COMMANDS, simulate } from './commands.mjs';
import { Project } from './project.mjs';
import { randomFrom } from './random.mjs';
import { runTrial } from './trial.mjs';

const { seed, numbers } = workerData;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGKILL'];
const SHARES = { anywhere: 4, model: 3, planning: 1, writing: 3 };
const AIMS_BY_SHARE = Object.entries(SHARES).flatMap(([aim, share]) => Array(share).fill(aim));
/** A command that ends before its signal is checked all the same, and then run again. */
const MOST_TRIES = 10;

const project = new Project();
const rehearsals = {};

async function run(number) {
  const random = randomFrom(seed, number);
  const names = Object.keys(COMMANDS);
  // Seven commands and three signals: any 21 runs in a row hold every pair.
  const command = names[number % names.length];
  const signal = SIGNALS[number % SIGNALS.length];
  rehearsals[command] ??= await simulate(project, command);
  const aim = random.pick(AIMS_BY_SHARE.filter((each) => each !== 'model' || rehearsals[command].callsModels));
  const trial = { number, command, signal, aim, target: random.pick(['group', 'gate']), looksFirst: random.below(2) };
  for (let tries = 1; ; tries++) {
    const result = await runTrial(project, trial, rehearsals[command], random);
    if (result.stage || result.failure) return result;
    if (tries === MOST_TRIES) return { ...result, failure: 'it always ended before the signal' };
  }
}

try {
  await project.must(['reviewgate', 'install']);
  project.save('installed');
  for (const number of numbers) parentPort.postMessage(await run(number));
} finally {
  rmSync(project.base, { recursive: true, force: true, maxRetries: 3 });
}
