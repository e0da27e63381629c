// What a git command line says of the commit that it makes. git has accepted the line, so an abbreviation in it is unique.
import { wordSet } from '../core/collections.js';

const GLOBAL_WITH_VALUE = wordSet(
  '-C -c --git-dir --work-tree --namespace --config-env --super-prefix --attr-source --shallow-file',
);
const WITH_VALUE = wordSet(`file author date message reedit-message reuse-message fixup squash trailer template cleanup
  pathspec-from-file unified inter-hunk-context`);
/** Those whose value is optional are here, since it can only be attached. */
const FLAGS = wordSet(`amend quiet verbose reset-author signoff edit status gpg-sign all include interactive patch only
  verify dry-run short branch ahead-behind porcelain long null post-rewrite untracked-files pathspec-file-nul
  allow-empty allow-empty-message`);
/** Letters, ending in one that takes a value: the rest of the word, or else the next word. */
const LETTERS_WITH_VALUE = /^-[^-FmcCtUSu]*([FmcCtU])(.*)$/s;

const abbreviates = (typed: string, names: Iterable<string>): boolean =>
  [...names].some((name) => name.startsWith(typed));

/** The name of the program that `argv` runs, without its folder or `.exe`. */
export function programOf([path = '']: readonly string[]): string {
  return path.replace(/^.*[\\/]|\.exe$/gi, '');
}

/** The words after `commit`; null for another command. git runs an alias as a new process, with its real arguments. */
function commitArguments(argv: readonly string[]): string[] | null {
  if (programOf(argv) === 'git-commit') return argv.slice(1);
  let at = 1;
  while (argv[at]?.startsWith('-')) at += GLOBAL_WITH_VALUE.has(argv[at] ?? '') ? 2 : 1;
  return programOf(argv) === 'git' && argv[at] === 'commit' ? argv.slice(at + 1) : null;
}

export interface CommitLine {
  amends: boolean;
  /** The values of `-m`. */
  paragraphs: string[];
  /** The value of `-F`. */
  messageFile?: string;
}

/** An option that is not known here might take the next word as its value, so it leaves nothing proved. */
export function readCommitLine(argv: readonly string[]): CommitLine {
  const words = commitArguments(argv) ?? [];
  const line: CommitLine = { amends: false, paragraphs: [] };
  for (
    let word = words.shift();
    word !== undefined && !['--', '--end-of-options'].includes(word);
    word = words.shift()
  ) {
    const [, letter, attached] = LETTERS_WITH_VALUE.exec(word) ?? [];
    const [, negated, name, assigned] = /^--(no-)?([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (name && abbreviates(name, ['amend'])) line.amends = !negated;
    else if (letter || (name && !negated && !abbreviates(name, FLAGS))) {
      if (name && assigned === undefined && !abbreviates(name, WITH_VALUE)) return { amends: false, paragraphs: [] };
      const value = attached || (assigned ?? words.shift() ?? '');
      if (letter === 'm' || (name && abbreviates(name, ['message']))) line.paragraphs.push(value);
      if (letter === 'F' || (name && abbreviates(name, ['file']))) line.messageFile = value;
    }
  }
  return line;
}

export const provesAmend = (argv: readonly string[]): boolean => readCommitLine(argv).amends;

/**
 * The same for a line whose words are joined by spaces, as `ps` prints it. A message or a path could hold any text, so
 * `--amend` counts only before the first of those, and only if nothing after it could take it back.
 */
export function lineProvesAmend(line: string): boolean {
  const [program = '', ...words] = line.split(' ');
  if (programOf([program]) !== 'git' || words.shift() !== 'commit') return false;
  const isFlag = (word: string): boolean =>
    /^-[aeinoqsv]+$|^--no-[a-z-]+$/.test(word) || (/^--[a-z-]+$/.test(word) && abbreviates(word.slice(2), FLAGS));
  const end = words.findIndex((word) => !isFlag(word));
  const sure = end < 0 ? words : words.slice(0, end);
  return (
    provesAmend([program, 'commit', ...sure]) && !words.slice(sure.length).some((word) => word.startsWith('--no-am'))
  );
}
