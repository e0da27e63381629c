# shellcheck shell=sh
# Written by `reviewgate install`. The hook script of lefthook or pre-commit reads this file first.
# It runs that script to its end, so that the edits which the manager hides are back, and then runs the gate.
hook=${0##*/}
state=${0%/*}/../reviewgate
! @DOES_GATE_FOLLOW@ || return 0
user_path=$PATH
@ABSOLUTE_PATH@

# What skips the gate's entry in the manager's config skips the gate.
is_skipped() {
  [ -n "${SKIP-}${LEFTHOOK-}${LEFTHOOK_EXCLUDE-}" ] || return
  if grep -qs '^call_lefthook' "$0"; then
    case ${LEFTHOOK-} in 0 | false) return 0 ;; esac
    case $hook,${LEFTHOOK_EXCLUDE-}, in pre-commit*,zz-reviewgate,* | pre-push*,reviewgate.sh,*) return 0 ;; esac
  else
    case $hook,${SKIP-}, in pre-commit*[,\ ]reviewgate,* | pre-push*[,\ ]reviewgate-push,*) return 0 ;; esac
  fi
  return 1
}
[ "${1-}" = --probe ] || ! is_skipped || { PATH=$user_path && return 0; }

# Where the files went that were saved during a review which was interrupted inside the manager.
note=$state/saved-edits.unread
[ "${1-}" = --probe ] || [ ! -f "$note" ] || { cat "$note" >&2 && rm "$note"; }

run_manager() {
  PATH=$user_path @GATE_FOLLOWS@ "$0" "$@"
  code=$?
  # lefthook writes its script again, while it runs, when its config has changed.
  grep -qs reviewgate/after/ "$0" || /bin/sh "$state/after/restore" "$0"
  return $code
}

upload_lfs_objects() {
  # Under pre-commit, the gate's own script has done so.
  [ ! -x "$0.legacy" ] || return 0
  @LFS_CODE@
}

# `reviewgate doctor` passes --probe, to start the gate and nothing else.
if [ "${1-}" = --probe ]; then
  :
elif [ "$hook" = pre-push ] && refs=$(cat) && [ -n "$refs" ]; then
  # Each step needs its own copy of stdin, and need not read it.
  printf '%s\n' "$refs" 2>/dev/null | run_manager "$@" || exit
  printf '%s\n' "$refs" 2>/dev/null | upload_lfs_objects "$@" || exit
  exec <<REFS
$refs
REFS
else
  run_manager "$@" || exit
fi
exec /bin/sh "$state/run" "$hook" "$@"
