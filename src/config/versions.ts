import { digest } from '../core/hash.js';
import type { Repo } from '../git/repo.js';
import type { Acceptance, Accepted } from './acceptance.js';
import { contentText, type FileReader, folderReader, treeReader } from './read-files.js';
import { type FileLayer, findSources, noteShadowed, readLayer, SOURCE_PATHS, type Source } from './source.js';

/** One version of the repository's config, with the files that go with it. */
export interface ConfigVersion {
  sources: Source[];
  read: FileReader;
  /** Which version, for people; null for the working copy. */
  version: string | null;
}

const ACCEPTED = 'as accepted by `reviewgate install`';
export const ATTRIBUTES = '.gitattributes';

type Content = Source | string | null;

export function fingerprint(value: Content = null): string {
  return digest(value);
}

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

/** `read`, but returning the accepted text of each file for which `applies` is true. */
function withAcceptedFiles(
  read: FileReader,
  { files }: Acceptance,
  applies: (file: Acceptance['files'][number], committed: string | null) => Promise<boolean> | boolean,
): FileReader {
  return async (paths) => {
    const found = await read(paths);
    for (const file of files.filter(({ path }) => paths.includes(path))) {
      if (await applies(file, contentText(found.get(file.path)))) found.set(file.path, { text: file.value });
    }
    return found;
  };
}

/** The config and files that `install` accepted, regardless of what is committed. */
export function acceptedConfig(committed: ConfigVersion, acceptance: Acceptance): ConfigVersion {
  const sources = acceptance.config.value ? [acceptance.config.value] : [];
  return { sources, read: withAcceptedFiles(committed.read, acceptance, () => true), version: ACCEPTED };
}

/** What judges a change: each committed file, unless `install` has accepted another text in place of that one. */
export function configInForce(
  repo: Repo,
  committed: ConfigVersion,
  working: ConfigVersion,
  acceptance: Acceptance | null,
): ConfigVersion {
  if (!acceptance) return committed;
  const movedOn = acceptance.head !== (repo.head?.commit ?? null);
  const applies = (accepted: Accepted<Content>, atBase: Content = null, onDisk: Content = null): boolean => {
    const print = fingerprint(atBase);
    // The overridden text is in both a newer HEAD and the working copy: a deliberate revert, or an older branch.
    const isBack = movedOn && atBase !== null && print === fingerprint(onDisk);
    return accepted.supersedes.includes(print) && print !== fingerprint(accepted.value) && !isBack;
  };
  const read = withAcceptedFiles(committed.read, acceptance, async (file, atBase) =>
    applies(file, atBase, contentText((await working.read([file.path])).get(file.path))),
  );
  const useAccepted = applies(acceptance.config, committed.sources[0], working.sources[0]);
  return { ...(useAccepted ? acceptedConfig(committed, acceptance) : committed), read };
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
