import { rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describeResult } from '../checks/commands.js';
import { messageOf } from '../core/errors.js';
import type { ProofTest } from '../core/finding.js';
import { oneLine } from '../core/text.js';
import type { Repo } from '../git/repo.js';
import { withScratch } from '../git/scratch.js';
import { addFiles } from './files.js';
import { endingOf, type TestRun } from './rules.js';
import { runSandboxed } from './sandbox.js';

const MOST_SECONDS = 120;

interface RunOptions {
  timeoutSeconds: number;
  signal: AbortSignal;
  /** A fixer may have put a file of its own where the test's goes. */
  replace?: boolean;
}

function runInCheckout(repo: Repo, tree: string, test: ProofTest, options: RunOptions): Promise<TestRun> {
  const timeoutMs = Math.min(options.timeoutSeconds, MOST_SECONDS) * 1000;
  return withScratch(repo, tree, async (scratch) => {
    const { dir } = scratch;
    await scratch.fillFromClone();
    const dependencies = (await scratch.linkDependencies()).map((path) => join(repo.root, path));
    // It borrows the real repository's objects, which are hidden.
    rmSync(join(dir, '.git'), { recursive: true, force: true });
    const refusal = addFiles(dir, test.files, options.replace);
    if (refusal) return { ending: 'refused', output: refusal };

    const mainWorkTree = basename(repo.commonDir) === '.git' ? [dirname(repo.commonDir)] : [];
    const project = {
      folders: [repo.root, ...mainWorkTree, repo.gitDir, repo.commonDir, repo.objectsDir],
      dependencies,
    };
    const { command } = test;
    const result = await runSandboxed({ command, dir, env: repo.env, project, timeoutMs, signal: options.signal });
    if ('problem' in result) return { ending: 'refused', output: `It was not run: ${result.problem}.` };
    const relative = (text: string): string => text.replaceAll(`file://${dir}/`, '').replaceAll(`${dir}/`, '');
    const shown = { ...result, stdout: relative(result.stdout), stderr: relative(result.stderr) };
    return { ending: endingOf(result), output: await describeResult(shown, timeoutMs) };
  });
}

/** Runs a model's test in the sandbox, on a checkout of `tree`. No failure to do so may cost the review. */
export function runTest(repo: Repo, tree: string, test: ProofTest, options: RunOptions): Promise<TestRun> {
  return runInCheckout(repo, tree, test, options).catch((error: unknown) => {
    options.signal.throwIfAborted();
    return { ending: 'refused', output: `It was not run: ${oneLine(messageOf(error), 300)}.` };
  });
}
