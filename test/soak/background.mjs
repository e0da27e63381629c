// Two worktrees commit, amend, rebase and push in background mode, while workers are killed.
// Each line that they write is unique, so the remote and the reviewer's own log are enough to judge the gate by.
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withRemote } from '../support/background.mjs';
import { PROJECT, Sandbox } from '../support/sandbox.mjs';
import { randomFrom } from './random.mjs';
import { ending, send } from './waiting.mjs';

const ACTIONS_EACH = 8;
const SHARES = { commit: 5, amend: 2, skipHook: 1, mend: 2, rebase: 2, pushBranch: 2, pushMain: 3 };
const ACTIONS = Object.entries(SHARES).flatMap(([name, share]) => Array(share).fill(name));
const SETTLING_MS = 20_000;

class Clone extends Sandbox {
  log = join(this.base, 'models');
  remote = join(this.base, 'remote.git');
  events = [];
  lines = 0;

  async open() {
    const command = ['sh', join(PROJECT, 'test/soak/marker-model.sh'), this.log];
    this.configure({ reviewers: ['critic'], models: { critic: { type: 'command', family: 'critic', command } } });
    this.seed({ 'shared.js': '', 'one.js': '', 'two.js': '' });
    await withRemote(this, { watch: { callsPerHour: 1000 } });
    this.write({ [join(this.log, 'read')]: '', [join(this.log, 'arrived/.keep')]: '' });
    this.write({ '.git/info/attributes': 'shared.js merge=union\n' });
    // What is read after a commit has arrived comes too late.
    const noteArrival = `while read -r _ tip _; do [ -e "${this.log}/arrived/$tip" ] || cp "${this.log}/read" "${this.log}/arrived/$tip"; done`;
    this.write({ [join(this.remote, 'hooks/post-receive')]: `#!/bin/sh\n${noteArrival}\n` }, 0o755);
  }

  /** Workers and reviewers are told apart from the machine's other processes by this clone's folder. */
  processes() {
    const all = execFileSync('/bin/ps', ['-A', '-ww', '-o', 'pid=,args='], { encoding: 'utf8' }).split('\n');
    return all
      .filter((line) => line.includes(`${this.base}/`))
      .map((line) => ({ pid: Number.parseInt(line, 10), line }));
  }

  checkRemote() {
    for (const tip of readdirSync(join(this.log, 'arrived')).filter((name) => name !== '.keep')) {
      const read = new Set(this.read(join(this.log, 'arrived', tip)).split(/\s/));
      const texts = ['shared.js', 'one.js', 'two.js'].map((file) =>
        this.git('-C', this.remote, 'show', `${tip}:${file}`),
      );
      for (const line of texts.join('\n').split('\n').filter(Boolean)) {
        if (!read.has(line)) throw new Error(`${line} reached the remote unread, in ${tip}`);
        if (line.startsWith('bug')) throw new Error(`${line} reached the remote although it blocks, in ${tip}`);
      }
    }
  }

  async checkNothingIsLeft() {
    const deadline = Date.now() + SETTLING_MS;
    while (this.processes().length > 0 && Date.now() < deadline) await sleep(200);
    const left = this.processes().map(({ line }) => line);
    if (left.length > 0) throw new Error(`left running: ${left.join('; ')}`);
  }
}

class Worktree {
  constructor(clone, name, random) {
    Object.assign(this, { clone, name, random, dir: join(clone.base, name), files: ['shared.js', `${name}.js`] });
    clone.git('worktree', 'add', '-q', '--no-track', '-b', name, this.dir, 'origin/main');
  }

  git(...args) {
    return ending(this.clone.start(['git', ...args], { cwd: this.dir }), `git ${args.join(' ')}`);
  }

  edit(file, change) {
    const path = join(this.dir, file);
    this.clone.write({ [path]: change(this.clone.read(path)) });
  }

  async record(kind, flags) {
    this.edit(this.random.pick(this.files), (text) => `${text}${kind}${++this.clone.lines}();\n`);
    const { code, output } = await this.git('commit', '-qam', 'change', ...flags);
    if (code !== 0) throw new Error(`a commit was stopped: ${output}`);
  }

  commit(...flags) {
    return this.record(this.random.pick(['ok', 'ok', 'ok', 'bug']), flags);
  }

  amend() {
    return this.commit('--amend');
  }

  skipHook() {
    return this.commit('--no-verify');
  }

  mend() {
    for (const file of this.files) this.edit(file, (text) => text.replace(/^bug.*\n/gm, ''));
    return this.record('ok', []);
  }

  async rebase() {
    if ((await this.git('rebase', '-q', 'origin/main')).code !== 0) await this.git('rebase', '--abort');
  }

  async push(refspec) {
    const result = await this.git('push', 'origin', refspec);
    if (result.output.includes('BLOCK')) this.clone.events.push('pushes blocked');
    else if (result.code === 0 && !result.output.includes('up-to-date')) this.clone.events.push('pushes that arrived');
    return result;
  }

  pushBranch() {
    return this.push(`+${this.name}`);
  }

  async pushMain() {
    await this.rebase();
    await this.push('HEAD:main');
  }

  async work() {
    await this.commit();
    for (let count = 0; count < ACTIONS_EACH; count++) {
      const action = this.random.pick(ACTIONS);
      await this[action]();
      if (!action.startsWith('push')) this.clone.events.push(action);
      await sleep(this.random.below(500));
    }
  }

  /** A gate that stopped everything would keep the other promises too. */
  async finish() {
    await this.mend();
    const { code, output } = await this.pushBranch();
    if (code !== 0) throw new Error(`a mended branch could not be pushed: ${output}`);
  }
}

async function killWorkers(clone, random, isOver) {
  for (await sleep(random.below(2500)); !isOver(); await sleep(random.below(2500))) {
    const signal = random.pick(['SIGKILL', 'SIGTERM']);
    const isReading = () => clone.processes().some(({ line }) => line.includes('marker-model.sh'));
    if (random.below(2)) while (!isOver() && !isReading()) await sleep(100);
    const event = `${signal} to a worker${isReading() ? ', mid-call' : ''}`;
    for (const { pid, line } of clone.processes()) {
      if (line.includes(' hook worker ') && send(pid, signal)) clone.events.push(event);
    }
  }
}

async function runTrial(seed, number) {
  const clone = new Clone();
  let failure;
  try {
    await clone.open();
    const worktrees = ['one', 'two'].map((name) => new Worktree(clone, name, randomFrom(seed, number, name)));
    let isOver = false;
    const killing = killWorkers(clone, randomFrom(seed, number, 'kills'), () => isOver);
    const worked = await Promise.allSettled(worktrees.map((worktree) => worktree.work()));
    isOver = true;
    await killing;
    for (const { reason } of worked) if (reason) throw reason;
    for (const worktree of worktrees) await worktree.finish();
    clone.checkRemote();
    await clone.checkNothingIsLeft();
  } catch (error) {
    failure = error.message;
    await clone.reviewgate(['cancel']);
  }
  rmSync(clone.base, { recursive: true, force: true, maxRetries: 3 });
  return { number, failure, events: clone.events };
}

/** Returns a result for each of `numbers`. One with a `failure` broke a promise. */
export async function runBackground({ seed, numbers, onResult }) {
  const results = [];
  for (const number of numbers) {
    results.push(await runTrial(seed, number));
    onResult(results.at(-1));
  }
  return results;
}
