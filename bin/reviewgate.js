#!/usr/bin/env node
// CommonJS, because starting Node's module loader would add to every commit.
const { existsSync } = require('node:fs');

if (!existsSync(`${__dirname}/../dist/cli.js`)) {
  require('./unbuilt.js');
} else if (process.argv[2] === 'hook' && process.argv.at(-1) === '--probe') {
  // `doctor` is asking which copy a hook starts. Printing the version shows that this Node can load it.
  console.log(`reviewgate probe: ${require('node:path').dirname(__dirname)}`);
  process.argv.splice(2, Infinity, '--version');
  import('../dist/cli.js');
} else if (/^hook\0pre-(commit|push)(\0--manager\0[\w-]+)?(\0[^-\0][^\0]*)*$/.test(process.argv.slice(2).join('\0'))) {
  require('../dist/compiled.cjs');
} else {
  import('../dist/cli.js');
}
