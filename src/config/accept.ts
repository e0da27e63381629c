import { omitVariables } from '../core/env.js';
import { UsageError } from '../core/errors.js';
import type { Repo } from '../git/repo.js';
import { fingerprint, readAcceptance, writeAcceptance } from './acceptance.js';
import { checkNames } from './check-merged.js';
import { type GuardedValue, listGrants } from './guard.js';
import { mergeLayers } from './layer.js';
import { loadConfig } from './load.js';
import { loosenedKeys } from './loosening.js';
import { userLayers } from './own-layers.js';
import { contentText } from './read-files.js';
import { ATTRIBUTES, committedConfig, repositoryLayer, workingConfig } from './versions.js';

/** The working copy's config, with nothing withheld. Throws if it does not load. */
async function readWorkingCopy(repo: Repo) {
  const working = await workingConfig(repo.root);
  const layer = await repositoryLayer(working, []);
  const own = await userLayers({ env: repo.env, read: working.read, notices: [] });
  const merged = mergeLayers([...own, layer]);
  checkNames(merged, []);
  return { working, layer, own, config: merged.config };
}

/** What accepting the working copy would loosen or newly run, which only a person may decide on. */
export async function loosenedByWorkingCopy(repo: Repo): Promise<string[]> {
  const { working, own, config } = await readWorkingCopy(repo);
  const env = omitVariables(repo.env, (name) => name.startsWith('REVIEWGATE_'));
  const inForce = await loadConfig({ repo, cwd: repo.root, env, base: repo.head?.tree ?? repo.emptyTree }).catch(
    // While the committed config is broken, the user's own settings are all that there is to compare with.
    (error: unknown) => (error instanceof UsageError ? null : Promise.reject(error)),
  );
  const attributes = contentText((await working.read([ATTRIBUTES])).get(ATTRIBUTES));
  const marksMore =
    attributes?.includes('linguist-generated') &&
    attributes !== (await inForce?.readPolicyFiles([ATTRIBUTES]))?.get(ATTRIBUTES);
  return [...loosenedKeys(config, inForce?.config ?? mergeLayers(own).config), ...(marksMore ? [ATTRIBUTES] : [])];
}

/**
 * Puts the working copy's config in force for hooks, and lets its commands and endpoints count in this clone.
 * Returns those for the caller to print. A config that does not load changes nothing.
 */
export async function acceptConfig(repo: Repo): Promise<GuardedValue[]> {
  const { working, layer } = await readWorkingCopy(repo);
  const [source] = working.sources;
  const committed = await committedConfig(repo, repo.head?.tree ?? repo.emptyTree);
  const paths = [...layer.paths.filter((path) => path !== source?.name), ATTRIBUTES];
  const [onDisk, atHead] = await Promise.all([working.read(paths), committed.read(paths)]);
  // What earlier installs superseded stays so, because pre-push reads from a base older than HEAD.
  const earlier = readAcceptance(repo);
  const adding = (print: string, prints: string[] = []): string[] => [...new Set([...prints, print])];
  const grants = listGrants(layer.values);

  writeAcceptance(repo, {
    head: repo.head?.commit ?? null,
    config: {
      value: source ?? null,
      supersedes: adding(fingerprint(committed.sources[0]), earlier?.config.supersedes),
    },
    files: paths.flatMap((path) => {
      const value = contentText(onDisk.get(path));
      const before = earlier?.files.find((file) => file.path === path)?.supersedes;
      return value === null
        ? []
        : [{ path, value, supersedes: adding(fingerprint(contentText(atHead.get(path))), before) }];
    }),
    grants: grants.map(({ id }) => id),
  });
  return grants.flatMap(({ values }) => values);
}
