// The real hook managers and package managers, and a project that is set up for each.
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT } from '../support/sandbox.mjs';
import { findTool } from '../support/tools.mjs';

const PACKAGES = join(PROJECT, 'test/tools/node_modules');
const BUN = `@oven/bun-${process.platform}-${process.arch.replace('arm64', 'aarch64')}/bin/bun`;
/** The two Yarns claim one name in `.bin`, and bun gets there only by its install script. */
const NOT_IN_BIN = {
  yarn: '@yarnpkg/cli-dist/bin/yarn.js',
  'yarn-classic': 'yarn-classic/bin/yarn.js',
  bun: BUN,
  bunx: BUN,
};

/** Puts a real tool on the sandbox's PATH: from this folder's packages, else from the machine. */
export function linkTool(box, name, as = name) {
  const packaged = join(PACKAGES, NOT_IN_BIN[name] ?? `.bin/${name}`);
  const path = existsSync(packaged) ? packaged : findTool(name);
  if (!path) throw new Error(`This needs ${name}: install it with your package manager.`);
  symlinkSync(path, join(box.bin, as));
}

/** Runs a command that has to succeed, and returns what it printed. */
export async function must(box, argv, options) {
  const { code, output } = await box.exec(argv, options);
  if (code !== 0) throw new Error(`${argv.join(' ')} exited ${code}: ${output}`);
  return output;
}

const LINT = 'echo lint >> ~/linted';

/** Each has one pre-commit step of the project's own, which adds a line to ~/linted. */
export const MANAGERS = {
  'pre-commit': {
    activate: ['pre-commit', 'install'],
    files: {
      '.pre-commit-config.yaml': `repos:\n- repo: local\n  hooks:\n  - { id: lint, name: lint, language: system, stages: [commit], entry: "sh -c '${LINT}'" }\n`,
    },
  },
  lefthook: {
    activate: ['lefthook', 'install'],
    files: { 'lefthook.yml': `pre-commit:\n  commands:\n    lint:\n      run: ${LINT}\n` },
  },
  husky: { activate: ['husky'], files: { '.husky/pre-commit': `${LINT}\n` } },
  'simple-git-hooks': {
    activate: ['simple-git-hooks'],
    files: { 'package.json': `{ "simple-git-hooks": { "pre-commit": "${LINT}" } }\n` },
  },
};

/** Commits the manager's config with the gate's entry in it, having installed both. */
export async function setUpManager(box, name, { gateFirst = false } = {}) {
  const { activate, files } = MANAGERS[name];
  linkTool(box, name);
  box.seed(files);
  const steps = [activate, ['reviewgate', 'install']];
  for (const step of gateFirst ? steps.reverse() : steps) await must(box, step);
  box.git('add', '.');
  box.git('commit', '-q', '--no-verify', '-m', 'Add the gate');
}

/** A clone where only the manager has been installed, so the shared entry is all there is of the gate. */
export async function becomeTeammate(box, name) {
  await must(box, ['sh', '-c', 'rm -rf .git/reviewgate .git/hooks/pre-* .git/info/lefthook.checksum']);
  await must(box, MANAGERS[name].activate);
}

/** The gate as a task of lint-staged, with no other hook of its own. */
export function setUpLintStagedTask(box) {
  linkTool(box, 'lint-staged');
  const task = 'reviewgate hook pre-commit --manager lint-staged';
  box.seed({ 'lint-staged.config.mjs': `export default { '*': () => '${task}' };\n` });
  box.write({ '.git/hooks/pre-commit': '#!/bin/sh\nexec lint-staged --verbose\n' }, 0o755);
}
