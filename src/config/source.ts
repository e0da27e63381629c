import { unsureEncodingNotice } from '../core/encoding.js';
import { messageOf, UsageError } from '../core/errors.js';
import { isRecord, parseJson } from '../core/json.js';
import { oneLine } from '../core/text.js';
import { CONFIG_FILES, MANIFEST } from './files.js';
import type { ConfigOverrides, Layer } from './layer.js';
import { A_LINK, contentText, type FileReader, type FileText, insidePath } from './read-files.js';

/** A config file before it is parsed. */
export interface Source {
  name: string;
  content: FileText;
}

export const SOURCE_PATHS = [...CONFIG_FILES, MANIFEST];

/** Only the `reviewgate` key of package.json, so that other edits to that file do not count as a config change. */
function manifestSection(manifest: FileText | undefined): FileText | undefined {
  const text = contentText(manifest);
  if (!text?.includes('"reviewgate"')) return undefined;
  const data = parseJson(text);
  // A broken manifest that holds no settings is not the gate's concern.
  if (data === undefined) return /"reviewgate"\s*:\s*\{/.test(text) ? { problem: 'is not valid JSON' } : undefined;
  return isRecord(data) && 'reviewgate' in data ? { text: JSON.stringify(data.reviewgate) } : undefined;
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

function syntaxError(origin: string, format: string, line: number, column: number, why: string): UsageError {
  return new UsageError(
    `${origin}: not valid ${format} at line ${line}, column ${column}: ${why}`,
    'Mend that line, or the end of the one before it.',
  );
}

async function parseJsonWithComments(text: string, origin: string): Promise<unknown> {
  const { getNodeValue, parseTree, printParseErrorCode } = await import('jsonc-parser');
  const errors: import('jsonc-parser').ParseError[] = [];
  // Unlike `parse`, this pair leaves "__proto__" an ordinary key.
  const tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [first] = errors;
  if (!first) return tree && getNodeValue(tree);
  const lines = text.slice(0, first.offset).split('\n');
  const why = /['“”‘’]/.test(text.charAt(first.offset))
    ? 'use straight double quotes'
    : printParseErrorCode(first.error)
        .replace(/\B[A-Z]/g, ' $&')
        .toLowerCase();
  throw syntaxError(origin, 'JSON', lines.length, (lines.at(-1)?.length ?? 0) + 1, why);
}

async function parseYaml(text: string, origin: string): Promise<unknown> {
  // Only the loader: cosmiconfig's explorer would run a repository's JavaScript and follow `$import`.
  const { defaultLoaders } = (await import('cosmiconfig')).default;
  try {
    return defaultLoaders['.yaml'](origin, text);
  } catch (error) {
    const { reason, mark } = error as { reason?: string; mark?: { line: number; column: number } };
    const why = oneLine(reason ?? messageOf(error), 200);
    throw syntaxError(origin, 'YAML', (mark?.line ?? 0) + 1, (mark?.column ?? 0) + 1, why);
  }
}

/** The data in a config file; nothing for an empty one. `name` tells the format, where it has an extension. */
async function parseConfigText(text: string, name: string, origin: string): Promise<unknown> {
  // Plain JSON needs no library; the other forms do.
  const plain = parseJson(text);
  if (plain !== undefined) return plain;
  const isJson = /\.jsonc?$/i.test(name);
  if (/\.ya?ml$/i.test(name) || !(isJson || /^\s*[{/]/.test(text))) return parseYaml(text, origin);
  try {
    return await parseJsonWithComments(text, origin);
  } catch (error) {
    // Braces may also be YAML, but YAML would take a `//` comment for a part of the next key.
    if (isJson || /(^|[\s,{[])\/[/*]|[“”]/.test(text)) throw error;
    return parseYaml(text, origin).catch(() => Promise.reject(error));
  }
}

/** Loads zod only now, so that a run with no settings does not pay for it. */
export async function checkSettings(data: unknown, origin: string, notices: string[]): Promise<ConfigOverrides> {
  const { validateLayer } = await import('./validate.js');
  return validateLayer(data, origin, notices);
}

/** A file's settings, and the repository's files that were read to get them. */
export interface FileLayer extends Layer {
  paths: string[];
}

/**
 * A source's settings, with the `file` of each rule and lens read into its `text`.
 * `readOwn` is given for the user's own config only, whose files may be anywhere.
 */
export async function readLayer(
  { name, content }: Source,
  origin: string,
  read: FileReader,
  notices: string[],
  readOwn?: (file: string) => FileText | null,
): Promise<FileLayer> {
  if ('problem' in content) {
    const hint = content === A_LINK ? 'Name the real file with --config or REVIEWGATE_CONFIG.' : 'Mend or remove it.';
    throw new UsageError(`${origin} ${content.problem}`, hint);
  }
  if (content.guessed) notices.push(unsureEncodingNotice(origin, content.guessed));
  const values = await checkSettings(await parseConfigText(content.text, name, origin), origin, notices);

  const holders = [
    ...(values.rules ?? []).map((holder, index) => ({ holder, key: `rules[${index}]` })),
    ...Object.entries(values.lenses ?? {}).map(([name, holder]) => ({ holder, key: `lenses.${name}` })),
  ];
  const named = holders.flatMap(({ holder, key }) => {
    if (!holder?.file) return [];
    const own = readOwn?.(holder.file);
    const place = `${origin}: ${key}.file "${oneLine(holder.file, 200)}"`;
    return [{ holder, place, own, path: own ? null : insidePath(holder.file) }];
  });
  const paths = [...new Set(named.flatMap(({ path }) => path ?? []))];
  const files = await read(paths);

  const hint = readOwn
    ? "Give the path of a text file, from the config file's folder or the repository's root."
    : "Give the path of a text file in the repository, from the repository's root.";
  for (const { holder, place, own, path } of named) {
    if (!readOwn && path === null) throw new UsageError(`${place} is outside the repository's files`, hint);
    const content = (path === null ? own : files.get(path)) ?? { problem: 'does not exist' };
    if ('problem' in content) throw new UsageError(`${place} ${content.problem}`, hint);
    if (content.guessed) notices.push(unsureEncodingNotice(place, content.guessed));
    holder.text = holder.text ? `${holder.text}\n\n${content.text}` : content.text;
  }
  return { origin, values, paths };
}
