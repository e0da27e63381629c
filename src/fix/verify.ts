import type { CommandResult } from '../checks/commands.js';
import { detectProject } from '../checks/detect.js';
import { withoutSecrets } from '../checks/mask.js';
import { decodeText } from '../core/encoding.js';
import { readFiles } from '../git/objects.js';
import type { Repo } from '../git/repo.js';
import { treeEntries } from '../git/tree.js';
import { failuresOn } from '../review/checkout.js';
import type { Context } from '../review/context.js';

export async function readTexts(repo: Repo, tree: string, paths: string[]): Promise<Map<string, string>> {
  return new Map([...(await readFiles(repo, tree, paths))].map(([path, { bytes }]) => [path, decodeText(bytes) ?? '']));
}

export async function projectAt(repo: Repo, tree: string): ReturnType<typeof detectProject> {
  const paths = (await treeEntries(repo, tree)).map(({ path }) => path);
  return detectProject((wanted) => readTexts(repo, tree, wanted), paths);
}

export interface Verification {
  /** The first command that the fix broke. */
  broken: CommandResult | null;
  /** Commands that fail without the fix too, and so say nothing about it. */
  warnings: string[];
}

/** Runs `fix.verify` on fixed trees, telling what a fix broke from what failed already on `unfixed`. */
export function verifier(ctx: Context<Repo>, unfixed: string): (tree: string) => Promise<Verification> {
  const { repo, config } = ctx;
  const failedBefore = new Map<string, boolean>();
  let commands = config.fix.verify === 'auto' ? null : config.fix.verify;
  return async (tree) => {
    if (!commands) {
      // Detected on the unfixed tree, so that a fixer cannot remove the command that would catch it.
      commands = (await projectAt(repo, unfixed)).verify;
      if (commands.length === 0)
        ctx.log.notices.add('fix.verify is "auto", but no test or lint command was found, so none ran.');
    }
    if (commands.length > 0)
      ctx.host.onProgress({ stage: 'verifying', who: await withoutSecrets(commands.join(', ')) });
    const failures = await failuresOn(ctx, repo, tree, commands);
    const untried = failures.map(({ command }) => command).filter((command) => !failedBefore.has(command));
    for (const command of untried) failedBefore.set(command, false);
    for (const { command } of await failuresOn(ctx, repo, unfixed, untried)) failedBefore.set(command, true);
    const broken = failures.find(({ command }) => !failedBefore.get(command));
    const warnings = failures
      .filter(({ command }) => failedBefore.get(command))
      .map(({ command }) => withoutSecrets(`\`${command}\` fails, as it does without the fix`));
    return {
      broken: broken ? { ...broken, command: await withoutSecrets(broken.command) } : null,
      warnings: await Promise.all(warnings),
    };
  };
}
