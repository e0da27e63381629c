import type { Config } from '../../config/types.js';
import type { Env } from '../../core/env.js';
import { whyNoSandbox } from '../../proof/sandbox.js';
import type { Check } from './check.js';

/** Only a warning: reviews go on without proofs. */
export async function proofChecks(config: Config, env: Env): Promise<Check[]> {
  if (!config.proof) return [];
  const lack = await whyNoSandbox(env);
  if (lack) return [{ state: 'warn', name: 'proof', detail: lack.problem, mend: lack.mend }];
  return [{ state: 'ok', name: 'proof', detail: 'the sandbox works' }];
}
