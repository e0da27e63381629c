// The gate as a script in .git/hooks. A hook that was there waits in a folder beside it: see hooks/chain.sh.
import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, readlinkSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomic } from '../../core/atomic.js';
import { rename } from '../../core/platform/files.js';
import { SH_FIRST_LINE } from '../../core/platform/hook-shells.js';
import { openTextFile } from '../edit/text-file.js';
import { hidingManager } from './after-manager.js';
import { hookTemplate } from './launcher.js';
import { HOOK_NAMES, type HookName } from './names.js';
import { isExecutable } from './place.js';

const MARK = '\n# reviewgate git hook:';
/** The start of the name of an empty file that hooks/chain.sh puts beside each copy. */
const COPY_MARK = '.copy-of.';

/** These rename a hook that is in their way, and put it back when they are uninstalled. pre-commit also runs it. */
const RENAMED_BY = { 'pre-commit': '.legacy', lefthook: '.old' };

const beforeDir = (dir: string): string => join(dir, '..', 'hooks.before-reviewgate');
const isThere = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;
const isLink = (path: string): boolean => !!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
const asideName = (path: string): string => `${path}.before-reviewgate-${Date.now()}`;

export function isOwnHook(script: string): boolean {
  return script.includes(MARK);
}

function isNeighbourLink(dir: string, name: string): boolean {
  const path = join(beforeDir(dir), name);
  return isLink(path) && readlinkSync(path) === `../hooks/${name}`;
}

/** Where `ln -s` copies, the script of version 0.1.0 put the gate's other hook among the earlier ones. */
function isGateCopy(dir: string, name: string): boolean {
  const path = join(beforeDir(dir), name);
  return !isLink(path) && isOwnHook(openTextFile(path).text);
}

function isNeighbourCopy(dir: string, name: string): boolean {
  return isThere(join(beforeDir(dir), COPY_MARK + name)) || isGateCopy(dir, name);
}

/** Whether removing `copy` would lose nothing. */
function isHeldBy(original: string, copy: string): boolean {
  const kinds = [original, copy].map((path) => lstatSync(path, { throwIfNoEntry: false }));
  if (kinds.every((kind) => kind?.isFile())) return readFileSync(original).equals(readFileSync(copy));
  if (!kinds.every((kind) => kind?.isDirectory())) return false;
  return readdirSync(copy).every((name) => isHeldBy(join(original, name), join(copy, name)));
}

/** Takes away the copies that stand in for links. The script makes them again when it needs them. */
function clearCopies(dir: string): void {
  if (!existsSync(beforeDir(dir))) return;
  const at = (name: string): string => join(beforeDir(dir), name);
  const all = readdirSync(beforeDir(dir));
  const hasLinks = all.some((name) => isNeighbourLink(dir, name));
  const wasCopied = all.some((name) => isGateCopy(dir, name));
  for (const name of all.filter((each) => !each.startsWith(COPY_MARK))) {
    const original = join(dir, name);
    if (isNeighbourCopy(dir, name) || (!hasLinks && isHeldBy(original, at(name)))) {
      rmSync(at(name), { recursive: true });
      continue;
    }
    // Version 0.1.0 did not mark its copies. One that differs is stale or was edited, so it is kept where nothing runs it.
    const mayBeCopy = !hasLinks && !isLink(at(name)) && !HOOK_NAMES.some((hook) => hook === name);
    if (mayBeCopy && (wasCopied || isThere(original))) rename(at(name), asideName(original));
  }
  for (const name of all) if (name.startsWith(COPY_MARK)) rmSync(at(name));
}

/** The hook that was there before the gate, if there was one. */
export function earlierHook(dir: string, hook: string): string | null {
  const path = join(beforeDir(dir), hook);
  return isThere(path) && !isNeighbourLink(dir, hook) && !isNeighbourCopy(dir, hook) ? path : null;
}

/** Moves a file back among the hooks, under another name if its own has been taken since. */
function moveBack(dir: string, name: string, as = name): void {
  const wanted = join(dir, as);
  rename(join(beforeDir(dir), name), isThere(wanted) ? asideName(wanted) : wanted);
}

/** The names under which the gate's script is among the hooks. */
function ownCopies(dir: string, hook: HookName): string[] {
  const names = [hook, ...Object.values(RENAMED_BY).map((ending) => hook + ending)];
  return names.filter((name) => isOwnHook(openTextFile(join(dir, name)).text));
}

/** A manager cannot find a script that has been moved, and pre-commit refuses to run below another copy of itself. */
function releaseManager(dir: string, hook: HookName): void {
  const earlier = earlierHook(dir, hook);
  if (!earlier || !hidingManager(openTextFile(earlier).text)) return;
  if (ownCopies(dir, hook).includes(hook)) rename(earlier, join(dir, hook));
  else if (hidingManager(openTextFile(join(dir, hook)).text)) rmSync(earlier);
}

/** The script of lefthook or pre-commit stays in place, and the gate's takes the name that the manager would give it. */
export function addOwnHook(dir: string, hook: HookName, launcher: string): void {
  clearCopies(dir);
  releaseManager(dir, hook);
  const manager = isExecutable(join(dir, hook)) ? hidingManager(openTextFile(join(dir, hook)).text) : null;
  const name = hook + (manager ? RENAMED_BY[manager] : '');
  const path = join(dir, name);
  // A copy that is left as `.old` would stop lefthook from installing itself.
  for (const stale of ownCopies(dir, hook)) if (stale !== name) rmSync(join(dir, stale));
  const isOurs = isOwnHook(openTextFile(path).text);
  // lefthook never runs that file, so it is only kept up to date.
  if (manager === 'lefthook' && !isOurs) return;
  if (isThere(path) && !isOurs) {
    if (earlierHook(dir, hook)) moveBack(dir, hook);
    mkdirSync(beforeDir(dir), { recursive: true });
    rename(path, join(beforeDir(dir), hook));
  }
  // It holds its own copy of the launcher, so that clearing the gate's state does not switch the gate off.
  const parts = [hookTemplate('chain.sh', { HOOK: hook }), launcher].map((part) => part.replace(/^#!.*/, ''));
  writeAtomic(path, SH_FIRST_LINE + parts.join(''), 0o755);
}

/** Puts the earlier hook back. Returns whether the gate's script was there. */
export function removeOwnHook(dir: string, hook: HookName): boolean {
  clearCopies(dir);
  const ours = ownCopies(dir, hook);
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
