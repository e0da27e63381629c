// What goes into files that other people and other machines see: it holds no path of this one.
import type { HookName } from './names.js';

const FIND_LAUNCHER = 'gate="$(git rev-parse --git-common-dir 2>/dev/null)/reviewgate/run"';

const SCRIPT = [
  FIND_LAUNCHER,
  'test -f "$gate" && exec sh "$gate" "$@"',
  'PATH="$PATH:node_modules/.bin"',
  'test "$REVIEWGATE" != 0 && command -v reviewgate >/dev/null && exec reviewgate hook "$@"',
  'echo "reviewgate is off or not installed, so this was not reviewed" >&2',
].join('; ');

/** One command that runs `reviewgate hook <args>`: by the clone's launcher, else from PATH, else it passes, saying so. */
export function portableEntry(args: string): string {
  return `sh -c '${SCRIPT}' reviewgate ${args}`;
}

/** For a hooks folder that other repositories share: it does nothing where `install` has not run. */
export function optInEntry(hook: HookName): string {
  return `${FIND_LAUNCHER}; test ! -f "$gate" || sh "$gate" ${hook} "$@" || exit`;
}

/** Runs two commands in turn, the second only if the first passes, with a copy of pre-push's stdin for each. */
export function inTurn(hook: HookName, first: string, second: string): string {
  if (hook !== 'pre-push') return `${first} && ${second}`;
  // The dot keeps the last newline, which $(…) would drop.
  const refs = `printf %s "\${refs%.}"`;
  return `refs=$(cat; echo .); ${refs} | ${first} && ${refs} | ${second}`;
}

/** Whether a script or a command line runs this hook of the gate, by our entry or by one that the user wrote. */
export function callsGate(text: string, hook: string): boolean {
  const calls = [`' reviewgate ${hook}`, `reviewgate hook ${hook}`, `"$gate" ${hook}`];
  return text
    .split('\n')
    .some((line) => !line.trimStart().startsWith('#') && calls.some((call) => line.includes(call)));
}
