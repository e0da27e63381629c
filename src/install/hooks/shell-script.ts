// The gate as a marked block in a shell script that the project keeps: husky's, or one in a tracked hooks folder.

import { existsSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { splitLines } from '../../core/text.js';
import { withBlock, withoutBlock } from '../edit/marked-block.js';
import { openTextFile, removeFile } from '../edit/text-file.js';
import { callsGate, inTurn, PROBE, portableEntry } from './entry.js';
import { UPLOAD_LFS_ENTRY, uploadsLfsObjects } from './lfs.js';
import type { HookName } from './names.js';
import { doesGateFollow, gateFollows } from './shell-code.js';

const NEW_SCRIPT = '#!/bin/sh\n';

/** By its full path, which a script can rely on in Git for Windows too. */
const entry = (args: string): string => `/bin/${portableEntry(args)}`;

export function isShellScript(text: string): boolean {
  const [first = ''] = text.split('\n', 1);
  return first.startsWith('#!') ? /\b(ba|da|k|z)?sh\b/.test(first) : !text.includes('\0');
}

/** Not if it is in another language, or a link to a script that serves other hooks too. */
export function takesBlock(path: string, hook: string): boolean {
  if (existsSync(path) && !basename(realpathSync(path)).includes(hook)) return false;
  return isShellScript(openTextFile(path).text);
}

/** What stays above a block: the interpreter, and husky 8's helper, which starts the script over. */
const header = (text: string): string => /^(#!.*\n)?(\n*\. .*\/husky\.sh"?\n)?/.exec(text)?.[0] ?? '';

function withGate(text: string, hook: HookName, runSelf: string): string {
  // The variable also tells any other entry of the gate, further in, that it has nothing to do.
  const rest = `${gateFollows(hook)} ${runSelf} "$@"`;
  const lfs = hook === 'pre-push' && !uploadsLfsObjects(text) ? [UPLOAD_LFS_ENTRY] : [];
  const unlessProbed = (step: string): string => `{ [ "\${1-}" = ${PROBE} ] || ${step}; }`;
  const steps = [...[rest, ...lfs].map(unlessProbed), `exec ${entry(`${hook} "$@"`)}`];
  const body = [
    '# Runs the rest of this file first, however it ends, and then the gate.',
    `if ! ${doesGateFollow(hook)}; then`,
    `  ${inTurn(hook, steps, '\n    ')}`,
    '  exit',
    'fi',
  ];
  return withBlock(text, hook, body.join('\n'), header(text).length);
}

/** `runSelf` is the command that runs the script the way its owner does. A block that is there is renewed. */
export function addToScript(path: string, hook: HookName, runSelf = '"$0"'): void {
  const file = openTextFile(path);
  const theirs = withoutBlock(file.text, hook);
  if (!callsGate(theirs, hook)) file.save(withGate(theirs || NEW_SCRIPT, hook, runSelf), 0o755);
}

/** Whether the script, given `--probe`, starts the gate and none of the project's own commands. */
export function startsOnlyGateWhenProbed(text: string, hook: HookName): boolean {
  const [above = '', block = ''] = text.slice(header(text).length).split(`# >>> reviewgate ${hook}\n`);
  return /^(\s*#.*\n)*\s*$/.test(above) && block.includes(`= ${PROBE} ]`);
}

/** A comment, a way out with a failure, or an `exec` that only redirects. */
const NO_SUCCESS = /(^|\s)#.*|\b(exit|return)\s+[1-9]|\|\|\s*exit(?!\s+0)|\bexec\s*\d*[<>]/g;

/** A line above the block that can end the script as a success, so that the gate never runs. */
export function earlyExit(text: string, hook: HookName): string | undefined {
  const [above = '', block] = text.split(`# >>> reviewgate ${hook}`);
  const ends = (line: string): boolean => /\b(exit|return|exec)\b/.test(line.replace(NO_SUCCESS, ''));
  return block === undefined ? undefined : splitLines(above).find(ends);
}

/** For a post-checkout script. In a new worktree, the commit that git gives as the previous one is all zeros. */
export function addWorktreeStep(path: string): void {
  if (!takesBlock(path, 'post-checkout')) return;
  const file = openTextFile(path);
  const theirs = withoutBlock(file.text, 'post-checkout') || NEW_SCRIPT;
  const body = [
    '# Gates a new worktree, which has no hooks until husky has run there.',
    `case $1 in *[!0]*) ;; *) REVIEWGATE= ${entry('post-checkout')} || true ;; esac`,
  ];
  file.save(withBlock(theirs, 'post-checkout', body.join('\n'), header(theirs).length), 0o755);
}

export function hasBlock(path: string, hook: HookName): boolean {
  const { text } = openTextFile(path);
  return withoutBlock(text, hook) !== text;
}

/** Returns whether the block was there. A script that held nothing else goes, with its empty folders below `top`. */
export function removeFromScript(path: string, hook: string, top: string): boolean {
  const file = openTextFile(path);
  const theirs = withoutBlock(file.text, hook);
  if (theirs === file.text) return false;
  if (theirs === NEW_SCRIPT) removeFile(path, top);
  else file.save(theirs);
  return true;
}
