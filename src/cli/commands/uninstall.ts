import { Queue } from '../../background/queue.js';
import { openRepo, type Repo } from '../../git/repo.js';
import { uninstallAgents } from '../../install/agents/install.js';
import { removeSandboxSettings } from '../../install/agents/sandbox-settings.js';
import { uninstallHooks } from '../../install/hooks/install.js';
import { usesLfs } from '../../install/hooks/lfs.js';
import { pushHookCallsLfs } from '../../install/hooks/lfs-callers.js';
import { type HookName, parseHookNames } from '../../install/hooks/names.js';
import { hooksPlace } from '../../install/hooks/place.js';
import { hookStatus } from '../../install/hooks/status.js';
import { recordUninstall } from '../../store/install-record.js';
import { openStore } from '../../store/store.js';
import { cancelBackground } from '../../workflows/background/status.js';
import { EXIT, type Invocation, say, tell } from '../io.js';
import { type InstallOptions, refuseUserHooks } from './install.js';

const LFS_LEFT_OUT =
  'A push now uploads no Git LFS object, since another tool holds the pre-push hook. Have it run: git lfs pre-push "$@"';

async function removeHooks(repo: Repo, hooks: HookName[]): Promise<string[]> {
  const removed = await uninstallHooks(repo, hooks);
  recordUninstall(repo, hooks);
  if (hooks.includes('pre-push')) await cancelBackground(new Queue(openStore(repo, repo.env, tell)));
  const left = (await hookStatus(repo)).filter(({ name, active }) => active && hooks.includes(name));
  const strandsLfs = removed.includes('pre-push') && (await usesLfs(repo)) && !pushHookCallsLfs(await hooksPlace(repo));
  return [
    ...removed.map((hook) => `Removed the gate from ${hook}.`),
    ...left.map(
      ({ name, detail }) => `${name} still runs the gate, by an entry that \`install\` did not write: ${detail}`,
    ),
    ...(strandsLfs ? [LFS_LEFT_OUT] : []),
  ];
}

/** With no option, everything that `install` put in this repository; each option narrows that. */
export async function uninstallCommand({ cwd, env }: Invocation, options: InstallOptions): Promise<number> {
  refuseUserHooks(options);
  const hooks = parseHookNames(options.hooks);
  const repo = options.user ? null : await openRepo(cwd, env);
  const namesAgents = Boolean(options.agents || options.onStop);
  const namesHooks = options.hooks !== undefined;

  const lines = repo && (namesHooks || !namesAgents) ? await removeHooks(repo, hooks) : [];
  if (namesAgents || !namesHooks) {
    lines.push(...uninstallAgents({ root: repo?.root ?? null, env }, { onlyStop: options.onStop ?? false }));
    const settings = options.onStop ? [] : removeSandboxSettings(repo, env);
    lines.push(...settings.map((path) => `Removed the sandbox setting from ${path}.`));
  }
  say(lines.join('\n') || 'Nothing to remove.');
  if (repo && namesAgents && !namesHooks)
    say('The git hooks were left alone: `reviewgate uninstall` removes those too.');
  return EXIT.ok;
}
