import { UsageError } from '../../core/errors.js';
import { nearMiss } from '../../core/suggest.js';

export const HOOK_NAMES = ['pre-commit', 'pre-push'] as const;
export type HookName = (typeof HOOK_NAMES)[number];

/** The value of `--hooks`; all of them when it is not given. */
export function parseHookNames(list: string | undefined): HookName[] {
  if (list === undefined) return [...HOOK_NAMES];
  const names = list.split(',').map((name) => name.trim());
  for (const name of names) {
    if (HOOK_NAMES.some((known) => known === name)) continue;
    const guess = nearMiss(name, HOOK_NAMES);
    throw new UsageError(
      `--hooks: "${name}" is not a hook that reviewgate has`,
      guess ? `Did you mean "${guess}"?` : `Choose from ${HOOK_NAMES.join(' and ')}.`,
    );
  }
  return HOOK_NAMES.filter((name) => names.includes(name));
}
