// What goes into files that other people and other machines see: it holds no path of this one.
import type { HookName } from './names.js';
import { ABSOLUTE_PATH } from './shell-code.js';

/**
 * What `doctor` gives a hook in place of git's arguments. The scripts then pass over the user's own commands, and
 * bin/reviewgate.js only says where it is. A version that does not know the option refuses it, and reviews nothing.
 */
export const PROBE = '--probe';

const GIT_FOLDER = 'git rev-parse --git-common-dir 2>/dev/null';

// Others rewrite this on its way to sh. lefthook on Windows and Windows PowerShell drop double quotes, so an empty IFS
// does their work. Gemini replaces each `$NAME` that its environment has, but no `${NAME-}`.
const SCRIPT = [
  ABSOLUTE_PATH,
  'IFS=',
  `rg_run=$(${GIT_FOLDER})/reviewgate/run`,
  'test -f $rg_run && exec /bin/sh $rg_run "$@"',
  'rg_run=$(command -v reviewgate || echo node_modules/.bin/reviewgate)',
  `test x\${REVIEWGATE-} != x0 && test -x $rg_run && exec $rg_run hook "$@"`,
  'echo reviewgate is off or not installed, so this was not reviewed >&2',
].join('; ');

/** As version 0.1.0 wrote it. */
const FIRST_SCRIPT = [
  `gate="$(${GIT_FOLDER})/reviewgate/run"`,
  'test -f "$gate" && exec sh "$gate" "$@"',
  'PATH="$PATH:node_modules/.bin"',
  'test "$REVIEWGATE" != 0 && command -v reviewgate >/dev/null && exec reviewgate hook "$@"',
  'echo "reviewgate is off or not installed, so this was not reviewed" >&2',
].join('; ');

/** One command that runs `reviewgate hook <args>`: by the clone's launcher, else from PATH, else it passes, saying so. */
export function portableEntry(args: string): string {
  return `sh -c '${SCRIPT}' reviewgate ${args}`;
}

/** Brings the entries in a command or a config file up to date, and keeps whatever is around them. */
export function withCurrentEntries(text: string): string {
  const inQuotes = (script: string): string => script.replaceAll('"', '\\"');
  return text.replaceAll(FIRST_SCRIPT, () => SCRIPT).replaceAll(inQuotes(FIRST_SCRIPT), () => inQuotes(SCRIPT));
}

/** For a hooks folder that other repositories share: it does nothing where `install` has not run. */
export function optInEntry(hook: HookName): string {
  return `gate=$(${ABSOLUTE_PATH}; ${GIT_FOLDER})/reviewgate/run; test ! -f "$gate" || /bin/sh "$gate" ${hook} "$@" || exit`;
}

/** Runs commands in turn, each only if the last has passed, with a copy of pre-push's stdin for each. */
export function inTurn(hook: HookName, commands: readonly string[], gap = ' '): string {
  if (hook !== 'pre-push' || commands.length === 1) return commands.join(` &&${gap}`);
  // The dot keeps the last newline, which $(…) would drop.
  const fed = commands.map((command) => `printf %s "\${refs%.}" | ${command}`);
  return `refs=$(cat; echo .); ${fed.join(` &&${gap}`)}`;
}

/** Whether a script or a command line runs this hook of the gate, by our entry or by one that the user wrote. */
export function callsGate(text: string, hook: string): boolean {
  const calls = [`' reviewgate ${hook}`, `reviewgate hook ${hook}`, `"$gate" ${hook}`];
  return text
    .split('\n')
    .some((line) => !line.trimStart().startsWith('#') && calls.some((call) => line.includes(call)));
}
