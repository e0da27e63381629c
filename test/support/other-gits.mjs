// Gits that this machine may lack, imitated by a script in front of the one that it has.
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { quoted } from './relay.mjs';
import { findTool } from './tools.mjs';

/** Whether the machine's own git is at least `version`. */
export function hasGit(version) {
  const own = execFileSync(findTool('git'), ['version'], { encoding: 'utf8' }).split(' ')[2];
  return own.localeCompare(version, 'en', { numeric: true }) >= 0;
}

/** What 2.34.1 does with each newer command and option that the program uses. */
const OLD_GIT = (version) => `
refuse() { echo "usage: git $1" >&2; exit 129; }
case " $* " in
  ' version ' | ' --version ') echo 'git version ${version}'; exit ;;
  *' cat-file '*'--batch-command '* | *' cat-file '*'-'[zZ]' '*) refuse cat-file ;;
  *' merge-tree '*'--write-tree '*) refuse merge-tree ;;
  *' name-rev '*'--annotate-stdin '*) refuse name-rev ;;
  *' worktree list '*'-z '*) refuse worktree ;;
  *' ls-files '*'--format'* | *' ls-tree '*'--format'* | *' check-attr '*'--source'*) refuse "$1" ;;
  ' hook '*) echo "git: 'hook' is not a git command. See 'git --help'." >&2; exit 1 ;;
esac
# rev-parse prints back an option that it does not know.
for argument; do
  shift
  case $argument in --exclude-hidden=*) argument=--unknown-here && unknown=1 ;; esac
  set -- "$@" "$argument"
done
if [ -n "\${unknown-}" ]; then
  printed=$("$git" "$@") || exit
  printf '%s\\n' "$printed" | sed 's/^--unknown-here$/--exclude-hidden=receive/'
  exit
fi
export GIT_DEFAULT_REF_FORMAT=files
`;

/** It lists the hooks of the config as 2.54 does. It does not run them. */
const LISTS_CONFIG_HOOKS = `
if [ "$1 $2 $3" = 'hook list -z' ]; then
  "$git" config --get-regexp '^hook[.].*[.]event$' "^$4\\$" | while read -r key _; do
    name=\${key#hook.} && name=\${name%.event}
    [ "$("$git" config --type=bool "hook.$name.enabled")" != false ] || printf 'disabled\\t'
    printf '%s\\0' "$name"
  done
  [ ! -x "$("$git" rev-parse --git-path "hooks/$4")" ] || printf 'hook from hookdir\\0'
  exit 0
fi
`;

function wrapGit(box, script) {
  const path = join(box.bin, 'git');
  rmSync(path);
  box.write({ [path]: `#!/bin/sh\ngit=${quoted(findTool('git'))}\n${script}\nexec "$git" "$@"\n` }, 0o755);
}

/** Makes the sandbox's repository too, if it has none: an old git cannot open every kind. */
export function imitateOldGit(box, version = '2.34.1', initArgs = []) {
  wrapGit(box, OLD_GIT(version));
  if (!existsSync(box.path('.git'))) box.git('init', '-q', ...initArgs);
  return box;
}

export function imitateConfigHooks(box) {
  wrapGit(box, LISTS_CONFIG_HOOKS);
  return box;
}

/** Gives the sandbox the real git at `program`. */
export function useGit(box, program) {
  rmSync(join(box.bin, 'git'));
  symlinkSync(program, join(box.bin, 'git'));
  return box;
}
