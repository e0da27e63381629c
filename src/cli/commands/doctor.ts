import { type ConfigRequest, type LoadedConfig, loadConfig } from '../../config/load.js';
import type { Config } from '../../config/types.js';
import type { Env } from '../../core/env.js';
import { ExpectedError } from '../../core/errors.js';
import { userCacheDir } from '../../core/paths.js';
import { findRepo, type Repo } from '../../git/repo.js';
import { supportedVersion } from '../../git/version.js';
import { agentHookChecks } from '../../install/doctor/agent-hooks.js';
import type { Check } from '../../install/doctor/check.js';
import { commandChecks } from '../../install/doctor/commands.js';
import { hookChecks } from '../../install/doctor/hooks.js';
import { modelChecks } from '../../install/doctor/models.js';
import { proofChecks } from '../../install/doctor/proof.js';
import { sandboxChecks } from '../../install/doctor/sandbox.js';
import { committedTree } from '../../workflows/hook.js';
import { sayChecks } from '../checklist.js';
import { EXIT, type Invocation, say, tell } from '../io.js';

/** One part that cannot be checked must not hide the others. */
function failure(name: string, error: unknown): Check {
  if (!(error instanceof ExpectedError)) throw error;
  return { state: 'fail', name, detail: error.message, mend: error.hint };
}

async function checkGit({ cwd, env }: Invocation): Promise<{ repo: Repo | null; check: Check }> {
  try {
    const [version, repo] = await Promise.all([supportedVersion({ root: cwd, env }), findRepo(cwd, env)]);
    return { repo, check: { state: 'ok', name: 'git', detail: version } };
  } catch (error) {
    return { repo: null, check: failure('git', error) };
  }
}

/** A review keeps its copies of the index and of the files there. */
function cacheChecks(env: Env): Check[] {
  try {
    userCacheDir(env);
    return [];
  } catch (error) {
    return [failure('cache', error)];
  }
}

/** The config that a hook would go by. The working copy has to load too, since a review by hand takes that. */
async function loadHookConfig(request: ConfigRequest): Promise<LoadedConfig> {
  const working = await loadConfig(request);
  return request.repo && !request.file ? loadConfig({ ...request, base: committedTree(request.repo) }) : working;
}

function configChecks({ origins, notices }: LoadedConfig): Check[] {
  const sources = [...new Set(Object.values(origins))].filter((origin) => origin !== 'default');
  return [
    { state: 'ok', name: 'config', detail: sources.join(', ') || 'the defaults' },
    ...notices.map((detail): Check => ({ state: 'warn', name: 'config', detail })),
  ];
}

export async function doctorCommand(
  invocation: Invocation,
  options: { live?: boolean; config?: string },
): Promise<number> {
  const { cwd, env } = invocation;
  const { repo, check } = await checkGit(invocation);
  const checks = [
    check,
    ...cacheChecks(env),
    ...(check.state === 'ok' ? await hookChecks(repo, env).catch((error) => [failure('hooks', error)]) : []),
  ];
  if (repo) checks.push(...(await agentHookChecks(repo, env)));

  let config: Config | null = null;
  try {
    const loaded = await loadHookConfig({ repo, cwd, env, file: options.config });
    checks.push(...configChecks(loaded));
    config = loaded.config;
  } catch (error) {
    checks.push(failure('config', error));
  }
  if (config) {
    if (repo) checks.push(...(await commandChecks(repo, config).catch((error) => [failure('checks', error)])));
    checks.push(...(await proofChecks(config, env).catch((error) => [failure('proof', error)])));
    const models = await modelChecks(config, { ...invocation, root: repo?.root, live: !!options.live, note: tell });
    checks.push(...models, ...sandboxChecks(repo, config, env, models));
  }

  sayChecks(checks);
  const ready = checks.every(({ state }) => state !== 'fail');
  say(ready ? '\nReady to review.' : '\nNot ready: mend what is marked ✗.');
  return ready ? EXIT.ok : config ? EXIT.incomplete : EXIT.usage;
}
