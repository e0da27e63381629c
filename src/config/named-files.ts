import { UsageError } from '../core/errors.js';
import { oneLine } from '../core/text.js';
import type { Layer } from './layer.js';
import { type FileReader, type FileText, insidePath, noteCodePage } from './read-files.js';

/**
 * Reads the `file` of each rule and lens into its `text`, and returns the paths read from the repository.
 * `readOwn` is given for the user's own config only, whose files may be anywhere.
 */
export async function inlineFiles(
  { origin, values }: Layer,
  read: FileReader,
  notices: string[],
  readOwn?: (file: string) => FileText | null,
): Promise<string[]> {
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
    noteCodePage(content, place, notices);
    holder.text = holder.text ? `${holder.text}\n\n${content.text}` : content.text;
  }
  return paths;
}
