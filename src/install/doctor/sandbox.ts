import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../../config/types.js';
import type { Env } from '../../core/env.js';
import type { Repo } from '../../git/repo.js';
import { resolveModel } from '../../models/choose.js';
import { type AgentSandbox, needsOwnHome, sandboxAround } from '../../models/sandbox.js';
import { approvalStep, settingAdvice } from '../../report/sandbox.js';
import { skillsFolder } from '../agents/agents.js';
import { confinedAgents } from '../agents/sandbox-settings.js';
import { pairings } from '../pairings.js';
import type { Check } from './check.js';

function insideSandbox({ agent, isCertain }: AgentSandbox): Check {
  const detail = `this ${isCertain ? 'runs' : 'may be running'} inside ${agent}'s sandbox, where no reviewer can be reached`;
  return { state: 'fail', name: 'sandbox', detail, mend: approvalStep(agent) };
}

/** What the agents' own settings say of their next commit. */
function confinedAgentChecks(repo: Repo, config: Config, env: Env): Check[] {
  const scope = { root: repo.root, env };
  return confinedAgents(scope).flatMap((agent): Check[] => {
    const check = { name: 'sandbox', mend: `To allow them for good, ${settingAdvice(agent.name)}` };
    if (agent.name === 'claude') {
      const own = pairings(config, env, repo.root).find(({ author }) => author.name === 'claude')?.reviewers;
      // A command or an API model may be within the sandbox's reach.
      const isRefused = (own ?? config.reviewers.map((name) => resolveModel(name, config))).every(needsOwnHome);
      const detail = `claude's sandbox is on, so its commits ${isRefused ? 'are' : 'may be'} refused until you approve each`;
      return [{ ...check, state: isRefused ? 'fail' : 'warn', detail }];
    }
    // Codex's sandbox is on by default, and many people have Codex only to review.
    const isAuthor = [scope, { root: null, env }].some((at) =>
      existsSync(join(skillsFolder(agent, at), 'reviewgate-review')),
    );
    const detail = "codex's sandbox keeps .git read-only, so it has to ask your approval for each commit and review";
    return isAuthor ? [{ ...check, state: 'warn', detail }] : [];
  });
}

/** `models` is what the checks of the models found, in this process. */
export function sandboxChecks(repo: Repo | null, config: Config, env: Env, models: readonly Check[]): Check[] {
  const sandbox = sandboxAround(env);
  if (sandbox && models.some(({ state }) => state === 'fail')) return [insideSandbox(sandbox)];
  return repo ? confinedAgentChecks(repo, config, env) : [];
}
