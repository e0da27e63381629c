// One run of the campaign: interrupt a command, look at what is left, and run it again.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isRunning } from '../support/processes.mjs';
import { PROJECT } from '../support/sandbox.mjs';
import { AIMS, stageOf } from './aim.mjs';
import { COMMANDS } from './commands.mjs';
import { ending, HUNG_MS, send, within } from './waiting.mjs';

/** Returns the stage that the signal hit, or null if the command had ended by then. */
async function interrupt(project, { command, signal, target }, moment) {
  const pidFile = join(project.base, 'gate.pid');
  project.write({ [pidFile]: '' });
  const gatePid = () => Number(readFileSync(pidFile, 'utf8'));
  const preload = JSON.stringify(join(PROJECT, 'test/soak/record-pid.cjs'));
  const run = project.start(COMMANDS[command].argv, {
    env: { NODE_OPTIONS: `--require ${preload}`, SOAK_PID_FILE: pidFile },
  });
  const hasEnded = () => run.child.exitCode !== null;
  const until = (isDone) => within(HUNG_MS, () => hasEnded() || isDone());
  await moment(until);
  if (target === 'gate' && !gatePid()) await until(gatePid);

  const gate = gatePid();
  let stage = null;
  if (!hasEnded()) {
    if (gate) send(gate, 'SIGSTOP');
    const victim = target === 'gate' ? gate : run.child.pid;
    if (victim && isRunning(victim)) {
      stage = stageOf(project, gate);
      send(target === 'gate' ? victim : -victim, signal);
    }
    if (gate) send(gate, 'SIGCONT');
  }
  await ending(run, 'the interrupted command');
  // A git process that the gate started may outlive it by a moment.
  await within(2000, () => !send(-run.child.pid, 0));
  return stage;
}

async function checkModelsEnded(project, signal) {
  const live = () => project.calls().filter(({ pids }) => pids.some(isRunning));
  if (signal === 'SIGKILL' || (await within(2000, () => live().length === 0))) return;
  throw new Error(`a model outlived the signal: ${JSON.stringify(live())}`);
}

/** git leaves its own locks when it is killed outright, with or without a hook, and tells the user to remove them. */
function removeGitsLocks(project, { command, signal, target }) {
  if (!(command.startsWith('commit') && signal === 'SIGKILL' && target === 'group')) return false;
  const names = readdirSync(project.path('.git'), { recursive: true });
  const locks = names.filter((name) => name.endsWith('.lock') && !name.startsWith('reviewgate'));
  const gits = locks.map((name) => join('.git', name)).filter((lock) => !project.read(lock).startsWith('reviewgate'));
  for (const lock of gits) rmSync(project.path(lock));
  return gits.length > 0;
}

function checkEdits(project, when) {
  const lost = project.lostEdits();
  if (lost.length > 0) throw new Error(`lost ${when}: ${lost.join(', ')}`);
}

/** Each of files, index and history is exactly as before or as after, and they agree. Returns whether all is done. */
function checkWhole(project, command, { before, after }) {
  const now = project.state();
  const parts = Object.keys(now);
  const torn = parts.find((part) => now[part] !== before[part] && now[part] !== after[part]);
  if (torn) throw new Error(`half-changed ${torn}:\n${project.git('status', '--short')}`);
  const moved = parts.filter((part) => now[part] !== before[part]).join(' ');
  const isDone = parts.every((part) => now[part] === after[part]);
  if (isDone || ['', ...(COMMANDS[command].mayStopAt ?? [])].includes(moved)) return isDone;
  throw new Error(`only this changed: ${moved}`);
}

const recoveryIn = (output) => /An interrupted \w+ was (finished|rolled back)/.exec(output)?.[1];

/** Runs the command again, after a plain review in some of the runs that left a journal. Returns what became of that. */
async function checkNextRun(project, { command, looksFirst }, rehearsal) {
  let recovery;
  const hasOurLock = existsSync(project.path('.git/index.lock')) && existsSync(project.pending);
  if (existsSync(project.pending) && (looksFirst || hasOurLock)) {
    const look = await ending(project.start(['reviewgate', 'run', '--offline']), 'the next review');
    if (look.code !== 0 || existsSync(project.pending)) throw new Error(`it was not settled: ${look.output}`);
    recovery = recoveryIn(look.output);
  }
  // Without its record a journal is only litter: the change was not begun, or is whole.
  const wasDone = !existsSync(join(project.pending, 'change.json')) && checkWhole(project, command, rehearsal);
  const again = await ending(project.start(COMMANDS[command].argv), 'the next run');
  recovery ??= recoveryIn(again.output);
  checkEdits(project, 'in the next run');

  // With its work done, a commit has nothing to commit and an undo nothing to undo.
  const hadNoWork = wasDone || recovery === 'finished' || /nothing (added )?to commit/.test(again.output);
  if ((again.code !== 0 && !hadNoWork) || !checkWhole(project, command, rehearsal)) {
    throw new Error(`the next run did not finish the job (exit ${again.code}): ${again.output}`);
  }
  const litter = readdirSync(project.path('.git')).filter((name) => name.endsWith('.lock'));
  if (existsSync(project.pending)) litter.push('the journal');
  if (litter.length > 0) throw new Error(`left behind: ${litter.join(', ')}`);
  return recovery;
}

export async function runTrial(project, trial, rehearsal, random) {
  const result = { ...trial, stage: null };
  project.restore(trial.command);
  project.hold('');
  const orphans = [];
  try {
    result.stage = await interrupt(project, trial, AIMS[trial.aim](project, random, rehearsal.ms));
    // What a SIGKILL orphans stays alive through the next run, which must not wait for it.
    orphans.push(...project.calls().filter(({ pids }) => pids.length > 1));
    await checkModelsEnded(project, trial.signal);
    project.hold('');
    checkEdits(project, 'to the signal');
    result.gitLeftLock = removeGitsLocks(project, trial);
    result.recovery = await checkNextRun(project, trial, rehearsal);
  } catch (error) {
    result.failure = error.message;
  }
  for (const { pids } of orphans) if (pids.some(isRunning)) send(-pids[0], 'SIGKILL');
  return result;
}
