import type { Config } from '../../config/types.js';
import type { Env } from '../../core/env.js';
import { UsageError } from '../../core/errors.js';
import { probeModel } from '../../models/call.js';
import { chooseFixers, resolveModel } from '../../models/choose.js';
import { currentCooldown } from '../../models/cooldown.js';
import { withDiscoveredModels } from '../../models/discover.js';
import { installStep, isInstalled, unwrapCommand } from '../../models/executable.js';
import { cutsOff, needsOwnHome, sandboxAround } from '../../models/sandbox.js';
import type { Health, Model } from '../../models/types.js';
import { describePairing, howToGetReviewer, pairings, whoseCommits } from '../pairings.js';
import type { Check } from './check.js';
import { probeLive } from './live.js';

interface ProbeOptions {
  env: Env;
  /** The work tree, if there is one. */
  root?: string;
  signal: AbortSignal;
  /** Also send each reviewer one small review. */
  live: boolean;
  note(text: string): void;
}

function notInstalled(model: Model, env: Env): Health {
  const install = installStep(model);
  if (install) return { ok: false, detail: 'not installed', mend: install };
  const detail = `${unwrapCommand(model, env).program} was not found`;
  return { ok: false, detail, mend: `Correct models.${model.name}.command.` };
}

async function checkModel(name: string, config: Config, { env, signal, live, note }: ProbeOptions): Promise<Health> {
  const model = resolveModel(name, config, env);
  if (!isInstalled(model, env)) return notInstalled(model, env);
  const reviews = config.reviewers.includes(name);
  const sandbox = sandboxAround(env);
  // In there a CLI says that it is not logged in, or that it is and then cannot review. Only a call can tell.
  if (sandbox?.isCertain && (cutsOff(sandbox, model) || needsOwnHome(model))) {
    if (live && reviews) return probeLive(model, config, env, signal);
    return { ok: false, detail: `cannot be checked inside ${sandbox.agent}'s sandbox`, mend: null };
  }
  const probed = await probeModel(model, env, reviews ? 'review' : 'fix');
  if (!probed.ok) return probed;
  const pointedElsewhere = model.family !== resolveModel(name, config).family;
  const health = pointedElsewhere ? { ...probed, detail: `${probed.detail}; counts as ${model.family}` } : probed;
  if (!reviews) return health;
  if (live) {
    note(`Sending ${name} one small review…`);
    const answer = await probeLive(model, config, env, signal);
    return answer.ok ? { ...health, detail: `${health.detail}; ${answer.detail}` } : answer;
  }
  const refusal = currentCooldown(model, env);
  if (!refusal?.message) return health;
  const mend = `${refusal.hint ?? ''} \`reviewgate doctor --live\` tries it again.`.trim();
  return { ok: false, detail: `its last call was refused: ${refusal.message}`, mend };
}

/** What stops a run before any model is called, however many reviewers work. */
async function configFaults(config: Config, { env, signal }: ProbeOptions): Promise<Check[]> {
  try {
    await withDiscoveredModels(config, env, signal);
    chooseFixers(config, { name: 'human', families: [] }, [], env);
    return [];
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return [{ state: 'fail', name: 'config', detail: error.message, mend: error.hint }];
  }
}

/** One line for the person and for each agent. It fails when their next commit would find nobody to review it. */
function pairingChecks(config: Config, working: readonly string[], { env, root }: ProbeOptions): Check[] {
  return pairings(config, env, root).map((planned) => {
    const pairing = { ...planned, reviewers: planned.reviewers.filter(({ name }) => working.includes(name)) };
    const broken = planned.reviewers.map(({ name }) => name).join(' or ');
    return {
      state: pairing.reviewers.length > 0 ? 'ok' : 'fail',
      name: 'reviews',
      detail: `${whoseCommits(pairing.author)} → ${describePairing(pairing, config)}`,
      mend: broken ? `Mend ${broken}, as above.` : howToGetReviewer(pairing, config, env),
    };
  });
}

/** Probes every reviewer and the fixer at once. One that does not work only warns, as long as another does. */
export async function modelChecks(config: Config, options: ProbeOptions): Promise<Check[]> {
  const names = new Set([...config.reviewers, ...(config.fix.fixer === 'auto' ? [] : [config.fix.fixer])]);
  const probes = await Promise.all(
    [...names].map(async (name) => ({ name, ...(await checkModel(name, config, options)) })),
  );
  const working = probes.filter(({ ok, name }) => ok && config.reviewers.includes(name)).map(({ name }) => name);
  const checks = probes.map(({ name, ok, detail, mend }): Check => {
    if (ok) return { state: mend ? 'warn' : 'ok', name, detail, mend };
    return { state: working.length > 0 ? 'warn' : 'fail', name, detail, mend };
  });
  const faults = working.length > 0 ? await configFaults(config, options) : [];
  // What is out of reach in a sandbox says nothing of who would review a commit made outside it.
  if (working.length === 0 && sandboxAround(options.env)?.isCertain) return checks;
  return [...checks, ...faults, ...pairingChecks(config, working, options)];
}
