# These run the reviewgate that is installed on the machine or in node_modules: see docs/hooks.md.
# The stages have their old names, which every version of pre-commit accepts.
- id: reviewgate
  name: reviewgate
  entry: >-
    sh -c 'IFS=:; rg_path=; for rg_dir in ${PATH-}; do case $rg_dir in (/*) rg_path=$rg_path$rg_dir:;; esac; done;
    unset IFS; PATH=$rg_path/nonexistent; IFS=;
    rg_run=$(git rev-parse --git-common-dir 2>/dev/null)/reviewgate/run;
    test -f $rg_run && exec /bin/sh $rg_run "$@";
    rg_run=$(command -v reviewgate || echo node_modules/.bin/reviewgate);
    test x${REVIEWGATE-} != x0 && test -x $rg_run && exec $rg_run hook "$@";
    echo reviewgate is off or not installed, so this was not reviewed >&2'
    reviewgate pre-commit --manager pre-commit
  language: system
  stages: [commit]
  always_run: true
  pass_filenames: false
  verbose: true
- id: reviewgate-push
  name: reviewgate
  entry: >-
    sh -c 'IFS=:; rg_path=; for rg_dir in ${PATH-}; do case $rg_dir in (/*) rg_path=$rg_path$rg_dir:;; esac; done;
    unset IFS; PATH=$rg_path/nonexistent; IFS=;
    rg_run=$(git rev-parse --git-common-dir 2>/dev/null)/reviewgate/run;
    test -f $rg_run && exec /bin/sh $rg_run "$@";
    rg_run=$(command -v reviewgate || echo node_modules/.bin/reviewgate);
    test x${REVIEWGATE-} != x0 && test -x $rg_run && exec $rg_run hook "$@";
    echo reviewgate is off or not installed, so this was not reviewed >&2'
    reviewgate pre-push --manager pre-commit
  language: system
  stages: [push]
  always_run: true
  pass_filenames: false
  verbose: true
