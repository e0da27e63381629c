// npm run soak -- [seed] [count] [first]
// The seed fixes each run's command, signal, target and aim. Where exactly a signal lands also depends on the machine.
// Every fourth number is also a run in which files are saved during a review, under a hook manager.
// Every tenth is also a run in background mode, in which workers are killed.
import { ensureSuiteDependencies } from '../../scripts/dependencies.mjs';
import { APPLYING } from './aim.mjs';
import { runBackground } from './background.mjs';
import { runCampaign } from './campaign.mjs';
import { runSaves } from './saves.mjs';

const [seed = 1, count = 500, first = 0, ...extra] = process.argv.slice(2).map(Number);
if (![seed, count - 1, first].every((number) => Number.isInteger(number) && number >= 0) || extra.length > 0) {
  console.error('usage: npm run soak -- [seed] [count] [first run], as whole numbers');
  process.exit(2);
}

function onResult({ number, command, signal, target, stage, failure }, done) {
  if (failure) {
    console.error(`FAILED: ${command}, ${signal} to the ${target}, at "${stage}": ${failure}`);
    console.error(`Draw it again: npm run soak -- ${seed} 1 ${number}\n`);
  }
  if (done % 50 === 0) console.error(`${done}/${count}`);
}

function onSavesResult({ number, setup, ending, failure }) {
  if (!failure) return;
  console.error(`FAILED: saves under ${setup}, ended by ${ending}: ${failure}`);
  console.error(`Draw it again: npm run soak -- ${seed} 1 ${number}\n`);
}

function onBackgroundResult({ number, failure }) {
  if (!failure) return;
  console.error(`FAILED: in background mode: ${failure}`);
  console.error(`Draw it again: npm run soak -- ${seed} 1 ${number}\n`);
}

ensureSuiteDependencies('test/tools');
const startedAt = Date.now();
const every = (nth) => Array.from({ length: count }, (_, at) => first + at).filter((number) => number % nth === 0);
const saves = await runSaves({ seed, numbers: every(4), onResult: onSavesResult });
const background = await runBackground({ seed, numbers: every(10), onResult: onBackgroundResult });
const results = await runCampaign({ seed, count, first, onResult });
const countOf = (test) => results.filter(test).length;

function printRow(name, cells) {
  console.log(name.padEnd(36) + cells.map((cell) => `${cell}`.padStart(10)).join(''));
}

function printTable(key) {
  const signals = ['SIGINT', 'SIGTERM', 'SIGKILL'];
  const counts = (test) => [
    ...signals.map((name) => countOf((run) => test(run) && run.signal === name)),
    countOf(test),
  ];
  printRow(`By ${key}`, [...signals, 'all']);
  for (const value of [...new Set(results.map((run) => run[key]))].sort()) {
    printRow(
      `  ${value}`,
      counts((run) => run[key] === value),
    );
  }
  console.log();
}

for (const key of ['stage', 'command', 'target']) printTable(key);
printRow('Files saved during a review', ['runs', 'saves', 'in copies']);
for (const setup of [...new Set(saves.map((run) => run.setup))].sort()) {
  const runs = saves.filter((run) => run.setup === setup);
  const sum = (key) => runs.reduce((total, run) => total + run[key], 0);
  printRow(`  ${setup}`, [runs.length, sum('saves'), sum('onlyInCopies')]);
}
console.log();
console.log('In background mode');
const events = background.flatMap((run) => run.events);
for (const name of [...new Set(events)].sort()) printRow(`  ${name}`, [events.filter((each) => each === name).length]);
console.log();
const failed = [...results, ...saves, ...background].filter(({ failure }) => failure).length;
console.log(`Hit while a fix was being applied: ${countOf(({ stage }) => APPLYING.includes(stage))}`);
for (const how of ['finished', 'rolled back']) {
  console.log(`Half-applied fixes that the next run ${how}: ${countOf(({ recovery }) => recovery === how)}`);
}
console.log(`Locks of git's own, left when git itself was killed: ${countOf(({ gitLeftLock }) => gitLeftLock)}`);
console.log(
  `Seed ${seed}: ${results.length} runs with a signal, ${saves.length} with saves and ${background.length} in background mode in ${Math.round((Date.now() - startedAt) / 1000)} s, ${failed} failed`,
);
process.exitCode = failed > 0 || results.length !== count ? 1 : 0;
