// The gate as a script in .git/hooks. A hook that was there waits in a folder beside it: see hooks/chain.sh.
import { existsSync, lstatSync, mkdirSync, readdirSync, readlinkSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomic } from '../../core/atomic.js';
import { openTextFile } from '../edit/text-file.js';
import { hookTemplate } from './launcher.js';
import type { HookName } from './names.js';

const MARK = '\n# reviewgate git hook:';

/** pre-commit and lefthook rename a hook that they find in their way. */
const RENAMED = ['.legacy', '.old'];

const beforeDir = (dir: string): string => join(dir, '..', 'hooks.before-reviewgate');
const isThere = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;

export function isOwnHook(script: string): boolean {
  return script.includes(MARK);
}

function isNeighbourLink(dir: string, name: string): boolean {
  const path = join(beforeDir(dir), name);
  return isThere(path) && lstatSync(path).isSymbolicLink() && readlinkSync(path) === `../hooks/${name}`;
}

/** The hook that was there before the gate, if there was one. */
export function earlierHook(dir: string, hook: string): string | null {
  const path = join(beforeDir(dir), hook);
  return isThere(path) && !isNeighbourLink(dir, hook) ? path : null;
}

/** Moves a file back among the hooks, under another name if its own has been taken since. */
function moveBack(dir: string, name: string, as = name): void {
  const wanted = join(dir, as);
  renameSync(join(beforeDir(dir), name), isThere(wanted) ? `${wanted}.before-reviewgate-${Date.now()}` : wanted);
}

export function addOwnHook(dir: string, hook: HookName, launcher: string): void {
  const path = join(dir, hook);
  if (isThere(path) && !isOwnHook(openTextFile(path).text)) {
    if (earlierHook(dir, hook)) moveBack(dir, hook);
    mkdirSync(beforeDir(dir), { recursive: true });
    renameSync(path, join(beforeDir(dir), hook));
  }
  // It holds its own copy of the launcher, so that clearing the gate's state does not switch the gate off.
  writeAtomic(path, hookTemplate('chain.sh', { HOOK: hook }) + launcher.replace(/^#!.*/, ''), 0o755);
}

/** Puts the earlier hook back. Returns whether the gate's script was there. */
export function removeOwnHook(dir: string, hook: HookName): boolean {
  const names = [hook, ...RENAMED.map((ending) => hook + ending)];
  const ours = names.filter((name) => isOwnHook(openTextFile(join(dir, name)).text));
  for (const name of ours) rmSync(join(dir, name));
  if (earlierHook(dir, hook)) moveBack(dir, hook, ours[0]);
  if (existsSync(beforeDir(dir)) && !readdirSync(dir).some((name) => isOwnHook(openTextFile(join(dir, name)).text))) {
    for (const name of readdirSync(beforeDir(dir))) {
      if (isNeighbourLink(dir, name)) rmSync(join(beforeDir(dir), name));
      else moveBack(dir, name);
    }
    rmdirSync(beforeDir(dir));
  }
  return ours.length > 0;
}
