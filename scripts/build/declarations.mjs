import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../dependencies.mjs';

export const tsc = join(root, 'node_modules', 'typescript', 'bin', 'tsc');

/** The report's types are inferred by zod, which is bundled and not installed for users, so its types ship too. */
export function writeDeclarations(folder) {
  const args = [tsc, '--declaration', '--emitDeclarationOnly', '--outDir', folder];
  execFileSync(process.execPath, args, { cwd: root, stdio: ['ignore', 2, 2] });
  const filter = (path) => path.endsWith('.d.ts') || statSync(path).isDirectory();
  for (const part of ['core', 'locales', 'mini']) {
    cpSync(join(root, 'node_modules/zod/v4', part), join(folder, 'zod', part), { recursive: true, filter });
  }
  const schema = join(folder, 'core/report-schema.d.ts');
  writeFileSync(schema, readFileSync(schema, 'utf8').replaceAll('zod/mini', '../zod/mini/external.js'));
}
