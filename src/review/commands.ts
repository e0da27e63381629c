import type { Finding } from '../core/finding.js';
import { digest } from '../core/hash.js';
import type { Context } from './context.js';
import type { Request } from './request.js';

export interface CommandResults {
  failed: Finding[];
  passed: string[];
}

/** Runs the config's `checks` on a change's head. A pass is remembered for that very tree. */
export async function runCommands(ctx: Context, { change, rules, options }: Request): Promise<CommandResults> {
  const { repo, config, ledger, host } = ctx;
  if (!repo || !rules.gated || config.checks.length === 0) return { failed: [], passed: [] };
  const { head } = change.snapshot;
  const key = digest([head, config.checks]);
  if (options.cache !== false && ledger.paid.commandsPassed(key)) return { failed: [], passed: config.checks };

  const [{ commandFinding }, { withoutSecrets }, { failuresOn }] = await Promise.all([
    import('../checks/commands.js'),
    import('../checks/mask.js'),
    import('./checkout.js'),
  ]);
  host.onProgress({ stage: 'checking', who: await withoutSecrets(config.checks.join(', ')) });
  const failures = await failuresOn(ctx, repo, head, config.checks);
  ledger.paid.noteCommands(key, failures.length === 0);
  return {
    failed: await Promise.all(
      failures.map(async (failure) => commandFinding({ ...failure, command: await withoutSecrets(failure.command) })),
    ),
    passed: config.checks.filter((check) => !failures.some(({ command }) => command === check)),
  };
}
