#!/bin/sh
# reviewgate git hook: runs the hook that was here before it, then the gate.
hook=@HOOK@
case $0 in */*) here=${0%/*} ;; *) here=. ;; esac

# The earlier hook keeps its name and its depth, and finds its neighbours through links.
before=$here/../hooks.before-reviewgate
if [ -x "$before/$hook" ] && [ "$(readlink "$before/$hook")" != "../hooks/$hook" ]; then
  for file in "$here"/* "$here"/.[!.]*; do
    name=${file##*/}
    case $name in *.sample) continue ;; esac
    [ ! -e "$file" ] || [ -e "$before/$name" ] || ln -s "../hooks/$name" "$before/$name" 2>/dev/null
  done
  if [ "$hook" = pre-push ] && refs=$(cat) && [ -n "$refs" ]; then
    # Each of the two needs its own copy of stdin.
    printf '%s\n' "$refs" | "$before/$hook" "$@" || exit
    exec <<REFS
$refs
REFS
  else
    "$before/$hook" "$@" || exit
  fi
fi

# pre-commit has adopted this file since, and runs the gate from its own config, after the formatters.
[ -n "${PRE_COMMIT_RUNNING_LEGACY-}" ] && grep -qs "reviewgate $hook" .pre-commit-config.yaml && exit 0

set -- "$hook" "$@"
