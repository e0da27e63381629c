import type { Env } from '../../core/env.js';
import type { ProcessResult } from '../../core/platform/process-group.js';
import { broken, keyInUse, loggedIn, loggedOut, type RunCli } from '../cli-backend.js';
import { failure } from '../failure.js';
import type { Health, Model } from '../types.js';
import { textAt } from '../user-settings.js';
import { GEMINI_LOGIN, NO_LOGIN_EXIT } from './output.js';
import { readGeminiSettings } from './settings.js';

/** There is no status command, but it logs in before it looks for a prompt, and asks Google about the account's plan. */
export async function checkLogin(model: Model, outer: Env, _: RunCli, rehearsal: ProcessResult): Promise<Health> {
  if (rehearsal.exitCode === NO_LOGIN_EXIT) return loggedOut(GEMINI_LOGIN);
  const refusal = `${rehearsal.stderr}\n${rehearsal.stdout}`.match(/Error authenticating: (?:\w+: )?(.+)/)?.[1];
  if (refusal) {
    const { message, hint } = failure(refusal, { login: GEMINI_LOGIN });
    return broken(message, hint ?? GEMINI_LOGIN);
  }
  const { layers, env } = readGeminiSettings(model, outer);
  const chosen = textAt(layers, 'security', 'auth', 'selectedType');
  if (chosen === 'oauth-personal') return loggedIn('Google account');
  if (chosen && chosen !== 'gemini-api-key') return loggedIn(`login: ${chosen}`);
  return env.GEMINI_API_KEY ? keyInUse('GEMINI_API_KEY', null) : loggedIn('stored login');
}
