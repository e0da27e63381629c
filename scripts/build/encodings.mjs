// The libraries for legacy encodings are mostly tables, and are loaded with `require`, which esbuild does not split
// off. So the command, the API and the hook share one file of them.
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from '../dependencies.mjs';
import { common, dist } from './options.mjs';

const LIBRARIES = ['chardet', 'iconv-lite'];
const FILE = './libraries/encodings.cjs';

export function buildEncodings() {
  const contents = LIBRARIES.map((name) => `exports['${name}'] = require('${name}');`).join('\n');
  const stdin = { contents, resolveDir: root };
  return build({ ...common, stdin, format: 'cjs', outfile: join(dist, FILE), metafile: true });
}

export const requireEncodings = {
  name: 'encodings',
  setup({ onResolve, onLoad }) {
    const namespace = 'encodings';
    onResolve({ filter: /./, namespace }, ({ path }) => ({ path, external: true }));
    onResolve({ filter: new RegExp(`^(${LIBRARIES.join('|')})$`) }, ({ path }) => ({ path, namespace }));
    onLoad({ filter: /./, namespace }, ({ path }) => ({ contents: `module.exports = require('${FILE}')['${path}'];` }));
  },
};
