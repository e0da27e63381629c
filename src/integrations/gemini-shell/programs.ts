import { basename } from 'node:path';
import { wordSet } from '../../core/collections.js';
import { isKnown } from './script.js';

/** Programs that change no file, whatever their arguments. */
export const HARMLESS = wordSet(`: true false echo printf cat ls pwd test [ [[ head tail wc grep cut tr date sleep which
  type whoami basename dirname exit set man`);
export const SHELLS = wordSet('sh bash dash zsh ksh');
/** Programs that run text as commands, in a language that is not followed there. */
export const EVALUATORS = wordSet('eval cmd powershell pwsh invoke-expression iex start-process start saps');

/** On macOS and Windows, `Git` runs git too. */
const GIT = /(^|[\\/])git(\.exe|\.cmd)?$/i;
const KEYWORDS = wordSet('if then elif else fi while until do done { } ! function');
const WRAPPERS = wordSet('env command builtin exec time nohup nice timeout');
const ASSIGNMENT = /^([A-Za-z_]\w*)\+?=(.*)$/s;
const AFFECTS_GIT = /^(GIT_|(HOME|PATH|CDPATH|XDG_CONFIG_HOME|BASH_ENV|ENV)$)/;
const HARMLESS_VARIABLE = /^GIT_(AUTHOR_|COMMITTER_|TRACE|SSH|(EDITOR|PAGER|TERMINAL_PROMPT|ASKPASS)$)/;

interface Call {
  /** Without its folder; empty when the command only sets variables. */
  program: string;
  args: string[];
  variables: Record<string, string>;
  /** It starts with a word such as `if` or `do`, so it may run never, or many times. */
  isControlled: boolean;
  /** One of `variables` that could send git to another index, repository or config. */
  redirecting: string | undefined;
}

/** Looks past keywords, variables and wrappers such as `env` to the program that runs. */
export function parseCall(words: readonly string[]): Call {
  const variables: Record<string, string> = {};
  let isControlled = false;
  let at = 0;
  for (; at < words.length; at++) {
    const word = words[at] ?? '';
    const [, name, value = ''] = ASSIGNMENT.exec(word) ?? [];
    if (name) variables[name] = value;
    else if (KEYWORDS.has(word)) isControlled = true;
    else if (word !== 'export' && !WRAPPERS.has(basename(word))) break;
    else if (words[at + 1]?.startsWith('-')) break;
    else if (basename(word) === 'timeout') at++;
  }
  const path = words[at] ?? '';
  const program = GIT.test(path) ? 'git' : basename(path).replace(/\.exe$/, '');
  const redirecting = Object.keys(variables).find((name) => AFFECTS_GIT.test(name) && !HARMLESS_VARIABLE.test(name));
  return { program, args: words.slice(at + 1), variables, isControlled, redirecting };
}

interface GitCall {
  name: string;
  args: string[];
  /** From each `-C`, in order. */
  folders: string[];
  /** An option before the name whose effect is not known. */
  oddOption: string | null;
}

const HARMLESS_SETTING = /^((user|author|committer|commit|gpg|color|advice|credential|http)\.|core\.(pager|editor)=)/i;
const TAKES_VALUE = wordSet('-C -c --git-dir --work-tree --namespace --config-env');
const HARMLESS_OPTIONS = wordSet('--no-pager -P -p --paginate --no-optional-locks --no-advice');

export function parseGitCall(words: readonly string[]): GitCall {
  const folders: string[] = [];
  let oddOption: string | null = null;
  let at = 0;
  while (words[at]?.startsWith('-')) {
    const option = words[at++] ?? '';
    if (option === '--help' || option === '--version') return { name: 'help', args: [], folders, oddOption };
    const value = TAKES_VALUE.has(option) ? (words[at++] ?? '') : '';
    if (option === '-C' && isKnown(value)) folders.push(value);
    else if (!HARMLESS_OPTIONS.has(option) && !(option === '-c' && HARMLESS_SETTING.test(value)))
      oddOption = `${option} ${value}`.trim();
  }
  return { name: words[at] ?? 'help', args: words.slice(at + 1), folders, oddOption };
}

export const isGated = (name: string | undefined): boolean => name === 'commit' || name === 'push';

/** Whether these words hand a commit or a push to another program, as in `xargs git commit`. */
export function passesOnGit(words: readonly string[]): boolean {
  const at = words.findIndex((word) => GIT.test(word));
  return at >= 0 && isGated(parseGitCall(words.slice(at + 1)).name);
}

/** For text that cannot be read as commands. */
export function mentionsGatedGit(text: string): boolean {
  const at = text.search(/\bgit\b/i);
  return at >= 0 && /\b(commit|push)\b/.test(text.slice(at));
}
