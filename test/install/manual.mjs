// The commands of docs/installing.md, and a machine for each package manager to run them on.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { BEFORE, FILE } from '../support/cart.mjs';
import { PROJECT, seeded } from '../support/sandbox.mjs';
import { linkTool } from '../tools/real-tools.mjs';

export const TARBALL = '/path/to/reviewgate.tgz';
export const CLONE = 'file:///path/to/clone';

/** Each row of the tables, by its columns' names. */
export function waysToInstall() {
  const tables = readFileSync(join(PROJECT, 'docs/installing.md'), 'utf8').match(/(^\|.*\n)+/gm);
  const cells = (line) => line.match(/[^|`\s][^|`]*?(?=`? \|)/g);
  return tables.flatMap((table) => {
    const [head, , ...rows] = table.trim().split('\n');
    const names = cells(head).map((name) => (name === 'then' ? 'setUp' : name));
    return rows.map((row) => ({
      setUp: 'reviewgate install',
      ...Object.fromEntries(cells(row).map((cell, at) => [names[at], cell])),
    }));
  });
}

const TOOLS = {
  npm: [['npm'], ['npx']],
  pnpm: [['pnpm']],
  'Yarn 1': [['yarn-classic', 'yarn']],
  'Yarn 4': [['yarn']],
  bun: [['bun'], ['bunx']],
};
export const PACKAGE_MANAGERS = Object.keys(TOOLS);

/** Has no reviewgate and no other manager. The global folders are in its HOME, where Yarn 1 would not put root's. */
export function machineWith(manager) {
  const box = seeded({ [FILE]: BEFORE, 'package.json': '{ "private": true }\n' });
  rmSync(join(box.bin, 'reviewgate'));
  for (const names of TOOLS[manager]) linkTool(box, ...names);
  const prefix = join(box.home, 'my programs');
  Object.assign(box.env, {
    PATH: `${box.bin}:${prefix}/bin`,
    PREFIX: prefix,
    PNPM_HOME: join(prefix, 'bin'),
    BUN_INSTALL: prefix,
    YARN_GLOBAL_FOLDER: join(box.home, 'yarn/global'),
    YARN_CACHE_FOLDER: join(box.home, 'yarn/cache'),
    npm_config_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
    YARN_DISABLE_SELF_UPDATE_CHECK: manager === 'Yarn 1' ? 'true' : undefined,
    YARN_ENABLE_NETWORK: '0',
    YARN_ENABLE_TELEMETRY: '0',
    DO_NOT_TRACK: '1',
  });
  return box;
}
