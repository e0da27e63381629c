// Pieces of sh that the scripts in hooks/ and the entries in tracked files share. None of them starts a process.

/**
 * Drops the relative and empty entries of PATH, which name folders of the checkout. An empty PATH would name the current
 * one, so a missing folder ends it: after a file such as /dev/null, Node and Python report a missing program as ENOTDIR.
 * bash 3.2 needs the pattern's opening bracket inside `$(…)`. See entry.ts for the spelling.
 */
export const ABSOLUTE_PATH =
  `IFS=:; rg_path=; for rg_dir in \${PATH-}; do case $rg_dir in (/*) rg_path=$rg_path$rg_dir:;; esac; done; ` +
  'unset IFS; PATH=$rg_path/nonexistent';

/**
 * Goes before a command, to tell any entry of the gate inside it that the gate runs afterwards. The folder has a variable
 * to itself, so that Git for Windows spells it for Node as it does PWD.
 */
export const gateFollows = (hook: string): string => `REVIEWGATE_FOLLOWS=${hook} REVIEWGATE_FOLLOWS_IN="$PWD"`;

/** Whether a script further out has said so, of this hook and this repository. */
export const doesGateFollow = (hook: string): string =>
  `{ [ "\${REVIEWGATE_FOLLOWS-}" = ${hook} ] && [ "\${REVIEWGATE_FOLLOWS_IN-}" -ef . ]; }`;
