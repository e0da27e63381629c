import type { Env } from '../../core/env.js';
import { UsageError } from '../../core/errors.js';
import type { Repo } from '../../git/repo.js';
import { GEMINI, isPresent } from './agents.js';
import { hasAgentHook } from './hook-settings.js';

/** Ways in which a coding agent's commits would get past the gate. */
export function agentWarnings(repo: Repo, env: Env): { detail: string; mend: string }[] {
  const project = { root: repo.root, env };
  try {
    if (!isPresent(GEMINI, project)) return [];
    if (hasAgentHook(GEMINI, project) || hasAgentHook(GEMINI, { root: null, env })) return [];
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return [{ detail: error.message, mend: 'Correct the file, then: reviewgate install --agents' }];
  }
  return [
    {
      detail: 'Gemini CLI turns git hooks off in its shell, so its commits and pushes are not reviewed',
      mend: 'reviewgate install --agents',
    },
  ];
}
