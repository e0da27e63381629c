import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { simpleGit } from 'simple-git';
import type { Env } from '../core/env.js';
import { IncompleteError, messageOf } from '../core/errors.js';
import { findNative } from '../core/platform/programs.js';

/** Where git runs. A `Repo` is one such place. */
export interface GitPlace {
  root: string;
  env: Env;
}

export interface GitOptions {
  input?: string | Buffer;
  /** Added to the place's environment. */
  env?: Env;
  /** Exit codes that are an answer rather than a failure. */
  okCodes?: readonly number[] | 'any';
  /** Stop git once it has printed this much, and take that as the whole answer. */
  maxBytes?: number;
}

export interface GitResult {
  exitCode: number;
  stdout: Buffer;
  stderr: string;
}

export class GitError extends IncompleteError {}

// The gate's own commands must not page, edit or trace; simple-git refuses most of these anyway.
const UNWANTED = /^(GIT_)?(EDITOR|PAGER)$|^GIT_(SEQUENCE_EDITOR|EXTERNAL_DIFF|DIFF_OPTS|TRACE.*)$|^VISUAL$/;

export function gitEnv(place: GitPlace, added: Env = {}): Env {
  return Object.fromEntries(
    Object.entries({ ...place.env, ...added }).filter(([name, value]) => value !== undefined && !UNWANTED.test(name)),
  );
}

/** As `git -c` would set them, for every command in that place. Each is `key=value`, with no quote in it. */
export function withSettings({ root, env }: GitPlace, ...settings: string[]): GitPlace {
  const all = [env.GIT_CONFIG_PARAMETERS, ...settings.map((setting) => `'${setting}'`)];
  return { root, env: { ...env, GIT_CONFIG_PARAMETERS: all.filter(Boolean).join(' ') } };
}

const notFound = (): GitError => new GitError('git was not found on PATH', 'Install git, or add its folder to PATH.');

function gitProgram(env: Env): string {
  const file = findNative('git', env);
  if (!file) throw notFound();
  return file;
}

/** For the callers that talk to git while it runs, which simple-git cannot. */
export function startGit(place: GitPlace, args: readonly string[], added?: Env): ChildProcessWithoutNullStreams {
  const env = gitEnv(place, added);
  return spawn(gitProgram(env), args, { cwd: place.root, env, stdio: 'pipe', windowsHide: true });
}

export function failedToRun(place: GitPlace, command: string | undefined, error: unknown): GitError {
  if (!existsSync(place.root)) return new GitError(`git ${command} failed: the folder ${place.root} does not exist`);
  if (messageOf(error).includes('ENOENT')) return notFound();
  return new GitError(`git ${command} failed: ${messageOf(error).trim()}`);
}

/**
 * Every git command goes through here, because simple-git's defaults would let a change through unread: it drops
 * `GIT_INDEX_FILE`, resolves on a silent failure, decodes output lossily and stops reading 50 ms after exit.
 */
export async function runGit(place: GitPlace, args: readonly string[], options: GitOptions = {}): Promise<GitResult> {
  const env = gitEnv(place, options.env);
  const command = args.find((arg, at) => arg !== '-c' && args[at - 1] !== '-c');
  const binary = gitProgram(env);
  let result: GitResult | undefined;
  let printed = 0;
  const { okCodes = [], maxBytes = Number.POSITIVE_INFINITY } = options;
  try {
    await simpleGit({
      baseDir: place.root,
      binary,
      allowEnvironment: Object.keys(env),
      // The arguments are the program's and the environment is the user's own, `git -c …` included.
      allowConfig: ['*'],
      unsafe: {
        allowUnsafeConfigEnvCount: true,
        allowUnsafeTemplateDir: true,
        allowAbbreviatedOptions: true,
        allowUnsafeCustomBinary: true,
      },
      completion: { onClose: true, onExit: false },
      // An empty string would leave stdin open.
      input: () => Buffer.from(options.input ?? ''),
      errors(error, { exitCode: status, stdOut, stdErr }) {
        const exitCode = printed > maxBytes ? 0 : status;
        // Negative or null: git never started, or was killed with its output half written.
        if (exitCode === null || exitCode < 0) return error ?? new Error('it was ended by a signal');
        result = { exitCode, stdout: Buffer.concat(stdOut.splice(0)), stderr: Buffer.concat(stdErr).toString() };
        return undefined;
      },
    })
      .env(env)
      .outputHandler((_command, stdout) => {
        // simple-git waits a fixed 50 ms after a command that printed nothing.
        stdout.once('end', () => stdout.emit('data', Buffer.alloc(0)));
        stdout.on('data', (chunk: Buffer) => {
          printed += chunk.length;
          if (printed > maxBytes) (stdout as Readable).destroy();
        });
      })
      .raw([...args]);
  } catch (error) {
    throw failedToRun(place, command, error);
  }
  if (!result) throw new GitError(`git ${command} gave no result`);
  if (result.exitCode === 0 || okCodes === 'any' || okCodes.includes(result.exitCode)) return result;
  // Some of git's messages leave out the system's reason.
  const hint = /unable to write file/.test(result.stderr)
    ? 'If the disk is full, free some space and try again.'
    : null;
  throw new GitError(`git ${command} failed: ${result.stderr.trim() || `exit ${result.exitCode}`}`, hint);
}

/** Settles once the git commands that were just asked for have started, so that what follows runs beside them. */
export function gitHasStarted(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** The output as text, without its last newline. */
export async function git(place: GitPlace, args: readonly string[], options?: GitOptions): Promise<string> {
  return (await runGit(place, args, options)).stdout.toString().replace(/\n$/, '');
}
