// What the libraries do as they start, and that no commit needs. Each of these costs every commit a millisecond or two.
import { readFileSync } from 'node:fs';

// simple-git logs through `debug`, whose log nobody here reads.
const SILENT = `
function debug() { return Object.assign(() => {}, { namespace: '', extend: debug }); }
debug.formatters = {};
module.exports = debug;`;

/** Imports that build tables at once, by the file that has them. They are loaded when first used. */
const DEFERRED = {
  'execa/lib/verbose/default.js': ['figures'],
  'execa/lib/terminate/signal.js': ['human-signals'],
  'jsonc-parser/lib/esm/main.js': ['./impl/format', './impl/edit'],
};

function deferImport(text, name) {
  const statement = new RegExp(String.raw`^import (?:\* as (\w+)|\{(\w+)\}|(\w+)) from '${name}';$`, 'm');
  const [whole, all, one, byDefault] = statement.exec(text) ?? [];
  if (!whole) throw new Error(`a library no longer imports ${name} as scripts/build/quick-start.mjs expects`);
  const value = `require('${name}')${all ? '' : `.${one ?? 'default'}`}`;
  return text.replace(whole, `const ${all ?? one ?? byDefault} = new Proxy({}, { get: (_, key) => ${value}[key] });`);
}

const STAND_INS = {
  debug: SILENT,
  // execa opens stdin only to recognise it later, which loads all that a file stream needs. It is never handed ours.
  'node:process': 'export default { stdout: process.stdout, stderr: process.stderr };',
};

export const quickStart = {
  name: 'quick-start',
  setup({ onResolve, onLoad }) {
    const namespace = 'stand-in';
    onResolve({ filter: /^debug$/ }, ({ path, importer }) =>
      /simple-git|file-exists/.test(importer) ? { path, namespace } : undefined,
    );
    onResolve({ filter: /^node:process$/ }, ({ path, importer }) =>
      importer.endsWith('standard-stream.js') ? { path, namespace } : undefined,
    );
    onLoad({ filter: /./, namespace }, ({ path }) => ({ contents: STAND_INS[path] }));
    for (const [file, names] of Object.entries(DEFERRED)) {
      onLoad({ filter: new RegExp(`${file.replaceAll('/', String.raw`[\\/]`)}$`) }, ({ path }) => ({
        contents: names.reduce(deferImport, readFileSync(path, 'utf8')),
      }));
    }
  },
};
