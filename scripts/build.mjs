import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { buildEncodings, requireEncodings } from './build/encodings.mjs';
import { buildHook } from './build/hook.mjs';
import { common, dist } from './build/options.mjs';
import { root } from './dependencies.mjs';

/** The bundle holds its libraries, so it has to carry their licences. */
function licencesOf(inputs) {
  const folders = Object.keys(inputs).flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
  return [...new Set(folders)].sort().map((folder) => {
    const read = (name) => readFileSync(join(root, folder, name), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const file = readdirSync(join(root, folder)).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? read(file) : ''}`;
  });
}

rmSync(dist, { recursive: true, force: true });
const { metafile } = await build({
  ...common,
  entryPoints: { cli: 'src/cli/main.ts', index: 'src/index.ts' },
  outdir: dist,
  splitting: true,
  format: 'esm',
  metafile: true,
  plugins: [requireEncodings],
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
  },
});
const inputs = { ...metafile.inputs, ...(await buildEncodings()).metafile.inputs };
writeFileSync(join(dist, 'LICENSES.txt'), licencesOf(inputs).join(`\n${'-'.repeat(72)}\n`));

await buildHook();
