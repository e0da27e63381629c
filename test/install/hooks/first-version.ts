// Hooks as version 0.1.0 installed them, from its frozen scripts.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { entriesIn, placeholders } from '../../release/archive.mjs';
import { PROJECT } from '../../support/sandbox.mjs';

export const FIRST_ENTRY =
  `sh -c 'gate="$(git rev-parse --git-common-dir 2>/dev/null)/reviewgate/run"; test -f "$gate" && exec sh "$gate" "$@"; ` +
  `PATH="$PATH:node_modules/.bin"; test "$REVIEWGATE" != 0 && command -v reviewgate >/dev/null && exec reviewgate hook "$@"; ` +
  `echo "reviewgate is off or not installed, so this was not reviewed" >&2' reviewgate`;

/** `hooks` are those that got a script in .git/hooks; under a manager there were none. */
export function installAsFirstVersion(box, hooks = ['pre-commit', 'pre-push']) {
  const archive = readFileSync(join(PROJECT, 'test/release/v1/hooks-own.txt'), 'utf8');
  const entries = entriesIn(archive, placeholders(box, PROJECT));
  for (const name of ['.git/reviewgate/run', ...hooks.map((hook) => `.git/hooks/${hook}`)]) {
    box.write({ [name]: entries.find(({ path }) => path === `repo/${name}`).text }, 0o755);
  }
}
