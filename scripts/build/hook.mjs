// The pre-commit and pre-push hooks as one script, in which a module still starts only when it is first imported.
// Every commit reads all of it, so it is kept small.
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from '../dependencies.mjs';
import { requireEncodings } from './encodings.mjs';
import { common, dist } from './options.mjs';
import { quickStart } from './quick-start.mjs';

/** Libraries that many commits never use, in files of their own. Those that share code share a file. */
const SET_ASIDE = {
  openai: ['openai', 'openai/streaming'],
  secretlint: ['@secretlint/core', '@secretlint/secretlint-rule-preset-recommend'],
  cosmiconfig: ['cosmiconfig'],
  ora: ['ora'],
  undici: ['undici'],
  yaml: ['yaml'],
};

const START = '"use strict";const __url=require("node:url").pathToFileURL(__filename).href;';
const asScript = {
  ...common,
  format: 'cjs',
  minifyIdentifiers: true,
  define: { 'import.meta.url': '__url' },
  supported: { 'dynamic-import': false },
  banner: { js: START },
};

function buildLibraries([file, names]) {
  const contents = names.map((name, index) => `export * as library${index} from '${name}';`).join('\n');
  const stdin = { contents, resolveDir: root, sourcefile: 'libraries.mjs' };
  return build({ ...asScript, stdin, outfile: join(dist, 'libraries', `${file}.cjs`) });
}

/** Stands a module with the same exports in for each library that was set aside. */
const loadSetAside = {
  name: 'set-aside',
  setup({ onResolve, onLoad }) {
    const fileOf = (name) => Object.keys(SET_ASIDE).find((file) => SET_ASIDE[file].includes(name));
    onResolve({ filter: /./, namespace: 'set-aside' }, ({ path }) => ({ path, external: true }));
    onResolve({ filter: /^[@a-z]/ }, ({ path }) => fileOf(path) && { path, namespace: 'set-aside' });
    onLoad({ filter: /./, namespace: 'set-aside' }, async ({ path }) => {
      const file = fileOf(path);
      const names = Object.keys(await import(path)).filter((name) => /^(?!__)\w+$/.test(name));
      const library = `const library = require('./libraries/${file}.cjs').library${SET_ASIDE[file].indexOf(path)};`;
      const exported = names.map((name) => `const _${name} = library.${name}; export { _${name} as ${name} };`);
      return { contents: [library, ...exported].join('\n') };
    });
  },
};

/** One character past ASCII, which esbuild leaves in patterns, would make V8 hold the script at two bytes each. */
const toAscii = (text) =>
  text.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

export async function buildHook() {
  await Promise.all(Object.entries(SET_ASIDE).map(buildLibraries));
  const { outputFiles } = await build({
    ...asScript,
    entryPoints: ['src/cli/git-hooks.ts'],
    plugins: [requireEncodings, quickStart, loadSetAside],
    banner: { js: `(function(require,__filename){${START}` },
    footer: { js: '})' },
    write: false,
  });
  const script = toAscii(outputFiles[0].text);
  writeFileSync(join(dist, 'git-hooks.js'), script);
  await build({
    ...asScript,
    entryPoints: ['src/cli/compiled.ts'],
    outfile: join(dist, 'compiled.cjs'),
    define: { ...asScript.define, SCRIPT_HASH: `"${createHash('sha256').update(script).digest('hex')}"` },
  });
}
