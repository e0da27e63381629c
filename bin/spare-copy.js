// Copies reviewgate out of a cache, for the hooks to run. It is outside the bundle because a hook also runs it, as
// `node --require .pnp.cjs spare-copy.js <project>`, to take up the version that Yarn has installed since.
const fs = require('node:fs');
const { createRequire } = require('node:module');
const { dirname, join } = require('node:path');

/** By hand, since Yarn teaches only the plain file functions to read its archives. */
function copyTree(from, to) {
  if (!fs.statSync(from).isDirectory()) return fs.writeFileSync(to, fs.readFileSync(from));
  fs.mkdirSync(to);
  for (const name of fs.readdirSync(from)) copyTree(join(from, name), join(to, name));
}

/** The bundle holds its libraries, so the package's own files are all that it needs. */
function copyPackage(from, to) {
  const [fresh, old] = ['new', 'old'].map((age) => `${to}.${age}-${process.pid}`);
  const { files } = JSON.parse(fs.readFileSync(join(from, 'package.json'), 'utf8'));
  try {
    fs.mkdirSync(fresh, { recursive: true });
    for (const name of ['package.json', ...files]) {
      if (fs.existsSync(join(from, name))) copyTree(join(from, name), join(fresh, name));
    }
    if (fs.existsSync(to)) fs.renameSync(to, old);
    fs.renameSync(fresh, to);
  } finally {
    for (const folder of [fresh, old]) fs.rmSync(folder, { recursive: true, force: true });
  }
}

if (require.main === module) {
  try {
    const manifest = createRequire(join(process.argv[2], 'package.json')).resolve('reviewgate/package.json');
    copyPackage(dirname(manifest), dirname(__dirname));
  } catch {
    console.error(
      'reviewgate: Yarn cannot find it in this project, so the version from before runs. Run `yarn install`.',
    );
  }
}

module.exports = { copyPackage };
