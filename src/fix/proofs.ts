import { withoutSecrets } from '../checks/mask.js';
import { type Finding, reproduction } from '../core/finding.js';
import type { Repo } from '../git/repo.js';
import { runTest } from '../proof/run.js';
import type { Context } from '../review/context.js';
import type { Verification } from './verify.js';

type Verify = (tree: string) => Promise<Verification>;

/** `verify`, and then the test of each reproduced finding in `given`, which the loop adds to as it goes. */
export function withProofs(ctx: Context<Repo>, given: readonly Finding[], verify: Verify): Verify {
  const options = { timeoutSeconds: ctx.config.timeoutSeconds, signal: ctx.host.signal, replace: true };
  return async (tree) => {
    const { broken, warnings } = await verify(tree);
    if (broken) return { broken, warnings };
    const tests = given.flatMap((finding) => reproduction(finding) ?? []);
    for (const test of new Map(tests.map((test) => [JSON.stringify(test), test])).values()) {
      const command = await withoutSecrets(test.command);
      ctx.host.onProgress({ stage: 'verifying', who: command });
      const { ending, output } = await runTest(ctx.repo, tree, test, options);
      if (ending === 'refused') warnings.push(`its proof, \`${command}\`, could not be run. ${output}`);
      else if (ending !== 'passed') return { broken: { command, passed: false, output }, warnings };
    }
    return { broken: null, warnings };
  };
}
