import { spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { initRepository } from './new-repository.mjs';
import { callLog } from './script.mjs';
import { emptyMachine, WINDOWS } from './tools.mjs';

export const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
const PROGRAM = join(PROJECT, 'bin/reviewgate.js');
const SCRIPTED_MODEL = join(PROJECT, 'test/support/scripted-model.mjs');
// Left on, git's upkeep starts another process after each commit, merge, fetch and push.
const GIT_CONFIG = `[user]
name = Test
email = test@example.com
[init]
defaultBranch = main
[maintenance]
auto = false
[receive]
autogc = false
`;

/**
 * A throwaway machine: its own HOME and PATH, with `reviewgate` on it, and a repository at `dir`.
 * `git: false` leaves `dir` a plain folder.
 */
export class Sandbox {
  constructor({ git = true, initArgs = [] } = {}) {
    this.base = realpathSync.native(mkdtempSync(join(tmpdir(), 'box-')));
    for (const name of ['repo', 'models']) mkdirSync(join(this.base, name));
    this.dir = join(this.base, 'repo');
    this.home = join(this.base, 'home');
    this.bin = join(this.base, 'bin');
    this.env = emptyMachine(this.base);
    this.userConfig = { models: {} };
    if (!WINDOWS) symlinkSync(PROGRAM, join(this.bin, 'reviewgate'));
    writeFileSync(join(this.home, '.gitconfig'), GIT_CONFIG);
    if (git) initRepository(this, initArgs);
  }

  path(name) {
    return resolve(this.dir, name);
  }

  /** Takes `{ name: content }`; a name may be absolute. */
  write(files, mode) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), content, { mode });
    }
  }

  read(name) {
    return readFileSync(this.path(name), 'utf8');
  }

  /** Runs git for set-up and inspection; throws on failure. */
  git(...args) {
    const result = spawnSync('git', args, { cwd: this.dir, env: this.env, encoding: 'utf8', maxBuffer: 1 << 28 });
    if (result.status !== 0) throw new Error(`git ${args.join(' ')}: ${result.stderr}`);
    return result.stdout.replace(/\n$/, '');
  }

  stage(files) {
    this.write(files);
    this.git('--literal-pathspecs', 'add', '-f', '--', ...Object.keys(files));
  }

  /** Commits `files` past the hooks, and returns the commit's id. */
  seed(files, message = 'seed') {
    this.stage(files);
    this.git('commit', '-q', '--no-verify', '-m', message);
    return this.git('rev-parse', 'HEAD');
  }

  /** Starts a command with no terminal. `done` resolves to `{ code, signal, stdout, stderr, output }`. */
  start(argv, { env, cwd = '.', input = '', stdio } = {}) {
    // Windows does not read a script's first line.
    const [file, ...args] = WINDOWS && argv[0] === 'reviewgate' ? [process.execPath, PROGRAM, ...argv.slice(1)] : argv;
    const child = spawn(file, args, { cwd: this.path(cwd), env: { ...this.env, ...env }, detached: true, stdio });
    const seen = { stdout: '', stderr: '', output: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (chunk) => {
        seen[name] += chunk;
        seen.output += chunk;
      });
    }
    child.stdin.on('error', () => {}).end(input);
    const done = new Promise((settle, fail) => {
      child.on('error', fail).on('close', (code, signal) => settle({ code, signal, ...seen }));
    });
    return { child, seen, done };
  }

  exec(argv, options) {
    return this.start(argv, options).done;
  }

  reviewgate(args, options) {
    return this.exec(['reviewgate', ...args], options);
  }

  /** `reviewgate <args> --format json`, with the parsed `report` beside the exit code. */
  async json([command, ...args], options) {
    const result = await this.reviewgate([command, '--format', 'json', ...args], options);
    if (!result.stdout) throw new Error(`no report (exit ${result.code}): ${result.stderr}`);
    return { ...result, report: JSON.parse(result.stdout) };
  }

  /** A real `git commit`, hooks and all. */
  commit(args = [], options = {}) {
    return this.exec(['git', 'commit', '-m', 'change', ...args], options);
  }

  /** Merges settings into the user's own config file. */
  configure(settings) {
    const models = { ...this.userConfig.models, ...settings.models };
    this.userConfig = { ...this.userConfig, ...settings, models };
    this.write({ [join(this.home, '.config/reviewgate/config.json')]: JSON.stringify(this.userConfig) });
  }

  scriptFile(model) {
    return join(this.base, 'models', `${model}.json`);
  }

  /**
   * Adds a `command` model that follows a script (see script.mjs), and makes it the next reviewer in line.
   * Calling it again with the same name replaces the script and forgets the calls.
   */
  model(name, script, settings = {}) {
    const file = this.scriptFile(name);
    const log = callLog(file);
    this.write({ [file]: JSON.stringify(script), [log]: '' });
    const reviewers = [...new Set([...(this.userConfig.reviewers ?? []), name])];
    const command = ['node', SCRIPTED_MODEL, file];
    this.configure({ reviewers, models: { [name]: { type: 'command', family: name, command, ...settings } } });
    return {
      /** Each call so far, as `{ role, prompt, cwd, env, pid, files }`. */
      calls: (role) =>
        (existsSync(log) ? readFileSync(log, 'utf8') : '')
          .split('\n')
          .filter(Boolean)
          .map((line) => JSON.parse(line))
          .filter((call) => !role || call.role === role),
    };
  }
}

/** A sandbox with `files` committed. */
export function seeded(files = { 'a.txt': 'one\n' }, options = {}) {
  const box = new Sandbox(options);
  box.seed(files);
  return box;
}
