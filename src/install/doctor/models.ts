import type { Config } from '../../config/types.js';
import type { Env } from '../../core/env.js';
import { probeModel } from '../../models/call.js';
import { resolveModel } from '../../models/choose.js';
import { installerOf, isInstalled, unwrapCommand } from '../../models/executable.js';
import type { Health, Model } from '../../models/types.js';
import { describePairing, howToGetReviewer, pairings, whoseCommits } from '../pairings.js';
import type { Check } from './check.js';
import { probeLive } from './live.js';

interface ProbeOptions {
  env: Env;
  signal: AbortSignal;
  /** Also send each reviewer one small review. */
  live: boolean;
  note(text: string): void;
}

async function healthOf(model: Model, config: Config, { env, signal, live, note }: ProbeOptions): Promise<Health> {
  if (!isInstalled(model, env)) {
    const install = installerOf(model);
    return install
      ? { ok: false, detail: 'not installed', mend: install }
      : {
          ok: false,
          detail: `${unwrapCommand(model, env).program} was not found`,
          mend: `Correct models.${model.name}.command.`,
        };
  }
  const health = await probeModel(model, env);
  if (!live || !health.ok) return health;
  note(`Sending ${model.name} one small review…`);
  const answer = await probeLive(model, config, env, signal);
  return answer.ok ? { ...answer, detail: `${health.detail}; ${answer.detail}` } : answer;
}

/** Probes every reviewer and the fixer at once. One reviewer that works is enough, so the others only warn. */
export async function modelChecks(config: Config, options: ProbeOptions): Promise<Check[]> {
  const names = new Set([...config.reviewers, ...(config.fix.fixer === 'auto' ? [] : [config.fix.fixer])]);
  const probes = await Promise.all(
    [...names].map(async (name) => {
      const reviews = config.reviewers.includes(name);
      return {
        name,
        reviews,
        ...(await healthOf(resolveModel(name, config), config, { ...options, live: options.live && reviews })),
      };
    }),
  );
  const working = probes.filter(({ ok, reviews }) => ok && reviews).map(({ name }) => name);
  const broken = working.length > 0 ? 'warn' : 'fail';
  const checks = probes.map(({ name, ok, detail, mend }): Check => ({ state: ok ? 'ok' : broken, name, detail, mend }));

  for (const planned of pairings(config, options.env)) {
    const pairing = { ...planned, reviewers: planned.reviewers.filter(({ name }) => working.includes(name)) };
    checks.push({
      state: pairing.reviewers.length > 0 ? 'ok' : broken,
      name: 'reviews',
      detail: `${whoseCommits(pairing.author)} → ${describePairing(pairing, config)}`,
      mend: planned.reviewers.length === 0 ? howToGetReviewer(pairing, config, options.env) : null,
    });
  }
  return checks;
}
