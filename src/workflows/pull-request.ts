import { omitVariables } from '../core/env.js';
import type { Repo } from '../git/repo.js';
import { type Context, openContext } from '../review/context.js';
import type { Host } from '../review/host.js';
import { CHANGE, type Change, type ReviewOptions } from '../review/request.js';
import type { Job } from './gate.js';

export interface PullRequest {
  number: number;
  change: Change;
  /** The commit that it is to be merged into, whose config judges it. */
  base: string;
  /** Variables that hold the forge's token. */
  tokenVariables: readonly string[];
  /** The person vouches for the code, so the config's `checks`, and proofs, may run it. */
  runChecks: boolean;
}

/** A pull request is a stranger's code: it is not run unasked, and whatever reads it is not handed the token. */
export async function pullRequestJob(host: Host, repo: Repo, pull: PullRequest, options: ReviewOptions): Promise<Job> {
  const { change, runChecks } = pull;
  const trusted = await openContext(host, options, { repo, configBase: pull.base, messages: change.snapshot.messages });
  const { config, log } = trusted;
  if (!runChecks && config.checks.length > 0)
    log.notices.add(
      `Did not run ${config.checks.join(', ')}: that would run the pull request's code. Add --run-checks if you trust it.`,
    );
  if (!runChecks && config.proof)
    log.notices.add("Ran no proof: that would run the pull request's code. Add --run-checks if you trust it.");
  const modelKeys = Object.values(config.models).map(({ apiKeyEnv }) => apiKeyEnv);
  const env = omitVariables(host.env, (name) => pull.tokenVariables.includes(name) && !modelKeys.includes(name));
  const ctx: Context = {
    ...trusted,
    host: { ...host, env },
    // The backlog is about the code in this repository, and a pull request's is not there yet.
    config: { ...config, checks: runChecks ? config.checks : [], proof: runChecks && config.proof, deferOnPass: false },
  };
  return { ctx, request: { change, rules: CHANGE, options, pull: pull.number } };
}
