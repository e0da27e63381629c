import { HOOK_NAMES } from '../names.js';
import type { HooksPlace } from '../place.js';
import { findHusky, huskyFolder } from './husky.js';
import { findLefthook } from './lefthook.js';
import type { Manager } from './manager.js';
import { findPreCommit } from './pre-commit.js';
import { findSimpleGitHooks } from './simple-git-hooks.js';

const FINDERS = [findLefthook, findPreCommit, findSimpleGitHooks, findHusky];

export function configuredManagers(place: HooksPlace): Manager[] {
  return FINDERS.flatMap((find) => find(place) ?? []);
}

/** The manager that runs this clone's hooks, else one that will once it is installed. */
export function leadingManager(place: HooksPlace): Manager | null {
  if (huskyFolder(place)) return findHusky(place);
  const managers = configuredManagers(place);
  return managers.find((manager) => HOOK_NAMES.some(manager.runs)) ?? managers[0] ?? null;
}
