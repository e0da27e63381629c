import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { buildEncodings, requireEncodings } from './build/encodings.mjs';
import { buildHook } from './build/hook.mjs';
import { common, dist } from './build/options.mjs';
import { buildSandbox, FILTER_NOTICE } from './build/sandbox.mjs';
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

const banner = {
  js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
};

rmSync(dist, { recursive: true, force: true });
const { metafile } = await build({
  ...common,
  entryPoints: { cli: 'src/cli/main.ts', index: 'src/index.ts' },
  outdir: dist,
  splitting: true,
  format: 'esm',
  metafile: true,
  plugins: [requireEncodings],
  banner,
});
const [encodings, sandbox] = await Promise.all([buildEncodings(), buildSandbox(banner)]);
const inputs = { ...metafile.inputs, ...encodings.metafile.inputs, ...sandbox.metafile.inputs };
writeFileSync(join(dist, 'LICENSES.txt'), [...licencesOf(inputs), FILTER_NOTICE].join(`\n${'-'.repeat(72)}\n`));

await buildHook();
