import { dirname, join, resolve, sep } from 'node:path';
import type { Env } from '../core/env.js';
import { UsageError } from '../core/errors.js';
import { homeDir, userConfigDir } from '../core/paths.js';
import { USER_CONFIG_FILES } from './files.js';
import type { ConfigOverrides, Layer } from './layer.js';
import { type FileReader, readOwnFile } from './read-files.js';
import { checkSettings, type FileLayer, noteShadowed, readLayer, type Source } from './source.js';

interface LayerInput {
  env: Env;
  /** The repository's files. */
  read: FileReader;
  notices: string[];
}

export function resolveOwnPath(from: string, path: string, env: Env): string {
  return ['~/', `~${sep}`].includes(path.slice(0, 2)) ? join(homeDir(env), path.slice(2)) : resolve(from, path);
}

function ownLayer(source: Source, { env, read, notices }: LayerInput): Promise<FileLayer> {
  const readOwn = (file: string) => readOwnFile(resolveOwnPath(dirname(source.name), file, env));
  return readLayer(source, source.name, read, notices, readOwn);
}

export async function userLayers(context: LayerInput): Promise<FileLayer[]> {
  const sources = USER_CONFIG_FILES.flatMap((file) => {
    const name = join(userConfigDir(context.env), file);
    const content = readOwnFile(name);
    return content ? [{ name, content }] : [];
  });
  noteShadowed(sources, context.notices);
  return sources[0] ? [await ownLayer(sources[0], context)] : [];
}

export async function namedLayer(path: string, context: LayerInput): Promise<FileLayer> {
  const content = readOwnFile(path);
  if (content) return ownLayer({ name: path, content }, context);
  throw new UsageError(`the config file ${path} does not exist`, 'Check the path in --config or REVIEWGATE_CONFIG.');
}

/** What was asked for this run alone: variables, then flags. */
export async function runLayers(env: Env, overrides: ConfigOverrides, notices: string[]): Promise<Layer[]> {
  const author = env.REVIEWGATE_AUTHOR?.trim();
  const reviewers = env.REVIEWGATE_REVIEWER?.split(/[\s,]+/).filter(Boolean) ?? [];
  const layers: Layer[] = [];
  if (author) layers.push({ origin: 'REVIEWGATE_AUTHOR', values: { author } });
  if (reviewers.length > 0) {
    layers.push({ origin: 'REVIEWGATE_REVIEWER', values: { reviewers, panel: reviewers.length } });
  }
  if (Object.values(overrides).some((value) => value !== undefined)) {
    layers.push({ origin: 'command line', values: await checkSettings(overrides, 'command line', notices) });
  }
  return layers;
}
