// What Codex, Claude Code and Gemini CLI have in common: how a call is made, and how one is tried out for nothing.
import type { Env } from '../core/env.js';
import { ModelError } from '../core/errors.js';
import type { ProcessResult } from '../core/platform/process-group.js';
import { replySchema } from '../findings/wire-schema.js';
import { failure } from './failure.js';
import { howToInstall, launch } from './launch.js';
import { stoppedLocalServer } from './network.js';
import { OutageClock, rideOutOutages } from './outage.js';
import { exitReason } from './output.js';
import { withPrivateFolder } from './private-folder.js';
import type { Backend, Health, Model, ModelAnswer, ModelCall } from './types.js';
import type { Route } from './user-settings.js';

/** A probe calls no model, but a CLI can be slow to start on a busy machine. */
const PROBE_TIMEOUT_MS = 60_000;

/** Given no prompt, each CLI checks its arguments and settings, says one of these, and exits without a request. */
const ONLY_LACKS_A_PROMPT = /no (prompt|input) provided|input must be provided/i;

export type RunCli = (...args: string[]) => Promise<ProcessResult>;

export interface Cli {
  /** The oldest release that the tests run. */
  oldestVersion: string;
  /** What even `--version` needs in order to run. */
  variables?: Env;
  /** Runs it once. `dir` is an empty folder for the call's own files. `read` throws unless it answered. */
  start(
    model: Model,
    call: ModelCall,
    dir: string,
    clock: OutageClock,
  ): Promise<{ result: ProcessResult; read(): ModelAnswer }>;
  /** `rehearsal` is how a start without a prompt went. */
  checkLogin(model: Model, env: Env, run: RunCli, rehearsal: ProcessResult): Promise<Health>;
  /** For a CLI that checks its login before it looks for a prompt. */
  noLoginExit?: number;
  route(model: Model, env: Env): Route;
}

export function cliBackend(cli: Cli): Backend {
  return {
    call: (model, call) =>
      rideOutOutages(call, (thisTry, clock) =>
        withPrivateFolder(call.env, async (dir) => (await cli.start(model, thisTry, dir, clock)).read()),
      ),
    probe: (model, env, role) =>
      withPrivateFolder(env, (cwd) => probe(cli, model, { env, role, cwd })).catch((error: unknown) => {
        if (!(error instanceof ModelError)) throw error;
        return broken(error.message, error.code === 'CLI_NOT_FOUND' ? howToInstall(model) : error.hint);
      }),
  };
}

/** Starts the CLI as a call would, but with no prompt, in a folder where it finds no repository's settings. */
async function probe(cli: Cli, model: Model, place: Pick<ModelCall, 'env' | 'role' | 'cwd'>): Promise<Health> {
  const { env, role, cwd } = place;
  const timeoutMs = PROBE_TIMEOUT_MS;
  const run: RunCli = (...args) => launch(model, { args, cwd, env: { ...env, ...cli.variables }, timeoutMs });
  const version = await run('--version');
  if (version.exitCode !== 0) return broken(`it does not start: ${exitReason(version)}`, howToInstall(model));
  const number = version.stdout.slice(0, 1000).match(/\d+\.\d+\S*/)?.[0];

  const schema = role === 'fix' ? null : replySchema(false);
  const call = { ...place, prompt: '', schema, effort: null, web: false, timeoutMs };
  const { result } = await withPrivateFolder(env, (dir) => cli.start(model, call, dir, new OutageClock()));
  const health = await judgeRehearsal(cli, model, env, run, result);
  const tooOld = number && number.localeCompare(cli.oldestVersion, 'en', { numeric: true }) < 0;
  const detail = `${number ?? 'unknown version'}, ${health.detail}`;
  if (!tooOld) return { ...health, detail };
  const mend = health.mend ?? howToInstall(model);
  return { ok: health.ok, detail: `${detail}; the oldest supported release is ${cli.oldestVersion}`, mend };
}

async function judgeRehearsal(cli: Cli, model: Model, env: Env, run: RunCli, result: ProcessResult): Promise<Health> {
  if (result.exitCode !== 0 && result.exitCode !== cli.noLoginExit && !ONLY_LACKS_A_PROMPT.test(result.stderr)) {
    const { message, hint } = failure(exitReason(result));
    return broken(`it does not start for a review: ${message}`, hint ?? `Correct ${model.type}'s own settings.`);
  }
  const login = await cli.checkLogin(model, env, run, result);
  const stopped = login.ok && (await stoppedLocalServer(cli.route(model, env).baseUrl, env));
  return stopped ? broken(stopped, 'Start it, or correct the address.') : login;
}

export function broken(detail: string, mend: string | null): Health {
  return { ok: false, detail, mend };
}

export function loggedIn(detail: string): Health {
  return { ok: true, detail, mend: null };
}

export function loggedOut(mend: string): Health {
  return broken('not logged in', mend);
}

/** A key in the environment wins over a stored login, which surprises people on their bill. */
export function keyInUse(variable: string, displaced: string | null): Health {
  const warning = displaced ? `, which is billed in place of ${displaced}; unset it to use that` : '';
  return loggedIn(`API key from ${variable}${warning}`);
}
