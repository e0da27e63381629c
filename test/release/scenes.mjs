// What a user does with a release before it is frozen. Each scene starts in a repository with one unreviewed commit.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { APPROVE, AS_AGENT, CART, expectExit, FIRST, FIXED_CART, PLAN, SHARE, TAX } from './machine.mjs';

async function exits(code, started) {
  const result = await started;
  expectExit(result, code);
  return result;
}

const install = (box, ...flags) => exits(0, box.reviewgate(['install', ...flags]));

async function commit(box, { files, review }, code, options) {
  box.script({ review: [review] });
  box.stage(files);
  return exits(code, box.commit([], options));
}

function scriptFix(box, alsoWrite = {}) {
  const fix = { write: { [CART.file]: FIXED_CART, ...alsoWrite }, reply: 'Gave reduce a start.' };
  box.script({ review: [CART.review, APPROVE], fix: [fix] });
}

async function dismissAndCommit(box, defect, reason, options) {
  const [, id] = /dismiss ([0-9a-f]{6})/.exec((await commit(box, defect, 1, options)).output);
  box.script({ review: [APPROVE] });
  await exits(0, box.reviewgate(['dismiss', id, '--reason', reason], options));
  await exits(0, box.commit([], options));
}

const STORED = {
  async history(box, note) {
    await install(box);
    await commit(box, { files: { 'src/add.js': 'export const add = (a, b) => a + b;\n' }, review: APPROVE }, 0);
    await commit(box, TAX, 0);
    await exits(0, box.reviewgate(['defer', '--all']));
    scriptFix(box);
    box.stage(CART.files);
    await exits(0, box.reviewgate(['run', '--fix']));
    await exits(0, box.commit());
    await dismissAndCommit(box, SHARE, 'The host always counts as a guest.');
    await dismissAndCommit(box, FIRST, 'The only caller checks the length.', AS_AGENT);
    box.script({ review: [PLAN.review] });
    box.write(PLAN.files);
    await exits(1, box.reviewgate(['run', '--doc', PLAN.file]));
    rmSync(box.path(PLAN.file));
    box.script({ review: [TAX.review] });
    await exits(0, box.reviewgate(['audit', TAX.file, '--focus', 'correctness']));
    box.git('switch', '-q', '-c', 'skipped');
    await commit(box, CART, 0, { env: { REVIEWGATE: '0' } });
    box.git('switch', '-q', 'main');
    for (const command of ['log', 'stats', 'backlog']) {
      const { stdout } = await exits(0, box.json([command]));
      note({ form: 'file', mode: '644', path: `printed/${command}`, text: stdout });
    }
  },

  async blocked(box) {
    await install(box);
    await commit(box, CART, 1, AS_AGENT);
  },

  async 'fix-saved'(box) {
    box.configure({ fix: { mode: 'propose' } });
    await install(box);
    scriptFix(box);
    box.stage(CART.files);
    await exits(1, box.commit());
  },

  /** The fix passes, but deletes a test, so it waits for a person's yes. */
  async 'fix-held'(box) {
    box.seed({ 'test/cart.test.js': "test('an empty cart', () => total([]));\n" });
    box.configure({ fix: { mode: 'apply' } });
    await install(box);
    scriptFix(box, { 'test/cart.test.js': null });
    box.stage(CART.files);
    await exits(1, box.commit());
  },

  async 'fix-applied'(box) {
    scriptFix(box, { 'test/cart.test.js': 'total([]);\n' });
    box.stage(CART.files);
    await exits(0, box.reviewgate(['run', '--fix']));
  },

  async 'fix-amended'(box) {
    box.seed(CART.files, 'Add the cart');
    box.git('tag', 'before-the-fix');
    scriptFix(box);
    await exits(0, box.reviewgate(['run', '--commit', 'HEAD', '--fix', '--amend']));
  },

  /** Neither file is committed, so hooks know them only from what `install` accepted. */
  async config(box) {
    const config = {
      checks: ['echo check >> ~/ran'],
      reviewers: ['house'],
      models: { house: { type: 'command', family: 'house', command: ['critic'] } },
      rules: [{ forbid: 'debugger', message: 'Remove the debugger', severity: 'P1' }],
    };
    box.write({
      '.reviewgaterc': `${JSON.stringify(config, null, 2)}\n`,
      '.gitattributes': 'made.js linguist-generated\n',
    });
    await install(box);
  },
};

// The user's own hooks, which leave a trace. The managers' scripts are imitations that bear the real ones' marks.
const OWN = { 'pre-commit': 'echo mine >> ~/ran', 'pre-push': 'cat >> ~/refs' };
const hooksIn = (folder, text) =>
  Object.fromEntries(Object.entries(OWN).map(([hook, command]) => [`${folder}/${hook}`, text(command, hook)]));
const script = (body) => `#!/bin/sh\n${body}\n`;

const HOOK_SET_UPS = {
  own: (box) => box.write(hooksIn('.git/hooks', script), 0o755),

  folder(box) {
    box.write(hooksIn('.githooks', script), 0o755);
    box.git('config', 'core.hooksPath', '.githooks');
  },

  husky(box) {
    box.write({ ...hooksIn('.husky', (command) => `${command}\n`), '.husky/_/.gitignore': '*\n' });
    box.write({ '.husky/_/h': 'exec sh -e "$(dirname "$0")/../$(basename "$0")" "$@"\n' });
    const starters = hooksIn('.husky/_', () => script('. "$(dirname "$0")/h"'));
    box.write(starters, 0o755);
    box.git('config', 'core.hooksPath', '.husky/_');
  },

  lefthook(box) {
    const section = (hook) => `${hook}:\n  commands:\n    mine:\n      run: ${OWN[hook]}\n`;
    box.write({ 'lefthook.yml': `# Ours.\n${section('pre-commit')}${section('pre-push')}      use_stdin: true\n` });
    const starter = (_, hook) => script(`call_lefthook() { lefthook "$@"; }\ncall_lefthook run "${hook}" "$@"`);
    box.write(hooksIn('.git/hooks', starter), 0o755);
  },

  'pre-commit'(box) {
    const entry = (id, stage, command) =>
      `      - id: ${id}\n        name: ${id}\n        entry: sh -c '${command}'\n` +
      `        language: system\n        stages: [${stage}]\n`;
    const mine = entry('mine', 'pre-commit', OWN['pre-commit']);
    const push = entry('my-push', 'pre-push', 'echo $PRE_COMMIT_LOCAL_BRANCH >> ~/refs');
    box.write({ '.pre-commit-config.yaml': `# Ours.\nrepos:\n  - repo: local\n    hooks:\n${mine}${push}` });
    const starter = (_, hook) =>
      script(`# File generated by pre-commit (imitated)\nHOOK_DIR=$(dirname "$0") exec pre-commit run ${hook} "$@"`);
    box.write(hooksIn('.git/hooks', starter), 0o755);
  },

  'simple-git-hooks'(box) {
    box.write({ 'package.json': `${JSON.stringify({ name: 'shop', 'simple-git-hooks': OWN }, null, 2)}\n` });
    const starter = (command) => `#!/bin/sh\n[ "$SKIP_SIMPLE_GIT_HOOKS" != 1 ] || exit 0\n${command}`;
    box.write(hooksIn('.git/hooks', starter), 0o755);
  },
};

function setUpAgents(box, root) {
  const settings = (hooks) => `${JSON.stringify({ hooks }, null, 2)}\n`;
  const mine = [{ hooks: [{ type: 'command', command: 'echo mine >> ~/ran' }] }];
  box.write({
    [join(root, '.claude/settings.json')]: settings({ Stop: mine }),
    [join(root, '.claude/skills/mine/SKILL.md')]: 'My own skill.\n',
    [join(root, '.codex/config.toml')]: '# Mine.\n',
    [join(root, '.gemini/settings.json')]: settings({ BeforeTool: mine }),
  });
}

function installation(setUp, ...flags) {
  return async (box, note) => {
    // One model call fewer in each test.
    box.configure({ challenge: false });
    setUp(box);
    box.git('add', '-A');
    box.git('commit', '-q', '--no-verify', '--allow-empty', '-m', 'Set up');
    for (const entry of box.setUpFiles()) note({ ...entry, path: `before/${entry.path}` });
    await install(box, ...flags);
    box.git('add', '-A');
    await commit(box, { files: { 'src/add.js': 'export const add = (a, b) => a + b;\n' }, review: APPROVE }, 0);
  };
}

export const SCENES = {
  ...STORED,
  ...Object.fromEntries(Object.entries(HOOK_SET_UPS).map(([name, setUp]) => [`hooks-${name}`, installation(setUp)])),
  'agents-repository': installation((box) => setUpAgents(box, box.dir), '--agents', '--on-stop'),
  'agents-user': installation((box) => setUpAgents(box, box.home), '--user', '--on-stop'),
};
