// How commands are written: for a person to type, for the shell that runs `checks`, and for the hooks' `sh`.
import { shellQuote } from '../text.js';
import { isWindows } from './system.js';

export interface Spelling {
  word(text: string): string;
  /** A program, by its name or path, with arguments. */
  command(words: readonly string[]): string;
  /** `first`, and `second` if that succeeds. */
  andThen(first: string, second: string): string;
  /** `git <command>` with the gate switched off for that one command. */
  withoutGate(command: string): string;
  /** The start of a command that leads `program` to a repository that git would not find by itself. */
  inRepository(program: readonly string[], paths: { GIT_DIR?: string; GIT_WORK_TREE?: string }): string;
  set(variable: string, placeholder: string): string;
  unset(variable: string): string;
}

export const UNIX_SPELLING: Spelling = {
  word: shellQuote,
  command: (words) => words.map(shellQuote).join(' '),
  andThen: (first, second) => `${first} && ${second}`,
  withoutGate: (command) => `REVIEWGATE=0 git ${command}`,
  inRepository: (program, paths) =>
    [...Object.entries(paths).map(([name, path]) => `${name}=${shellQuote(path)}`), ...program.map(shellQuote)].join(
      ' ',
    ),
  set: (variable, placeholder) => `export ${variable}=${placeholder}`,
  unset: (variable) => `unset ${variable}`,
};

const withSlashes = (text: string): string => (/^[a-z]:\\/i.test(text) ? text.replaceAll('\\', '/') : text);

function windowsWord(text: string): string {
  const word = withSlashes(text);
  if (/^(?!-.*[.:])[\w+=:./-]+$/.test(word)) return word;
  // PowerShell takes curly quotes for straight ones.
  return /[$`"%!\\\u201c-\u201e]/.test(word) ? `'${word.replace(/['\u2018-\u201b]/g, '$&$&')}'` : `"${word}"`;
}

const windowsCommand = (words: readonly string[]): string => words.map(windowsWord).join(' ').replace(/^["']/, '& $&');

/**
 * A hook cannot tell whether git was typed into PowerShell, cmd or Git Bash, so these work in all three where a
 * spelling exists that does, and else in PowerShell. A variable set there would outlast its command.
 */
export const WINDOWS_SPELLING: Spelling = {
  word: windowsWord,
  command: windowsCommand,
  // The PowerShell that comes with Windows has no `&&`.
  andThen: (first, second) => `${first}, then: ${second}`,
  withoutGate: (command) => `git -c reviewgate.skip=true ${command}`,
  inRepository(program, { GIT_DIR, GIT_WORK_TREE }) {
    if (!GIT_DIR) return windowsCommand(program);
    const git = ['git', '--git-dir', GIT_DIR, ...(GIT_WORK_TREE ? ['--work-tree', GIT_WORK_TREE] : [])];
    // git hands both paths to the program of an alias.
    const alias = ['-c', `alias.gate=!${UNIX_SPELLING.command(program.map(withSlashes))}`, 'gate'];
    return windowsCommand(program[0] === 'git' ? git : [...git, ...alias]);
  },
  set: (variable, placeholder) => `$env:${variable} = '${placeholder}'`,
  unset: (variable) => `Remove-Item Env:${variable}`,
};

/** For commands that are printed. */
export const typed: Spelling = isWindows ? WINDOWS_SPELLING : UNIX_SPELLING;

/** For `checks` and `fix.verify`, which `cmd.exe` runs on Windows. */
export function inFolder(folder: string, command: string): string {
  return `cd ${isWindows ? `"${folder.replaceAll('/', '\\')}"` : shellQuote(`./${folder}`)} && ${command}`;
}

/** The command for a script that a project keeps beside its manifest, as `mvnw` and `mvnw.cmd`; null if it has none. */
export function projectScript(name: string, has: (file: string) => boolean): string | null {
  const file = (isWindows ? [`${name}.cmd`, `${name}.bat`] : [name]).find(has);
  return file ? `${isWindows ? '.\\' : './'}${file}` : null;
}

/** A path as the hooks' `sh` writes it. In Git for Windows a drive's colon would split a PATH. */
export function pathForSh(path: string): string {
  return isWindows ? path.replace(/^(\w):/, '/$1').replaceAll('\\', '/') : path;
}
