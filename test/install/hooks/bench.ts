import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { openRepo } from '../../../src/git/repo.js';
import { installHooks, uninstallHooks } from '../../../src/install/hooks/install.js';
import { launcherScript } from '../../../src/install/hooks/launcher.js';
import { HOOK_NAMES } from '../../../src/install/hooks/names.js';
import { hookStatus } from '../../../src/install/hooks/status.js';
import { Sandbox } from '../../support/sandbox.mjs';

const GATE = `#!/usr/bin/env node
const fs = require('node:fs');
const args = process.argv.slice(2);
const stdin = args[1] === 'pre-commit' ? '' : fs.readFileSync(0, 'utf8');
fs.appendFileSync(process.env.HOME + '/order', 'gate\\n');
fs.appendFileSync(process.env.HOME + '/calls', JSON.stringify({ args, stdin, env: process.env, ppid: process.ppid }) + '\\n');
process.exitCode = Number(process.env.GATE_EXIT ?? 0);
`;

/** A sandbox whose hooks start a stand-in for the gate, which records how it was called. */
export class HookBench extends Sandbox {
  gate = join(this.base, "the gate's folder", 'gate.cjs');

  constructor() {
    super();
    this.write({ [this.gate]: GATE }, 0o755);
    this.seed({ 'a.txt': 'a\n' });
    this.git('init', '-q', '--bare', join(this.base, 'remote.git'));
    this.git('remote', 'add', 'origin', join(this.base, 'remote.git'));
  }

  repo() {
    return openRepo(this.dir, this.env);
  }

  launcher(models = []) {
    return launcherScript(models, this.env).replace(/^program=.*$/m, `program="${this.gate}"`);
  }

  async install(hooks = HOOK_NAMES, models = []) {
    return installHooks(await this.repo(), hooks, this.launcher(models));
  }

  async uninstall(hooks = HOOK_NAMES) {
    return uninstallHooks(await this.repo(), hooks);
  }

  async status() {
    return hookStatus(await this.repo());
  }

  async active() {
    return (await this.status()).map(({ active }) => active);
  }

  lines(name) {
    return existsSync(join(this.home, name)) ? this.read(join(this.home, name)).split('\n').filter(Boolean) : [];
  }

  calls() {
    return this.lines('calls').map((line) => JSON.parse(line));
  }

  /** Commits a new line through the hooks. */
  change(env = {}) {
    this.stage({ 'a.txt': `${this.read('a.txt')}more\n` });
    return this.commit([], { env });
  }

  push(args = ['main'], env = {}) {
    return this.exec(['git', 'push', 'origin', ...args], { env });
  }
}
