// What the config's `checks` would go without. They are not run: they may take minutes, or write.
import { runCommands } from '../../checks/commands.js';
import type { Config } from '../../config/types.js';
import { CHECKS_RUN_IN_SH } from '../../core/platform/hook-shells.js';
import type { Repo } from '../../git/repo.js';
import { describeLacking } from '../../git/scratch/local-content.js';
import { withScratch } from '../../git/scratch.js';
import type { Check } from './check.js';

/** The first word of a command that cannot succeed without it. One with a folder may come with the change. */
function neededProgram(command: string): string[] {
  return /[|;\n]/.test(command) ? [] : (/^\s*(?:\w+=[\w./-]*\s+)*(\w[\w.+-]*)(?:\s|$)/.exec(command)?.slice(1) ?? []);
}

async function missingPrograms({ root: cwd, env }: Repo, commands: readonly string[]): Promise<Check[]> {
  // cmd.exe has no way to ask about its built-in commands.
  if (!CHECKS_RUN_IN_SH) return [];
  const programs = [...new Set(commands.flatMap(neededProgram))];
  const lookUps = programs.map((program) => `command -v ${program}`);
  const results = await runCommands(lookUps, { cwd, env, timeoutMs: 60_000 });
  return programs
    .filter((_, at) => !results[at]?.passed)
    .map((program) => ({
      state: 'fail',
      name: 'checks',
      detail: `${program} was not found, so every commit is blocked`,
      mend: "Install it or the project's dependencies, or correct `checks` in the config.",
    }));
}

/** Only running the commands would show whether they need a submodule or an LFS file, so those only warn. */
export async function commandChecks(repo: Repo, { checks }: Config): Promise<Check[]> {
  if (checks.length === 0) return [];
  const lacking = repo.head && (await withScratch(repo, repo.head.tree, (scratch) => scratch.fillFromClone()));
  const content = lacking ? describeLacking(lacking) : [];
  return [
    ...(await missingPrograms(repo, checks)),
    ...content.map((each): Check => ({ state: 'warn', name: 'checks', ...each })),
  ];
}
