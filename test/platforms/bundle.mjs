import { build } from 'esbuild';

/** Makes a script and the TypeScript that it imports into one module, which needs only Node. */
export function bundle(script, outfile) {
  const js =
    "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);";
  const target = { platform: 'node', target: 'node20', format: 'esm', mainFields: ['module', 'main'] };
  return build({ entryPoints: [script], outfile, bundle: true, banner: { js }, ...target });
}
