import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type LoadedConfig, loadConfig } from '../../config/load.js';
import { resolveOwnPath } from '../../config/own-layers.js';
import { workingConfig } from '../../config/versions.js';
import { messageOf, systemCode, UsageError } from '../../core/errors.js';
import { isRecord } from '../../core/json.js';
import { packageFile } from '../../core/paths.js';
import { findRepo } from '../../git/repo.js';
import { EXIT, type Invocation, say, tell } from '../io.js';

const VALUE_COLUMN = 32;

function settingsOf(value: unknown, key: string): { key: string; value: string }[] {
  if (!isRecord(value) || Object.keys(value).length === 0) {
    // A rule's text is as long as its file; the name says enough.
    const brief = (_: string, item: unknown) => (isRecord(item) && item.file ? { ...item, text: undefined } : item);
    return [{ key, value: JSON.stringify(value, brief) }];
  }
  return Object.entries(value)
    .filter(([name]) => !(name === 'text' && value.file))
    .flatMap(([name, item]) => settingsOf(item, key ? `${key}.${name}` : name));
}

function table({ config, origins }: LoadedConfig): string {
  const rows = settingsOf(config, '');
  const width = Math.max(...rows.map(({ key }) => key.length));
  return rows
    .map(({ key, value }) => `${key.padEnd(width)}  ${value.padEnd(VALUE_COLUMN)}  ${origins[key] ?? 'default'}`)
    .join('\n');
}

async function writeStarter(root: string, named: string | undefined): Promise<void> {
  const taken = (name: string) => new UsageError(`${name} already holds settings`, 'Edit it, or remove it first.');
  const [existing] = named ? [] : (await workingConfig(root)).sources;
  if (existing) throw taken(join(root, existing.name));
  const path = named ?? join(root, '.reviewgaterc');
  if (/\.ya?ml$/i.test(path)) throw new UsageError(`--init writes JSON, not ${path}`, 'Name a .json file instead.');
  try {
    writeFileSync(path, readFileSync(packageFile('.reviewgaterc.example')), { flag: 'wx' });
  } catch (error) {
    if (systemCode(error) === 'EEXIST') throw taken(path);
    throw new UsageError(`cannot write ${path}: ${messageOf(error)}`, 'Check that its folder exists and is writable.');
  }
  say(`Wrote ${path}`);
  if (!named) say('Hooks use it once it is committed, or at once after `reviewgate install`.');
}

export async function configCommand(
  { cwd, env }: Invocation,
  options: { init?: boolean; config?: string; format?: 'text' | 'json' },
): Promise<number> {
  const repo = await findRepo(cwd, env);
  if (options.init) {
    await writeStarter(repo?.root ?? cwd, options.config && resolveOwnPath(cwd, options.config, env));
    return EXIT.ok;
  }
  const loaded = await loadConfig({ repo, cwd, env, file: options.config });
  const { config, origins, notices } = loaded;
  for (const notice of notices) tell(notice);
  say(options.format === 'json' ? JSON.stringify({ config, origins, notices }, null, 2) : table(loaded));
  return EXIT.ok;
}
