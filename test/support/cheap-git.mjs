// Forking a test worker costs more than most git commands do. So for the program that runs in the test's process, a
// small shell that is kept waiting starts git: the same arguments, folder, environment and input, with files for pipes.
import childProcess from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { quoted } from './relay.mjs';

const { spawn } = childProcess;
const PIPE_BYTES = 64 * 1024;
/** git's own codes end at 129; above that, the shell is reporting a signal. */
const LAST_EXIT_CODE = 129;
const shells = [];
const idleShells = [];

function newShell() {
  const shell = spawn('/bin/sh', { cwd: '/', env: {}, stdio: ['pipe', 'pipe', 'ignore'] });
  shells.push(shell);
  return shell;
}

/** Also lets `time` count the shells' work, which it does only for a process that was waited for. */
export async function endShells() {
  for (const shell of shells) shell.stdin.end();
  await Promise.all(shells.splice(0).map((shell) => once(shell, 'close')));
  idleShells.length = 0;
}

async function runInShell(argv, { cwd, env }, input) {
  const shell = idleShells.pop() ?? newShell();
  const [stdin, stdout, stderr] = [0, 1, 2].map((number) => join(tmpdir(), `git-${shell.pid}.${number}`));
  writeFileSync(stdin, input);
  const variables = Object.entries(env).map(([name, value]) => quoted(`${name}=${value}`));
  const start = `cd ${quoted(cwd)} && unset PWD OLDPWD && export ${variables.join(' ')} && exec ${argv.map(quoted).join(' ')}`;
  shell.stdin.write(`(${start}) <${quoted(stdin)} >${quoted(stdout)} 2>${quoted(stderr)}; echo $?\n`);
  const code = Number(await once(shell.stdout, 'data'));
  const result = {
    code: code > LAST_EXIT_CODE ? null : code,
    stdout: readFileSync(stdout),
    stderr: readFileSync(stderr),
  };
  idleShells.push(shell);
  return result;
}

/** As much of a child process as simple-git uses. */
function startGit(argv, options) {
  const child = new EventEmitter();
  const outputs = ['stdout', 'stderr'];
  for (const name of outputs) child[name] = new Readable({ read() {} });
  const input = [];
  child.stdin = new Writable({
    write(chunk, _encoding, done) {
      input.push(chunk);
      done();
    },
    async final() {
      const result = await runInShell(argv, options, Buffer.concat(input));
      for (const name of outputs) {
        const bytes = result[name];
        for (let at = 0; at < bytes.length; at += PIPE_BYTES) child[name].push(bytes.subarray(at, at + PIPE_BYTES));
        child[name].push(null);
      }
      await Promise.all(outputs.map((name) => once(child[name], 'close')));
      for (const event of ['exit', 'close']) child.emit(event, result.code);
    },
  });
  return child;
}

/** A start that would fail, or a variable that a shell cannot hold, is left to Node. */
function suitsShell(args, { cwd, env }) {
  return (
    existsSync(cwd) &&
    Object.keys(env).every((name) => /^[a-z_]\w*$/i.test(name)) &&
    !args.some((arg) => arg.includes('\0'))
  );
}

/** Other callers need a real process: they read as it goes, or signal its group. */
const isFromRunGit = ({ windowsHide, stdio, detached }) => windowsHide && !stdio && !detached;

/** Applies to each git that is started while `isWanted()`. */
export function startGitCheaply(isWanted) {
  childProcess.spawn = (file, args, options) =>
    basename(file) === 'git' && isWanted() && isFromRunGit(options) && suitsShell(args, options)
      ? startGit([file, ...args], options)
      : spawn(file, args, options);
  syncBuiltinESMExports();
}
