import { acceptConfig, loosenedByWorkingCopy } from '../../config/accept.js';
import { BUILT_IN_CLIS } from '../../config/built-in.js';
import { loadConfig } from '../../config/load.js';
import type { Config } from '../../config/types.js';
import { UsageError } from '../../core/errors.js';
import { userConfigDir } from '../../core/paths.js';
import { currentTips } from '../../git/push.js';
import { openRepo, type Repo } from '../../git/repo.js';
import { installAgents } from '../../install/agents/install.js';
import { agentWarnings } from '../../install/agents/status.js';
import { hookCheck } from '../../install/doctor/hooks.js';
import { installHooks } from '../../install/hooks/install.js';
import { launcherScript } from '../../install/hooks/launcher.js';
import { parseHookNames } from '../../install/hooks/names.js';
import { locateProgram } from '../../install/hooks/program.js';
import { hookStatus } from '../../install/hooks/status.js';
import { describePairing, howToGetReviewer, pairings, whoseCommits } from '../../install/pairings.js';
import { runningAgent } from '../../models/author.js';
import { resolveModel } from '../../models/choose.js';
import { chooseBackground, recordInstall } from '../../store/install-record.js';
import { sayChecks } from '../checklist.js';
import { EXIT, type Invocation, say } from '../io.js';
import { offerForLoneCli } from '../lone-cli.js';
import { offerSandboxSettings } from '../sandbox-offer.js';

export interface InstallOptions {
  hooks?: string;
  agents?: boolean;
  user?: boolean;
  onStop?: boolean;
  background?: boolean;
}

export function refuseUserHooks({ user, hooks }: InstallOptions): void {
  if (!user || hooks === undefined) return;
  throw new UsageError(
    "--user is for coding agents' settings, and --hooks for one repository's git hooks",
    'Run the command once with each.',
  );
}

/** `folder` is where the launcher is kept. */
function launcherFor(config: Config, invocation: Invocation, folder: string): string {
  const names = new Set([...BUILT_IN_CLIS, ...config.reviewers, ...Object.keys(config.models)]);
  const models = [...names].map((name) => resolveModel(name, config));
  return launcherScript(models, invocation.env, locateProgram(invocation, folder));
}

/** False if the config is left for a person to accept. */
async function accept(repo: Repo): Promise<boolean> {
  const loosened = runningAgent(repo.env) ? await loosenedByWorkingCopy(repo) : [];
  if (loosened.length > 0) {
    say(`Not accepted: this repository's config loosens the gate or runs something (${loosened.join(', ')}).`);
    say('Only a person can accept that. Ask them to read it, and to run `reviewgate install` in their own terminal.\n');
    return false;
  }
  const accepted = await acceptConfig(repo);
  const lines = accepted.map(({ key, value }) => `  ${key}: ${value}\n`);
  if (lines.length > 0)
    say(`Accepted from this repository's config, to run or be called in this clone:\n${lines.join('')}`);
  return true;
}

async function sayWhoReviews({ root }: Repo, load: () => Promise<Config>, invocation: Invocation): Promise<void> {
  const { env } = invocation;
  let config = await load();
  const lone = pairings(config, env, root).find(({ onlyOwnFamily }) => onlyOwnFamily);
  if (lone && config.onError === 'block') {
    if (await offerForLoneCli(lone.author.name, howToGetReviewer(lone, config, env), invocation)) config = await load();
  }
  const all = pairings(config, env, root);
  say('\nWho reviews:');
  for (const pairing of all) say(`  ${whoseCommits(pairing.author)} → ${describePairing(pairing, config)}`);
  const alone = all.find(({ reviewers, onlyOwnFamily }) => reviewers.length === 0 && !onlyOwnFamily);
  if (alone) say(`No reviewer is installed. ${howToGetReviewer(alone, config, env)}`);
}

function refuseBackground({ background, user }: InstallOptions, hooks: readonly string[], { env }: Invocation): void {
  if (background !== undefined && user)
    throw new UsageError('--background is for one clone', 'For all of them, set "background" in your own config file.');
  if (background && !hooks.includes('pre-push'))
    throw new UsageError('--background needs the pre-push hook, which then does the gating', 'Leave out --hooks.');
  if (background && runningAgent(env))
    throw new UsageError('only a person can choose --background', 'Ask them to run it in their own terminal.');
}

export async function installCommand(invocation: Invocation, options: InstallOptions): Promise<number> {
  const { cwd, env } = invocation;
  refuseUserHooks(options);
  const hooks = parseHookNames(options.hooks);
  refuseBackground(options, hooks, invocation);
  const onStop = options.onStop ?? false;
  if (options.user) {
    const launcher = launcherFor((await loadConfig({ repo: null, cwd, env })).config, invocation, userConfigDir(env));
    for (const line of installAgents({ root: null, env }, { onStop, launcher })) say(line);
    await offerSandboxSettings(invocation, null);
    return EXIT.ok;
  }

  const repo = await openRepo(cwd, env);
  const isAccepted = await accept(repo);
  const load = async (): Promise<Config> => (await loadConfig({ repo, cwd, env })).config;
  const launcher = launcherFor(await load(), invocation, repo.stateDir);
  const notes = await installHooks(repo, hooks, launcher);
  recordInstall(repo, hooks, await currentTips(repo));
  if (options.background !== undefined) chooseBackground(repo, options.background);

  const statuses = (await hookStatus(repo)).filter(({ name }) => hooks.includes(name));
  sayChecks(statuses.map((status) => hookCheck(status, true)));
  for (const note of notes) say(note);
  if ((await load()).background)
    say('Commits do not wait for their review; the push does. See where they stand: reviewgate status');
  if (options.agents || onStop) {
    for (const line of installAgents({ root: repo.root, env }, { onStop, launcher })) say(line);
    await offerSandboxSettings(invocation, repo);
  }
  sayChecks(agentWarnings(repo, env).map((warning) => ({ state: 'warn', name: 'agents', ...warning })));
  await sayWhoReviews(repo, load, invocation);
  return isAccepted && statuses.every(({ active }) => active) ? EXIT.ok : EXIT.incomplete;
}
