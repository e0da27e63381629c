// The gate as a marked block in a shell script that the project keeps: husky's, or one in a tracked hooks folder.
import { existsSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { withBlock, withoutBlock } from '../edit/marked-block.js';
import { openTextFile, removeFile } from '../edit/text-file.js';
import { callsGate, inTurn, portableEntry } from './entry.js';
import type { HookName } from './names.js';

const NEW_SCRIPT = '#!/bin/sh\n';

/** Not if it is in another language, or a link to a script that serves other hooks too. */
export function takesBlock(path: string, hook: HookName): boolean {
  if (existsSync(path) && !basename(realpathSync(path)).includes(hook)) return false;
  const { text } = openTextFile(path);
  const [first = ''] = text.split('\n', 1);
  return first.startsWith('#!') ? /\b(ba|da|k|z)?sh\b/.test(first) : !text.includes('\0');
}

/** Whether a line added at the end might not be reached, or might find stdin already read. */
function hidesItsEnd(text: string, hook: HookName): boolean {
  const code = text.split('\n').filter((line) => !/^\s*(#|$)/.test(line));
  return hook === 'pre-push'
    ? code.length > 0
    : code.some((line) => /\b(exit|exec|cd|source)\b|(^|\s)\.\s+\S/.test(line));
}

function withGate(text: string, hook: HookName, runSelf: string): string {
  const gate = portableEntry(`${hook} "$@"`);
  if (!hidesItsEnd(text, hook)) return withBlock(text, hook, `[ $? = 0 ] && ${gate} || exit`);
  const body = [
    '# Runs the rest of this file first, however it ends, and then the gate.',
    `if [ -z "\${REVIEWGATE_REST-}" ]; then`,
    `  ${inTurn(hook, `REVIEWGATE_REST=1 ${runSelf} "$@"`, `exec ${gate}`)}`,
    '  exit',
    'fi',
    'unset REVIEWGATE_REST',
  ];
  // husky 8's helper starts the script over, so the block goes below it.
  const header = /^(#!.*\n)?(\n*\. .*\/husky\.sh"?\n)?/.exec(text)?.[0] ?? '';
  return withBlock(text, hook, body.join('\n'), header.length);
}

/** `runSelf` is the command that runs the script the way its owner does. */
export function addToScript(path: string, hook: HookName, runSelf = '"$0"'): void {
  const file = openTextFile(path);
  const theirs = withoutBlock(file.text, hook);
  if (!callsGate(theirs, hook)) file.save(withGate(theirs || NEW_SCRIPT, hook, runSelf), 0o755);
}

/** Returns whether the block was there. A script that held nothing else goes, with its empty folders below `top`. */
export function removeFromScript(path: string, hook: HookName, top: string): boolean {
  const file = openTextFile(path);
  const theirs = withoutBlock(file.text, hook);
  if (theirs === file.text) return false;
  if (theirs === NEW_SCRIPT) removeFile(path, top);
  else file.save(theirs);
  return true;
}
