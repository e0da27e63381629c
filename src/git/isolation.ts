import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Env, omitVariables } from '../core/env.js';
import { system } from '../core/platform/system.js';
import { discardSoon, withEmptyFolder } from './folders.js';
import type { Repo } from './repo.js';
import type { GitPlace } from './run.js';

/** git in `dir` with none of the user's settings, attributes or filters, and no repository around it. */
export function isolatedPlace(dir: string, env: Env): GitPlace {
  return {
    root: dir,
    env: {
      ...omitVariables(env, (name) => name.startsWith('GIT_')),
      GIT_CEILING_DIRECTORIES: dirname(dir),
      GIT_CONFIG_GLOBAL: '/dev/null',
      GIT_CONFIG_NOSYSTEM: '1',
      GIT_ATTR_NOSYSTEM: '1',
      // Personal attributes and ignores are read from here even with no config.
      XDG_CONFIG_HOME: '/dev/null',
    },
  };
}

/** Outranks every `.gitattributes`, so that a file's bytes are its blob's bytes. */
const NO_CONVERSION = '* -text -crlf !eol !filter !ident !working-tree-encoding !diff\n';

/**
 * Makes `dir` a repository that borrows the objects of `repo` and shares nothing else with it.
 * Written directly: `git init` and `git config` would cost a process each.
 */
export function writeBorrowingRepository(repo: Repo, dir: string, settings: readonly string[] = []): GitPlace {
  const gitDir = join(dir, '.git');
  for (const folder of ['objects/info', 'refs/heads', 'info']) mkdirSync(join(gitDir, folder), { recursive: true });
  writeFileSync(join(gitDir, 'HEAD'), 'ref: refs/heads/review\n');
  writeFileSync(join(gitDir, 'objects/info/alternates'), `${repo.objectsDir}\n`);
  writeFileSync(join(gitDir, 'info/attributes'), NO_CONVERSION);
  const sha1 = repo.objectFormat === 'sha1';
  const keepsModes = system.hasExecutableBit && (statSync(join(gitDir, 'HEAD')).mode & 0o100) === 0;
  const config = [
    '[core]',
    `repositoryFormatVersion = ${sha1 ? 0 : 1}`,
    `fileMode = ${keepsModes}`,
    `ignoreCase = ${existsSync(join(gitDir, 'head'))}`,
    'precomposeUnicode = true',
    'longPaths = true',
    // A link is checked out as a plain file, so it cannot lead out of the folder.
    'symlinks = false',
    // A model's own git commands do read the user's global config.
    'autocrlf = false',
    // Before 2.36, git would take `false` for a program to run.
    'fsmonitor =',
    'hooksPath = /dev/null',
    ...settings,
    '[gc]',
    'auto = 0',
    ...(sha1 ? [] : ['[extensions]', `objectFormat = ${repo.objectFormat}`]),
  ];
  writeFileSync(join(gitDir, 'config'), `${config.join('\n')}\n`);
  return isolatedPlace(dir, repo.env);
}

/** The least that git takes for a repository, since each folder that is made and removed adds to every commit. */
function writeObjectsOnly({ objectsDir, objectFormat, env }: Repo, dir: string): GitPlace {
  mkdirSync(`${dir}/refs`);
  writeFileSync(`${dir}/HEAD`, 'ref: refs/heads/review\n');
  if (objectFormat !== 'sha1')
    writeFileSync(
      `${dir}/config`,
      `[core]\nrepositoryFormatVersion = 1\n[extensions]\nobjectFormat = ${objectFormat}\n`,
    );
  return { root: dir, env: { ...isolatedPlace(dir, env).env, GIT_DIR: dir, GIT_OBJECT_DIRECTORY: objectsDir } };
}

/** For reading objects by their content alone: no attribute or setting applies, and nothing is fetched. */
export function withObjectsOnly<T>(repo: Repo, use: (place: GitPlace) => Promise<T>): Promise<T> {
  return withEmptyFolder(repo.env, (dir) => use(writeObjectsOnly(repo, dir)), discardSoon);
}
