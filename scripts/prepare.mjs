import { lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { writeDeclarations } from './build/declarations.mjs';
import { root } from './dependencies.mjs';

// `npm i -g <git url>` links its temporary clone into the global prefix, then deletes the clone (npm/cli#8440).
function dropLinkToTemporaryClone() {
  const { npm_config_global, npm_config_global_prefix, _PACOTE_NO_PREPARE_ } = process.env;
  if (npm_config_global !== 'true' || !_PACOTE_NO_PREPARE_ || !npm_config_global_prefix) return;
  const lib = process.platform === 'win32' ? '' : 'lib';
  const link = join(npm_config_global_prefix, lib, 'node_modules', 'reviewgate');
  if (!lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()) return;
  if (realpathSync(link) !== realpathSync(root)) return;
  unlinkSync(link);
  mkdirSync(link);
}

await import('./ready.mjs');
writeDeclarations(join(root, 'dist', 'types'));
dropLinkToTemporaryClone();
