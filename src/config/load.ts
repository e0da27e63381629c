import { realpathSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import type { Env } from '../core/env.js';
import { UsageError } from '../core/errors.js';
import type { Repo } from '../git/repo.js';
import { chosenBackground } from '../store/install-record.js';
import { type Acceptance, acceptedConfig, configInForce, fingerprint, readAcceptance } from './acceptance.js';
import { checkNames } from './check-merged.js';
import { removeUnaccepted } from './guard.js';
import { type ConfigOverrides, type Layer, type MergedConfig, mergeLayers } from './layer.js';
import { namedLayer, resolveOwnPath, runLayers, userLayers } from './own-layers.js';
import { type FileReader, insidePath } from './read-files.js';
import type { FileLayer } from './source.js';
import { type ConfigVersion, committedConfig, differenceNotice, repositoryLayer, workingConfig } from './versions.js';

export interface ConfigRequest {
  repo: Repo | null;
  cwd: string;
  env: Env;
  /** The user's own file, which takes the place of the repository's. */
  file?: string;
  overrides?: ConfigOverrides;
  /** A tree or commit to read the repository's config from, in place of the working copy. */
  base?: string;
}

export interface LoadedConfig extends MergedConfig {
  notices: string[];
  /** Files by root-relative path, in the version that the config came from. Missing ones and links are left out. */
  readPolicyFiles(paths: readonly string[]): Promise<Map<string, string>>;
  /** Root-relative config, rule and lens files. */
  ownFiles: string[];
}

/** What does not depend on the version of the repository's config. */
interface LoadInputs {
  repo: Repo | null;
  working: ConfigVersion;
  acceptance: Acceptance | null;
  user: FileLayer[];
  run: Layer[];
  notices: string[];
}

function finish(files: FileLayer[], inputs: LoadInputs, read: FileReader, withheld: string[] = []): LoadedConfig {
  const merged = mergeLayers([...files, ...inputs.run]);
  merged.config.reviewers = [...new Set(merged.config.reviewers)];
  checkNames(merged, withheld);
  return {
    ...merged,
    notices: inputs.notices,
    ownFiles: [...new Set(files.flatMap(({ paths }) => paths))],
    async readPolicyFiles(paths) {
      const found = [...(await read(paths))];
      return new Map(found.flatMap(([path, content]) => ('text' in content ? [[path, content.text]] : [])));
    },
  };
}

async function loadVersion(version: ConfigVersion, inputs: LoadInputs): Promise<LoadedConfig> {
  const notices = [...inputs.notices];
  const user = structuredClone(inputs.user);
  const layer = await repositoryLayer(version, notices);
  const { keys, models } = removeUnaccepted(layer, user, inputs.acceptance?.grants ?? []);
  if (keys.length > 0) {
    const remedy = inputs.repo ? 'run `reviewgate install`' : 'name the file with --config';
    notices.push(
      `${layer.origin}: ignored ${keys.join(', ')}. A repository's config runs no program and names no endpoint ` +
        `until you accept it: read it, then ${remedy}.`,
    );
  }
  if (version !== inputs.working) notices.push(...(await differenceNotice(version, inputs.working, layer.paths)));
  return finish([...user, layer], { ...inputs, notices }, version.read, models);
}

/** A broken committed config would stop the very commit that mends it, so the accepted working copy is used instead. */
async function recover(error: unknown, version: ConfigVersion, inputs: LoadInputs): Promise<LoadedConfig> {
  const isAtBase = error instanceof UsageError && error.message.startsWith(`${version.sources[0]?.name} (`);
  if (!isAtBase) throw error;
  const { acceptance, working } = inputs;
  if (acceptance && fingerprint(acceptance.config.value) === fingerprint(working.sources[0])) {
    const notices = [...inputs.notices, `${error.message}. Using what \`reviewgate install\` accepted instead.`];
    return loadVersion(acceptedConfig(version, acceptance), { ...inputs, notices });
  }
  const wayOut = 'Mend it in the working copy, then run `reviewgate install`, which puts that copy in force at once.';
  throw new UsageError(error.message, `${error.hint ?? ''} ${wayOut}`.trim());
}

/** The root has no links in it, while a path that the user typed may lead there through one, as /tmp does on macOS. */
function fromRoot({ root }: Repo, path: string): string | null {
  const real = join(realpathSync.native(dirname(path)), basename(path));
  return insidePath(relative(root, path)) ?? insidePath(relative(root, real));
}

/** Defaults, then the user's file, the repository's (or the one named), this clone's choice, variables and flags. */
export async function loadConfig({ repo, cwd, env, file, overrides = {}, base }: ConfigRequest): Promise<LoadedConfig> {
  const notices: string[] = [];
  const acceptance = repo && readAcceptance(repo, (message) => notices.push(`${message} Run \`reviewgate install\`.`));
  const working = await workingConfig(repo?.root ?? cwd);
  const version = repo && base ? configInForce(repo, await committedConfig(repo, base), working, acceptance) : working;
  const context = { env, read: version.read, notices };
  const user = await userLayers(context);
  const background = repo && chosenBackground(repo);
  const clone = background === null ? [] : [{ origin: 'reviewgate install', values: { background } }];
  const run = [...clone, ...(await runLayers(env, overrides, notices))];
  const inputs = { repo, working, acceptance, user, run, notices };

  const named = file || env.REVIEWGATE_CONFIG;
  if (!named) return loadVersion(version, inputs).catch((error) => recover(error, version, inputs));
  const path = resolveOwnPath(cwd, named, env);
  const layer = await namedLayer(path, context);
  const inRepository = repo && fromRoot(repo, path);
  if (inRepository) layer.paths.push(inRepository);
  return finish([...user, layer], inputs, version.read);
}
