import { join, resolve } from 'node:path';
import type { Env } from '../core/env.js';
import { UsageError } from '../core/errors.js';
import { withWritableObjects } from './read-only.js';
import { type GitPlace, runGit } from './run.js';
import { supportedVersion } from './version.js';

export interface Repo extends GitPlace {
  /** The folder that the command was run in, relative to `root`: empty, or ending in a slash. */
  prefix: string;
  /** This worktree's own git directory, and the one that all worktrees share. */
  gitDir: string;
  commonDir: string;
  hooksDir: string;
  /** Where new objects go. With `isReadOnly` that is a temporary folder, which borrows the repository's own. */
  objectsDir: string;
  isReadOnly?: boolean;
  /** The index in force: inside a hook, the one that is about to be committed. */
  indexFile: string;
  stateDir: string;
  objectFormat: string;
  emptyTree: string;
  /** HEAD when the repository was opened; null before the first commit. */
  head: { commit: string; tree: string } | null;
}

const EMPTY_TREES: Record<string, string> = {
  sha1: '4b825dc642cb6eb9a060e54bf8d69288fbee4904',
  sha256: '6ef19b41225c5369f1c104d45d8d85efa9b057b53b14b4b9b939dd74decc5321',
};

/** It changes nothing here, and a git before 2.39 prints it back. Only such a git is asked for its version. */
const NEWER_OPTION = '--exclude-hidden=receive';

/** The repository around `cwd`, or null. One git process answers everything, since every commit waits for it. */
export async function findRepo(cwd: string, env: Env): Promise<Repo | null> {
  const paths = ['hooks', 'objects', 'index'].flatMap((name) => ['--git-path', name]);
  const places = ['--show-toplevel', '--show-prefix', '--absolute-git-dir', '--git-common-dir', ...paths];
  const { exitCode, stdout, stderr } = await runGit(
    { root: cwd, env },
    ['rev-parse', ...places, '--show-object-format', NEWER_OPTION, '--revs-only', 'HEAD', 'HEAD^{tree}'],
    { okCodes: 'any', env: { LC_ALL: 'C' } },
  );
  if (exitCode !== 0) {
    if (/not a git repository|must be run in a work tree/.test(stderr)) return null;
    throw new UsageError(`git cannot open this repository: ${stderr.trim()}`);
  }
  const printed = stdout.toString().split('\n');
  if (printed.includes(NEWER_OPTION)) await supportedVersion({ root: cwd, env });
  const lines = printed.filter((each) => each !== NEWER_OPTION);
  const line = (index: number): string => lines[index] ?? '';
  const path = (index: number): string => resolve(cwd, line(index));
  // git hands hooks relative paths, which would mean something else in another folder.
  const absolute = {
    ...(env.GIT_DIR && { GIT_DIR: path(2), GIT_WORK_TREE: path(0) }),
    ...(env.GIT_INDEX_FILE && { GIT_INDEX_FILE: path(6) }),
  };
  return withWritableObjects({
    root: path(0),
    env: { ...env, ...absolute },
    prefix: line(1),
    gitDir: path(2),
    commonDir: path(3),
    hooksDir: path(4),
    objectsDir: path(5),
    indexFile: path(6),
    stateDir: join(path(3), 'reviewgate'),
    objectFormat: line(7),
    emptyTree: EMPTY_TREES[line(7)] ?? '',
    head: line(9) ? { commit: line(8), tree: line(9) } : null,
  });
}

export async function openRepo(cwd: string, env: Env): Promise<Repo> {
  const repo = await findRepo(cwd, env);
  if (!repo)
    throw new UsageError(`${cwd} is not in a git work tree`, 'Run this inside a repository, or `git init` one.');
  return repo;
}
