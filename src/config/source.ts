import { UsageError } from '../core/errors.js';
import { isRecord } from '../core/json.js';
import { CONFIG_FILES, MANIFEST } from './files.js';
import type { ConfigOverrides } from './layer.js';
import { parseConfigText } from './parse.js';
import { A_LINK, type Content, type FileReader, noteCodePage, textOf } from './readers.js';

/** A config file before it is parsed. */
export interface Source {
  name: string;
  content: Content;
}

export const SOURCE_PATHS = [...CONFIG_FILES, MANIFEST];

/** Only the `reviewgate` key, so that a new dependency is no change of config. */
function manifestSection(manifest: Content | undefined): Content | undefined {
  const text = textOf(manifest);
  if (!text?.includes('"reviewgate"')) return undefined;
  try {
    const data: unknown = JSON.parse(text);
    return isRecord(data) && 'reviewgate' in data ? { text: JSON.stringify(data.reviewgate) } : undefined;
  } catch {
    // A broken manifest that holds no settings is not the gate's concern.
    return /"reviewgate"\s*:\s*\{/.test(text) ? { problem: 'is not valid JSON' } : undefined;
  }
}

/** A repository's config files. Only the first counts. */
export async function findSources(read: FileReader): Promise<Source[]> {
  const files = await read(SOURCE_PATHS);
  return SOURCE_PATHS.flatMap((name) => {
    const content = name === MANIFEST ? manifestSection(files.get(name)) : files.get(name);
    return content ? [{ name, content }] : [];
  });
}

export function noteShadowed([used, ...others]: readonly Source[], notices: string[]): void {
  for (const other of others) notices.push(`Ignored the settings in ${other.name}, because ${used?.name} comes first.`);
}

/** Loads zod only now, so that a run with no settings does not pay for it. */
export async function checkSettings(data: unknown, origin: string, notices: string[]): Promise<ConfigOverrides> {
  const { validateLayer } = await import('./validate.js');
  return validateLayer(data, origin, notices);
}

export async function readSettings(source: Source, origin: string, notices: string[]): Promise<ConfigOverrides> {
  const { name, content } = source;
  if ('problem' in content) {
    const hint = content === A_LINK ? 'Name the real file with --config or REVIEWGATE_CONFIG.' : 'Mend or remove it.';
    throw new UsageError(`${origin} ${content.problem}`, hint);
  }
  noteCodePage(content, origin, notices);
  return checkSettings(await parseConfigText(content.text, name, origin), origin, notices);
}
