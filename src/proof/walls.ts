// What a proof may read: the system's programs, toolchains, and the project's installed dependencies.

import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { basename, dirname, isAbsolute, join } from 'node:path';
import type { Env } from '../core/env.js';
import { homeDir, pathInside, userCacheDir, userConfigDir } from '../core/paths.js';
import { findExecutable } from '../core/platform/programs.js';
import { withWorkTree } from '../core/platform/work-tree.js';

export const SYSTEM_PATH = ['/usr/local/bin', '/usr/bin', '/bin'];

/** Every other folder in `/` is hidden. */
const SYSTEM = /^(?:usr|s?bin|lib\w*|etc|opt|nix|gnu|snap|dev|proc|sys|System|Library|Applications|private)$/;
const MACOS_PRIVATE = ['/private/tmp', '/private/var/tmp', '/private/var/folders', '/private/var/root'];

const PROGRAMS =
  'node npm npx pnpm yarn bun deno python3 python pytest uv ruby bundle go cargo rustc java php perl'.split(' ');
const INSTALLED_PARTS = ['bin', 'lib', 'lib64', 'libexec', 'include', 'pyvenv.cfg'];

/** Under the home folder: what shims lead to, and downloaded packages. Never a tool's whole folder, which holds its login. */
const HOME_TOOLCHAINS = `.nvm/versions .volta/bin .volta/tools .asdf/installs .asdf/shims .asdf/plugins .tool-versions
  .pyenv/versions .pyenv/shims .pyenv/libexec .pyenv/pyenv.d .pyenv/version .local/share/uv/python .local/lib
  .rbenv/versions .rbenv/shims .rbenv/libexec .rbenv/version .local/share/mise/installs .sdkman/candidates
  .rustup .cargo/bin .cargo/registry go/pkg/mod .m2/repository`.split(/\s+/);

export interface Project {
  /** The work tree and git's folders. */
  folders: string[];
  /** The installed folders that the checkout links to. */
  dependencies: string[];
}

export interface Walls {
  hidden: string[];
  /** Exceptions within what is hidden. */
  readable: string[];
  variables: Env;
}

const real = (paths: readonly string[]): string[] => paths.filter(existsSync).map((path) => realpathSync(path));
const holds = (folder: string, path: string): boolean => folder === path || pathInside(folder, path) !== null;
const isVirtualEnv = (folder: string): boolean => existsSync(join(folder, 'pyvenv.cfg'));

/** A program with the libraries that were installed beside it. */
function installation(program: string, home: string): string[] {
  const prefix = dirname(dirname(program));
  const isShared = [home, join(home, '.local')].includes(prefix);
  if (basename(dirname(program)) !== 'bin' || isShared) return [program];
  // Go keeps its tools and its standard library in folders of other names.
  const parts = basename(program) === 'go' ? ['bin', 'pkg', 'src', 'lib', 'go.env', 'VERSION'] : INSTALLED_PARTS;
  return parts.map((part) => join(prefix, part));
}

/** A link is followed only to what is plainly installed packages. `.bundle` holds logins. */
function dependency(path: string): string[] {
  const [target = path] = real([path]);
  if (basename(path) === '.bundle') return [];
  if (target === path) return [path];
  return basename(target) === 'node_modules' || isVirtualEnv(target) ? [path, target] : [];
}

export function wallsFor(dir: string, env: Env, project: Project = { folders: [], dependencies: [] }): Walls {
  const [home = homeDir(env)] = real([homeDir(env)]);
  const places = [homedir(), tmpdir(), env.TMPDIR, env.XDG_CACHE_HOME, env.XDG_CONFIG_HOME, env.XDG_RUNTIME_DIR];
  const own = [
    home,
    userCacheDir(env),
    userConfigDir(env),
    ...project.folders,
    ...places.flatMap((path) => path ?? []),
  ];
  const personal = real([...own, ...MACOS_PRIVATE]).filter((path) => path !== '/');
  const others = readdirSync('/', { withFileTypes: true })
    .filter((entry) => !entry.isSymbolicLink() && !SYSTEM.test(entry.name))
    .map(({ name }) => `/${name}`);
  const closed = [...new Set([...others, ...personal])];
  const hidden = closed.filter((path) => !closed.some((outer) => pathInside(outer, path) !== null));
  const isHidden = (path: string): boolean => hidden.some((folder) => holds(folder, path));

  const onPath = real((env.PATH ?? '').split(':').filter((folder) => isAbsolute(folder)));
  const programs = real(PROGRAMS.flatMap((name) => findExecutable(name, withWorkTree(env)) ?? []));
  const virtualEnvs = [...onPath.map((folder) => dirname(folder)), ...project.dependencies].filter(isVirtualEnv);
  const interpreters = real(virtualEnvs.map((folder) => join(folder, 'bin/python')));
  const toolchains = real([
    ...[...programs, ...interpreters].flatMap((program) => installation(program, home)),
    ...virtualEnvs.flatMap((folder) => INSTALLED_PARTS.map((part) => join(folder, part))),
    ...HOME_TOOLCHAINS.map((path) => join(home, path)),
  ]).filter((path) => !project.folders.some((folder) => holds(folder, path)));
  const readable = [...new Set([...toolchains, ...project.dependencies.flatMap(dependency)])].filter(
    (path) => isHidden(path) && !personal.some((folder) => holds(path, folder)),
  );

  // A hidden folder on PATH may hold links to programs, so the folders that those lead to take its place.
  const isOpen = (folder: string): boolean => !isHidden(folder) || readable.some((path) => holds(path, folder));
  const leadsTo = (PATH: string): string[] =>
    real(PROGRAMS.flatMap((name) => findExecutable(name, { PATH }) ?? [])).map((program) => dirname(program));
  const path = [
    ...['node_modules/.bin', '.venv/bin', 'venv/bin'].map((folder) => join(dir, folder)),
    ...onPath.flatMap((folder) => (isOpen(folder) ? folder : leadsTo(folder))),
    ...SYSTEM_PATH,
  ];
  // Shims find their toolchains through HOME, in which nothing else shows.
  const variables = { PATH: [...new Set(path)].join(':'), HOME: home, LANG: 'C.UTF-8', CI: '1', NO_COLOR: '1' };
  return { hidden, readable, variables };
}
