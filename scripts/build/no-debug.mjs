// simple-git logs through `debug`, whose start costs every commit some milliseconds, and whose log nobody here reads.
const SILENT = `
function debug() { return Object.assign(() => {}, { namespace: '', extend: debug }); }
debug.formatters = {};
module.exports = debug;`;

export const withoutDebug = {
  name: 'without-debug',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^debug$/ }, ({ path, importer }) =>
      /simple-git|file-exists/.test(importer) ? { path, namespace: 'silent' } : undefined,
    );
    onLoad({ filter: /./, namespace: 'silent' }, () => ({ contents: SILENT }));
  },
};
