import { parseArgs } from 'node:util';
import { isKnown, isOneWord } from './script.js';
import type { GitStep } from './steps.js';

/** `harmless` changes no file, index or branch. `unknown` may. */
export type Effect = GitStep | 'harmless' | 'unknown';

interface Arguments {
  options: Map<string, string | undefined>;
  rest: string[];
}

/** In `spec` an option is `name`, with `/x` for its letter and a last `=` if it takes a value. Null for any other. */
function readArguments(args: string[], spec: string): Arguments | null {
  const known = Object.fromEntries(
    `${spec} help/h`.split(/\s+/).map((entry) => {
      const [name = '', short] = entry.replace(/=$/, '').split('/');
      const type = entry.endsWith('=') ? ('string' as const) : ('boolean' as const);
      return [name, { type, ...(short && { short }) }];
    }),
  );
  const { tokens, positionals } = parseArgs({ args, options: known, strict: false, tokens: true });
  const options = new Map(tokens.flatMap((token) => (token.kind === 'option' ? [[token.name, token.value]] : [])));
  const isPlain = args.every(isOneWord) && positionals.every(isKnown);
  return isPlain && [...options.keys()].every((name) => Object.hasOwn(known, name))
    ? { options, rest: positionals }
    : null;
}

const hasAny = ({ options }: Arguments, ...names: string[]): boolean => names.some((name) => options.has(name));

const COMMIT = `all/a include/i only/o amend message/m= file/F= reuse-message/C= reedit-message/c= template/t= author=
  date= cleanup= fixup= squash= trailer= edit/e no-edit signoff/s no-signoff no-verify/n verify quiet/q verbose/v
  allow-empty allow-empty-message reset-author gpg-sign/S no-gpg-sign status no-status no-post-rewrite untracked-files
  dry-run short porcelain long`;

function commit(args: string[]): Effect {
  // These two take a value only when it is attached, which must not be read as more letters.
  const given = readArguments(
    args.map((arg) => (/^-[Su]\w*$/.test(arg) ? '-S' : arg)),
    COMMIT,
  );
  if (!given) return 'unknown';
  if (hasAny(given, 'help', 'dry-run', 'short', 'porcelain', 'long')) return 'harmless';
  const { options, rest: paths } = given;
  const only = paths.length > 0 || options.has('only') || options.get('fixup')?.startsWith('reword:');
  const takes = options.has('all') ? 'all' : options.has('include') ? 'include' : only ? 'only' : 'index';
  const mayBeEmpty = hasAny(given, 'amend', 'allow-empty', 'fixup');
  const message = options.get('message');
  return {
    kind: 'commit',
    takes,
    paths,
    amend: options.has('amend'),
    mayBeEmpty,
    ...(message && isKnown(message) && { message }),
  };
}

const PUSH = `all branches mirror tags follow-tags no-follow-tags delete/d prune dry-run/n force/f force-with-lease
  no-force-with-lease force-if-includes set-upstream/u repo= push-option/o= atomic no-atomic signed no-signed thin
  no-thin verify no-verify quiet/q verbose/v progress no-progress porcelain ipv4/4 ipv6/6 no-recurse-submodules`;

function push(args: string[]): Effect {
  const given = readArguments(args, PUSH);
  if (!given) return 'unknown';
  if (hasAny(given, 'help', 'dry-run', 'delete')) return 'harmless';
  const [remote = given.options.get('repo') ?? null, ...named] = given.rest;
  const refspecs = [
    ...named.flatMap((spec, at) => (named[at - 1] === 'tag' ? `refs/tags/${spec}` : spec === 'tag' ? [] : spec)),
    ...(hasAny(given, 'all', 'branches') ? ['refs/heads/*'] : []),
    ...(hasAny(given, 'tags') ? ['refs/tags/*'] : []),
    ...(hasAny(given, 'mirror') ? ['refs/*'] : []),
  ];
  return { kind: 'push', remote, refspecs };
}

const ADD = `all/A update/u force/f verbose/v intent-to-add/N dry-run/n no-all ignore-errors renormalize sparse chmod=`;

function add(args: string[]): Effect {
  const given = args.every(isKnown) ? readArguments(args, ADD) : null;
  if (!given) return 'unknown';
  return hasAny(given, 'help', 'dry-run') ? 'harmless' : { kind: 'add', args };
}

function rm(args: string[]): Effect {
  const given = readArguments(args, 'cached force/f recursive/r quiet/q dry-run/n ignore-unmatch sparse');
  if (!given) return 'unknown';
  return hasAny(given, 'help', 'dry-run') ? 'harmless' : { kind: 'rm', args, cached: hasAny(given, 'cached') };
}

function mv(args: string[]): Effect {
  const given = readArguments(args, 'verbose/v');
  const target = given?.rest.pop();
  return given && target && given.rest.length > 0 ? { kind: 'mv', sources: given.rest, target } : 'unknown';
}

/** Only a new branch at HEAD leaves the index and the files as they are. */
const newBranch =
  (option: string) =>
  (args: string[]): Effect => {
    const given = readArguments(args, `quiet/q ${option}`);
    const name = given?.options.get('create');
    return name && isKnown(name) && given?.rest.length === 0 ? { kind: 'branch', name } : 'unknown';
  };

const whenOnly =
  (allowed: RegExp) =>
  (args: string[]): Effect =>
    args.every((arg) => allowed.test(arg)) ? 'harmless' : 'unknown';

const reading = (args: string[]): Effect => (args.some((arg) => arg.startsWith('--output')) ? 'unknown' : 'harmless');
const READING = 'status diff log show rev-parse rev-list ls-files grep blame describe shortlog cat-file help version';

const SUBCOMMANDS = new Map<string, (args: string[]) => Effect>([
  ...READING.split(' ').map((name) => [name, reading] as const),
  ...Object.entries({ commit, push, add, stage: add, rm, mv }),
  ['checkout', newBranch('create/b=')],
  ['switch', newBranch('create/c=')],
  ['merge', (args) => (args.includes('--continue') ? commit([]) : 'unknown')],
  ['branch', whenOnly(/^(-[arv]+|--show-current|--list)$/)],
  ['remote', whenOnly(/^-v$/)],
  ['config', (args) => (args.find((arg) => !arg.startsWith('-'))?.startsWith('user.') ? 'harmless' : 'unknown')],
]);

/** What `git <name> <args>` does; null for a name that is not listed here, which may be an alias. */
export function gitEffect(name: string, args: string[]): Effect | null {
  return SUBCOMMANDS.get(name)?.(args) ?? null;
}
