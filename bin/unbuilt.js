// What to do about a copy with no dist/: pnpm and bun do not build a package that they take from git.
const { existsSync } = require('node:fs');
const { dirname, join } = require('node:path');

const YARN_ADD = 'yarn add --dev reviewgate@file:';

/** Each manager's lock file, and its commands from docs/installing.md: for a project, then globally. */
const MANAGERS = [
  ['yarn.lock', YARN_ADD, 'yarn global add '],
  ['pnpm-lock.yaml', 'pnpm add --save-dev ', 'pnpm add --global '],
  ['bun.lock', 'bun add --dev ', 'bun add --global '],
  ['bun.lockb', 'bun add --dev ', 'bun add --global '],
  ['package.json', 'npm install --save-dev '],
];

function installCommand(project) {
  if (process.versions.pnp) return YARN_ADD;
  const [, inProject, globally] = MANAGERS.find(([file]) => existsSync(join(project, file))) ?? [];
  if (!inProject) return 'npm install --global ';
  return globally && /[\\/]global([\\/]v?\d+)?$/.test(project) ? globally : inProject;
}

const folder = dirname(__dirname);
const [, project] = /^(.*?)[\\/](node_modules|\.pnpm)[\\/]/.exec(folder) ?? [];
console.error('reviewgate: this copy was never built.');
console.error(
  project || process.versions.pnp
    ? `Run \`npm pack\` in a clone of reviewgate, and install the file that it makes:\n  ${installCommand(project)}/path/to/reviewgate.tgz`
    : `Run \`npm run prepare\` in ${folder}.`,
);
process.exitCode = 3;
