import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { PROJECT } from '../support/sandbox.mjs';
import { anthropic } from './servers/anthropic.mjs';
import { chat } from './servers/chat.mjs';
import { google } from './servers/google.mjs';
import { startServer } from './servers/loopback.mjs';
import { openai } from './servers/openai.mjs';

export const CLIS = ['codex', 'claude', 'gemini'];
/** The oldest releases that the manual names. */
export const OLDEST = ['codex@0.142.0', 'claude@2.1.186', 'gemini@0.47.0'];
export const FAKE_KEY = 'not-a-real-key';

/** For each CLI: its server, and the variables and files in HOME that point it there with telemetry off. */
const SET_UP = {
  codex: {
    protocol: openai,
    newest: '@openai/codex',
    env: () => ({ CODEX_API_KEY: FAKE_KEY }),
    files: (url, settings = '') => ({
      '.codex/config.toml': `openai_base_url = "${url}/v1"
check_for_update_on_startup = false
analytics.enabled = false
${settings}`,
    }),
  },
  claude: {
    protocol: anthropic,
    newest: '@anthropic-ai/claude-code',
    env: (url) => ({
      ANTHROPIC_BASE_URL: url,
      ANTHROPIC_API_KEY: FAKE_KEY,
      CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
      DISABLE_TELEMETRY: '1',
      DISABLE_AUTOUPDATER: '1',
    }),
    files: (_, settings = {}) => ({ '.claude/settings.json': JSON.stringify(settings) }),
  },
  gemini: {
    protocol: google,
    newest: '@google/gemini-cli',
    env: (url) => ({ GOOGLE_GEMINI_BASE_URL: url, GEMINI_API_KEY: FAKE_KEY }),
    files: (_, settings = {}) => ({
      '.gemini/settings.json': JSON.stringify({
        security: { auth: { selectedType: 'gemini-api-key' } },
        privacy: { usageStatisticsEnabled: false },
        general: { enableAutoUpdate: false },
        ...settings,
      }),
    }),
  },
  opencode: {
    protocol: chat,
    // What the opencode-ai package would link in its install script.
    program: `opencode-linux-${process.arch}/bin/opencode`,
    env: () => ({ OPENCODE_DISABLE_AUTOUPDATE: '1', OPENCODE_DISABLE_MODELS_FETCH: '1', npm_config_offline: 'true' }),
    files: (url, settings = {}) => ({
      '.config/opencode/opencode.json': JSON.stringify({
        provider: {
          'your-provider': {
            npm: '@ai-sdk/openai-compatible',
            options: { baseURL: `${url}/v1`, apiKey: FAKE_KEY },
            models: { 'your-model': {} },
          },
        },
        experimental: { openTelemetry: false },
        ...settings,
      }),
    }),
  },
};

/** "codex@0.142.0" is "codex". */
export const cliName = (release) => release.split('@')[0];

function programPath(release) {
  const name = cliName(release);
  const { program, newest } = SET_UP[name];
  const packages = join(PROJECT, 'test/clis/node_modules');
  if (program) return join(packages, program);
  const folder = join(packages, release === name ? newest : release.replace('@', '-'));
  return join(folder, JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).bin[name]);
}

/**
 * Installs a real CLI, the newest ("codex") or another release in package.json ("codex@0.142.0"),
 * in a Sandbox, logged in to a loopback server that follows `steps` (see
 * servers/loopback.mjs). `settings` adds to the user's own settings: TOML text for Codex, an object for the others.
 * Returns the server, which the caller closes.
 */
export async function addRealCli(box, release, steps, settings) {
  const addresses = Object.values(networkInterfaces()).flat();
  if (addresses.some(({ internal }) => !internal)) {
    throw new Error('The real CLIs run only where loopback is the whole network: use `npm run test:clis`.');
  }
  const name = cliName(release);
  const server = await startServer(SET_UP[name].protocol, steps);
  const link = join(box.bin, name);
  rmSync(link, { force: true });
  symlinkSync(programPath(release), link);
  pointCliAt(box, name, server.url, settings);
  return server;
}

/** Writes the user's settings for the CLI `name` afresh, with `url` as its server. */
export function pointCliAt(box, name, url, settings = undefined) {
  const { env, files } = SET_UP[name];
  Object.assign(box.env, env(url));
  for (const [path, content] of Object.entries(files(url, settings))) box.write({ [join(box.home, path)]: content });
}
