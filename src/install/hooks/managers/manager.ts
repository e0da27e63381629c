import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { openTextFile } from '../../edit/text-file.js';
import type { HookName } from '../names.js';
import { earlierHook, isOwnHook } from '../own-hook.js';
import { activeScript, type HooksPlace } from '../place.js';

/** A hook manager that this repository is set up for. */
export interface Manager {
  name: string;
  /** The files that hold the gate's entry. */
  files(hook: HookName): string[];
  /** Whether git hands this hook to the manager, in this clone. */
  runs(hook: HookName): boolean;
  hasGate(hook: HookName): boolean;
  /** Returns what the user should know about the entry. */
  add(hook: HookName): Promise<string[]>;
  /** Returns whether there was an entry. */
  remove(hook: HookName): boolean;
}

export type FindManager = (place: HooksPlace) => Manager | null;

export function firstExisting(place: HooksPlace, names: readonly string[]): string | undefined {
  return names.map((name) => join(place.repo.root, name)).find((path) => existsSync(path));
}

/** Whether a hook is in place that the manager did not write, and would displace once its config names that hook. */
export function hasForeignHook(place: HooksPlace, hook: HookName, signature: string): boolean {
  const active = activeScript(place, hook);
  const earlier = earlierHook(place.dir, hook);
  const script = isOwnHook(active) ? earlier && openTextFile(earlier).text : active;
  return place.kind === 'own' && !!script && !script.includes(signature);
}
