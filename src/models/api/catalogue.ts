import type { Env } from '../../core/env.js';
import { ModelError } from '../../core/errors.js';
import { digest } from '../../core/hash.js';
import { PATIENCE } from '../../core/outage.js';
import { userCache } from '../cache.js';
import type { Endpoint } from './endpoint.js';
import type { LookUpOptions } from './lookup.js';
import { type Choice, type Needs, strongestOfEachFamily } from './strongest.js';

const FRESH_MS = 24 * 60 * 60 * 1000;
const discoveries = (env: Env) => userCache<Discovery>(env, 'discovered');

interface Discovery {
  at: number;
  choices: Choice[];
}

async function fetchChoices(endpoint: Endpoint, needs: Needs, options: LookUpOptions): Promise<Choice[]> {
  const { listModels } = await import('./lookup.js');
  const choices = strongestOfEachFamily((await listModels(endpoint, options)) ?? [], needs);
  if (choices.length > 0) return choices;
  const kind = needs.free ? 'free model' : 'model';
  throw new ModelError('CLI_ERROR', `it lists no ${kind} with a context of ${needs.contextTokens} tokens`);
}

/** Asks at most once a day. When the list cannot be had, an older choice is better than none. */
export async function chooseFromList(endpoint: Endpoint, needs: Needs, signal?: AbortSignal): Promise<Choice[]> {
  const key = digest([endpoint.baseUrl, needs]);
  const known = discoveries(endpoint.env).get(key);
  if (known && Math.abs(Date.now() - known.at) < FRESH_MS) return known.choices;
  try {
    const patienceMs = known ? PATIENCE.none : PATIENCE.minuteLimit;
    const choices = await fetchChoices(endpoint, needs, { signal, patienceMs });
    discoveries(endpoint.env).put(key, { at: Date.now(), choices });
    return choices;
  } catch (error) {
    if (known && error instanceof ModelError) return known.choices;
    throw error;
  }
}
