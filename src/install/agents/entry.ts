// The command in an agent's settings. Those may be shared between systems, and on Windows Gemini and Codex run it in
// PowerShell, so it is one line that means the same there and in sh. See ../hooks/entry.ts for the spelling.
import { shellQuote } from '../../core/text.js';
import { portableEntry } from '../hooks/entry.js';

const SEPARATOR = '[IO.Path]::PathSeparator';

/** Git for Windows keeps its sh off PATH, and runs an alias in it. The variables are those that git sets for an alias. */
const DEFINE_SH = [
  `Set-Item Env:PATH ((Get-Item Env:PATH).Value.Split(${SEPARATOR}) -match '^(.:|/|\\\\)' -join ${SEPARATOR})`,
  "function sh { git -c 'alias.reviewgate-sh=!unset GIT_DIR GIT_WORK_TREE GIT_PREFIX GIT_CONFIG_PARAMETERS; exec /bin/sh' " +
    'reviewgate-sh @args; exit $LASTEXITCODE }',
].join('; ');

/** To sh, the backticks hold a comment. To PowerShell, each only escapes the next character. */
const IN_POWERSHELL = `echo \`# | Out-Null; ${DEFINE_SH}; Out-Null -InputObject \`>/dev/null; `;

/** The two shells escape an apostrophe in different ways, but agree on double quotes around plain text. */
function quotedForBoth(path: string): string {
  return /[$`"\\\u201c-\u201e]/.test(path) ? shellQuote(path) : `"${path}"`;
}

export function repositoryEntry(hook: string): string {
  return IN_POWERSHELL + portableEntry(hook);
}

export function userEntry(launcher: string, hook: string): string {
  // sh exits 2 on a missing script, which an agent would take for a block.
  return `${IN_POWERSHELL}sh -c 'IFS=; test ! -f $0 || exec /bin/sh $0 "$@"' ${quotedForBoth(launcher)} ${hook}`;
}
