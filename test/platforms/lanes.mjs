// The lanes. Each has a function that gets it ready, or throws `Unavailable`, and gives:
//   files    the vitest files here to run, besides conditions.test.ts
//   facts    what conditions.test.ts must find
//   layer    false to leave out layer.mjs, or "wine" to run it there
//   node, env, within    the Node, more variables, and a command to run it all under
//   close    undoes what was set up
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { findTool } from '../support/tools.mjs';
import { mountCaselessFolder } from './caseless-folder.mjs';
import { downloadNode, fromCondaForge } from './downloads.mjs';
import { withoutProc } from './namespace.mjs';
import { Unavailable } from './unavailable.mjs';

/** Of the newest line with long-term support. */
const NEWEST_NODE = '26.10.0';
const OLDEST_GIT = '2.34.1';
const NEWEST_GIT = '2.56.0';
const POWERSHELL = '7.6.6';

const gitProgram = (version) => join(fromCondaForge('git', version), 'bin/git');
const firstOnPath = (program) => ({ PATH: dirname(program) + delimiter + process.env.PATH });

export const LANES = {
  host: () => ({ files: ['main-flow'] }),

  'newest-node': () => ({
    files: ['main-flow'],
    facts: { node: NEWEST_NODE },
    node: downloadNode('linux', NEWEST_NODE),
  }),

  'no-proc'() {
    const within = withoutProc();
    if (!within) throw new Unavailable('`unshare` cannot make a mount namespace here');
    return { files: ['main-flow'], facts: { hasProc: false }, within };
  },

  async caseless() {
    const isAlready = existsSync(tmpdir().toUpperCase());
    const { dir, unmount } = isAlready ? { dir: tmpdir() } : await mountCaselessFolder();
    const env = { TMPDIR: dir, REVIEWGATE_TEST_CASELESS_DIR: dir };
    return { files: ['main-flow', 'case-folding'], facts: { foldsCase: true }, env, close: unmount };
  },

  'oldest-git': () => ({ files: ['main-flow'], facts: { git: OLDEST_GIT }, env: firstOnPath(gitProgram(OLDEST_GIT)) }),

  'newest-git'() {
    const git = gitProgram(NEWEST_GIT);
    const env = { ...firstOnPath(git), REVIEWGATE_TEST_NEW_GIT: git, REVIEWGATE_TEST_REF_FORMAT: 'reftable' };
    return { files: ['main-flow', 'git-versions'], facts: { git: NEWEST_GIT, hasReftable: true }, env };
  },

  powershell() {
    const pwsh = findTool('pwsh') ?? join(fromCondaForge('powershell', POWERSHELL), 'bin/pwsh');
    return { files: ['powershell'], layer: false, env: { REVIEWGATE_TEST_PWSH: pwsh } };
  },

  wine: () => ({ files: [], layer: 'wine' }),
};
