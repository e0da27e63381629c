#!/bin/sh
# Written by `reviewgate install`, which replaces this file when it runs again. `reviewgate uninstall` removes it.
# Arguments: the hook's name, then whatever `reviewgate hook` is to get.

# Where `install` saw Node, reviewgate and the model CLIs: a GUI client has none of them on its PATH.
node=@NODE@
program=@PROGRAM@
REVIEWGATE_PATH=@FOLDERS@
export REVIEWGATE_PATH

# Gemini's hook comes before every shell command, and only two of those are the gate's business.
leave_other_commands() {
  [ "$1" = gemini-tool ] || return 0
  case $(cat) in *git*commit* | *git*push*) ;; *) exit 0 ;; esac
}

if [ "${REVIEWGATE-}" = 0 ]; then
  leave_other_commands "$1"
  echo "reviewgate: $1 skipped (REVIEWGATE=0)" >&2
  {
    state=$(git rev-parse --git-common-dir) && mkdir -p "$state/reviewgate" &&
      printf '1\t%s\t%s\n' "$(date -u +%Y-%m-%dT%H:%M:%SZ)" "$1" >>"$state/reviewgate/skips.log"
  } 2>/dev/null
  exit 0
fi

PATH=$PATH:$REVIEWGATE_PATH
[ -x "$node" ] || node=$(command -v node)
if [ -n "$node" ]; then
  [ -f "$program" ] && exec "$node" "$program" hook "$@"
  [ -x node_modules/.bin/reviewgate ] && exec node_modules/.bin/reviewgate hook "$@"
  command -v reviewgate >/dev/null && exec reviewgate hook "$@"
  missing=reviewgate
else
  missing=Node
fi

leave_other_commands "$1"
echo "reviewgate: NOT REVIEWED: $missing is no longer where it was installed, and is not on PATH." >&2
echo "Install it and run \`reviewgate install\` again, or set REVIEWGATE=0 to go on without a review." >&2
# Exit 2 is what stops Gemini's command, but it would make a Stop hook loop.
case $1 in gemini-tool) exit 2 ;; *) exit 3 ;; esac
