import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';

export const WINDOWS = process.platform === 'win32';

const BASIC_TOOLS =
  `git sh bash env cat sleep mkdir rm mv cp ln ls chmod touch printf echo true false test dirname basename
  mktemp sed grep awk tr head tail wc sort cut uname date readlink tee yes kill`.split(/\s+/);

// Homebrew's first: the `openssl` of macOS cannot make the tests' certificates.
const SYSTEM_FOLDERS = ['/opt/homebrew/bin', '/usr/local/bin', '/usr/bin', '/bin', '/usr/sbin', '/sbin'];

/** Where a program that a test names on purpose is installed, or undefined. */
export function findTool(name) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), ...SYSTEM_FOLDERS];
  return folders.map((folder) => join(folder, WINDOWS ? `${name}.exe` : name)).find((path) => existsSync(path));
}

/** Fills `bin` with Node, git and the shell's everyday tools, and nothing else. */
export function linkBasicTools(bin) {
  symlinkSync(process.execPath, join(bin, 'node'));
  for (const name of BASIC_TOOLS) {
    const path = findTool(name);
    if (path) symlinkSync(path, join(bin, name));
  }
}

/** Windows may refuse links, and its programs need the libraries beside them. So their own folders go on PATH. */
function windowsToolFolders() {
  const git = findTool('git');
  const gitForWindows = git && resolve(execFileSync(git, ['--exec-path'], { encoding: 'utf8' }).trim(), '../../..');
  const gitFolders = git ? [join(gitForWindows, 'cmd'), join(gitForWindows, 'usr/bin')] : [];
  return [dirname(process.execPath), ...gitFolders, join(process.env.SystemRoot, 'System32')];
}

/** Makes `home`, `bin` and `tmp` in `base`, and gives an environment with those and the basic tools alone. */
export function emptyMachine(base) {
  const [home, bin, tmp] = ['home', 'bin', 'tmp'].map((name) => join(base, name));
  for (const folder of [home, bin, tmp]) mkdirSync(folder);
  const env = { HOME: home, PATH: bin, TMPDIR: tmp, GIT_CONFIG_NOSYSTEM: '1' };
  if (!WINDOWS) {
    linkBasicTools(bin);
    return env;
  }
  const { SystemRoot, ComSpec, PATHEXT } = process.env;
  const PATH = [bin, ...windowsToolFolders()].join(delimiter);
  return { ...env, PATH, USERPROFILE: home, TEMP: tmp, TMP: tmp, SystemRoot, ComSpec, PATHEXT };
}
