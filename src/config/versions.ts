import type { Repo } from '../git/repo.js';
import { fingerprint } from './acceptance.js';
import { contentText, type FileReader, folderReader, treeReader } from './read-files.js';
import { type FileLayer, findSources, noteShadowed, readLayer, SOURCE_PATHS, type Source } from './source.js';

/** One version of the repository's config, with the files that go with it. */
export interface ConfigVersion {
  sources: Source[];
  read: FileReader;
  /** Which version, for people; null for the working copy. */
  version: string | null;
}

export const ATTRIBUTES = '.gitattributes';

export async function workingConfig(root: string): Promise<ConfigVersion> {
  const read = folderReader(root);
  return { sources: await findSources(read), read, version: null };
}

export async function committedConfig(repo: Repo, base: string): Promise<ConfigVersion> {
  const read = treeReader(repo, base);
  // Every review asks for the root's attributes, so they come in the same git process.
  await read([...SOURCE_PATHS, ATTRIBUTES]);
  return { sources: await findSources(read), read, version: 'as committed' };
}

export async function repositoryLayer(
  { sources, read, version }: ConfigVersion,
  notices: string[],
): Promise<FileLayer> {
  const [source] = sources;
  if (!source) return { origin: 'repository', values: {}, paths: [] };
  noteShadowed(sources, notices);
  const origin = version ? `${source.name} (${version})` : source.name;
  const layer = await readLayer(source, origin, read, notices);
  return { ...layer, paths: [source.name, ...layer.paths] };
}

/** Says which of the working copy's config, rule and attribute files are not the ones in force. */
export async function differenceNotice(
  used: ConfigVersion,
  working: ConfigVersion,
  paths: string[],
): Promise<string[]> {
  const [usedSource, workingSource] = [used.sources[0], working.sources[0]];
  const others = [...paths.filter((path) => path !== usedSource?.name), ATTRIBUTES];
  const [inForce, onDisk] = await Promise.all([used.read(others), working.read(others)]);
  const differing = others.filter((path) => {
    const [before, after] = [contentText(inForce.get(path)), contentText(onDisk.get(path))];
    // A sparse checkout may lack a rule file.
    if (path !== ATTRIBUTES) return after !== null && before !== after;
    const generated = (text: string | null) => text?.split('\n').filter((line) => line.includes('linguist-generated'));
    return String(generated(before) ?? '') !== String(generated(after) ?? '');
  });
  const changedSource = fingerprint(usedSource) === fingerprint(workingSource) ? null : (workingSource ?? usedSource);
  if (changedSource) differing.unshift(changedSource.name);
  if (differing.length === 0) return [];
  return [
    `The working copy of ${differing.join(', ')} differs and is not used: the config ${used.version} judges this ` +
      'change. `reviewgate install` accepts the working copy at once.',
  ];
}
