// Hooks as version 0.1.0 installed them, from copies of its two scripts.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT } from '../../support/sandbox.mjs';

export const FIRST_ENTRY =
  `sh -c 'gate="$(git rev-parse --git-common-dir 2>/dev/null)/reviewgate/run"; test -f "$gate" && exec sh "$gate" "$@"; ` +
  `PATH="$PATH:node_modules/.bin"; test "$REVIEWGATE" != 0 && command -v reviewgate >/dev/null && exec reviewgate hook "$@"; ` +
  `echo "reviewgate is off or not installed, so this was not reviewed" >&2' reviewgate`;

/** `hooks` are those that got a script in .git/hooks; under a manager there were none. */
export function installAsFirstVersion(box, hooks = ['pre-commit', 'pre-push']) {
  const script = (name, values) =>
    readFileSync(new URL(`first-version/${name}`, import.meta.url), 'utf8').replace(
      /@(\w+)@/g,
      (_, key) => `'${values[key]}'`,
    );
  const launcher = script('run.sh', {
    NODE: process.execPath,
    PROGRAM: join(PROJECT, 'bin/reviewgate.js'),
    FOLDERS: box.bin,
  });
  box.write({ '.git/reviewgate/run': launcher }, 0o755);
  for (const HOOK of hooks) {
    box.write({ [`.git/hooks/${HOOK}`]: script('chain.sh', { HOOK }) + launcher.replace(/^#!.*/, '') }, 0o755);
  }
}
