#!/bin/sh
# reviewgate git hook: runs the hook that was here before it, then the gate.
# It stands in for Git LFS's hook too. If `git lfs install` has shown you this text, nothing needs doing.
hook=@HOOK@
# On Windows the pre-commit framework puts a backslash before this file's name.
case $0 in */* | *\\*) here=${0%[/\\]*} ;; *) here=. ;; esac
before=$here/../hooks.before-reviewgate
user_path=$PATH
@ABSOLUTE_PATH@

is_ours() {
  [ -f "$1" ] && { read -r line && read -r line; } <"$1" && [ "${line%%:*}" = '# reviewgate git hook' ]
}

has_earlier_hook() {
  [ -x "$before/$hook" ] && ! [ "$before/$hook" -ef "$here/$hook" ] && [ ! -e "$before/.copy-of.$hook" ] &&
    ! is_ours "$before/$hook"
}

# Whether each file in the first is the very same file in the second.
is_within() {
  [ -d "$1" ] || { [ "$1" -ef "$2" ]; return; }
  for part in "$1"/* "$1"/.[!.]*; do
    [ ! -e "$part" ] || is_within "$part" "$2/${part##*/}" || return
  done
}

drop_stale_copies() {
  for mark in "$before"/.copy-of.*; do
    [ -e "$mark" ] || continue
    name=${mark##*/.copy-of.}
    is_within "$here/$name" "$before/$name" && is_within "$before/$name" "$here/$name" ||
      rm -rf "${before:?}/$name" "$mark"
  done
}

# In Git for Windows `ln -s` copies. Hard links take the place of that copy, and a mark tells it from an earlier hook.
link_neighbour() {
  : >"$before/.copy-of.$1"
  ln -s "../hooks/$1" "$before/$1"
  [ ! -L "$before/$1" ] || { rm "$before/.copy-of.$1"; return; }
  rm -rf "${before:?}/$1"
  cp -RLl "$here/$1" "$before/" || cp -RLp "$here/$1" "$before/"
}

# The earlier hook keeps its name and its depth, and finds its neighbours through links.
run_earlier_hook() {
  has_earlier_hook || return 0
  drop_stale_copies
  for file in "$here"/* "$here"/.[!.]*; do
    name=${file##*/}
    case $name in *.sample) continue ;; esac
    [ ! -e "$file" ] || [ -e "$before/$name" ] || is_ours "$file" || link_neighbour "$name" 2>/dev/null
  done
  PATH=$user_path @GATE_FOLLOWS@ "$before/$hook" "$@"
}

upload_lfs_objects() {
  has_earlier_hook && grep -qs '^[^#]*lfs pre-push' "$before/$hook" && return
  @LFS_CODE@
}

# Git LFS installs none of its hooks when pre-push is taken, so it is given an empty folder to write them in.
add_lfs_hooks() {
  [ -d "$here/../lfs/objects" ] && [ ! -e "$here/post-commit" ] && git config filter.lfs.clean || return 0
  made=$here/../lfs/tmp/hooks.$$
  git -c core.hooksPath="$made" lfs update
  for name in post-checkout post-commit post-merge; do [ -e "$here/$name" ] || mv "$made/$name" "$here/$name"; done
  rm -rf "$made"
}

# `reviewgate doctor` passes --probe, to start the gate and nothing else.
if [ "${1-}" != --probe ]; then
  add_lfs_hooks >/dev/null 2>&1
  if [ "$hook" = pre-push ] && refs=$(cat) && [ -n "$refs" ]; then
    # Each step needs its own copy of stdin, and need not read it.
    printf '%s\n' "$refs" 2>/dev/null | run_earlier_hook "$@" || exit
    printf '%s\n' "$refs" 2>/dev/null | upload_lfs_objects "$@" || exit
    exec <<REFS
$refs
REFS
  else
    run_earlier_hook "$@" || exit
  fi
fi

# The pre-commit framework keeps a hook that it finds as `<hook>.legacy`, and runs it before it hides any edit.
if [ -n "${PRE_COMMIT_RUNNING_LEGACY-}" ] && ! @DOES_GATE_FOLLOW@; then
  case $hook,${SKIP-}, in pre-commit*[,\ ]reviewgate,* | pre-push*[,\ ]reviewgate-push,*) exit 0 ;; esac
  /bin/sh "$here/../reviewgate/after/restore" "$here/$hook" 2>/dev/null
  unset PRE_COMMIT_RUNNING_LEGACY
fi

set -- "$hook" "$@"
