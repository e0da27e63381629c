// Git for Windows is imitated by one behaviour at a time.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { optInEntry, portableEntry } from '../../../src/install/hooks/entry.js';
import { findTool } from '../../support/tools.mjs';
import { HookBench } from './bench.js';
import { installAsFirstVersion } from './first-version.js';

const HOOKS = '.git/hooks';
const BEFORE = '.git/hooks.before-reviewgate';
const DISPATCH = '#!/bin/sh\nfor part in "$0".d/*; do sh "$part"; done\n. "$(dirname "$0")/helper"\n';
const says = (word) => `echo ${word} >> ~/order\n`;
const hooksIn = (box) => readdirSync(box.path(HOOKS)).filter((name) => !name.endsWith('.sample'));

function replaceTool(box, name, script) {
  rmSync(join(box.bin, name), { force: true });
  box.write({ [join(box.bin, name)]: `#!/bin/sh\n${script}\n` }, 0o755);
}

/** Has an earlier pre-commit hook that needs a folder and a file beside it. */
function whereLnCopies() {
  const box = new HookBench();
  replaceTool(box, 'ln', 'exec cp -R "$(dirname "$3")/$2" "$3"');
  box.write({ [`${HOOKS}/pre-commit`]: DISPATCH }, 0o755);
  box.write({ [`${HOOKS}/pre-commit.d/1`]: says('one'), [`${HOOKS}/helper`]: says('helper') });
  return box;
}

async function stepsOf(box, action) {
  rmSync(join(box.home, 'order'), { force: true });
  const { code, output } = await action();
  expect(code, output).toBe(0);
  return box.lines('order');
}

describe('where ln -s copies', () => {
  test('a push runs the gate once, and uninstall leaves the hooks as they were', async () => {
    const box = whereLnCopies();
    const hooks = hooksIn(box);
    await box.install();
    expect(await stepsOf(box, () => box.change())).toEqual(['one', 'helper', 'gate']);
    expect(await stepsOf(box, () => box.push())).toEqual(['gate']);
    await box.uninstall();
    expect(hooksIn(box)).toEqual(hooks);
    expect(existsSync(box.path(BEFORE))).toBe(false);
  });

  test.each([true, false])('the earlier hook sees its neighbours as they are now (hard links: %s)', async (links) => {
    const box = whereLnCopies();
    if (!links) replaceTool(box, 'cp', `case $1 in -*l*) exit 1 ;; esac; exec ${findTool('cp')} "$@"`);
    await box.install();
    await box.change();
    box.write({ [`${HOOKS}/pre-commit.d/2`]: says('two'), saved: says('replaced') });
    renameSync(box.path('saved'), box.path(`${HOOKS}/helper`));
    expect(await stepsOf(box, () => box.change())).toEqual(['one', 'two', 'replaced', 'gate']);
    rmSync(box.path(`${HOOKS}/pre-commit.d/1`));
    expect(await stepsOf(box, () => box.change())).toEqual(['two', 'replaced', 'gate']);
  });

  test('a commit copies nothing when no neighbour has changed, and what the hook appends to one is kept', async () => {
    const box = whereLnCopies();
    box.write({ [`${HOOKS}/helper`]: 'echo ran >> "$(dirname "$0")/log"\n', [`${HOOKS}/log`]: '' });
    await box.install();
    await box.change();
    for (const tool of ['ln', 'cp', 'rm']) replaceTool(box, tool, says(tool));
    expect(await stepsOf(box, () => box.change())).toEqual(['one', 'gate']);
    expect(box.read(`${HOOKS}/log`)).toBe('ran\nran\n');
  });

  test('the copy of a hook that is not gated yet is not taken for an earlier hook', async () => {
    const box = whereLnCopies();
    box.write({ [`${HOOKS}/pre-push`]: `#!/bin/sh\n${says('mine')}` }, 0o755);
    const hooks = hooksIn(box);
    await box.install(['pre-commit']);
    await box.change();
    await box.install();
    await box.change();
    expect(await stepsOf(box, () => box.push())).toEqual(['mine', 'gate']);
    await box.uninstall();
    expect(hooksIn(box)).toEqual(hooks);
  });

  test.each(['install', 'uninstall'])('%s clears up after version 0.1.0, and loses no edit', async (command) => {
    const box = whereLnCopies();
    box.write({ [`${BEFORE}/pre-commit`]: DISPATCH }, 0o755);
    installAsFirstVersion(box);
    await box.change({ REVIEWGATE: '0' });
    expect(box.read(`${BEFORE}/pre-push`)).toBe(box.read(`${HOOKS}/pre-push`));
    box.write({ [`${HOOKS}/helper`]: says('newer') });

    await box[command]();
    const gate = command === 'install' ? ['gate'] : [];
    expect(await stepsOf(box, () => box.change())).toEqual(['one', 'newer', ...gate]);
    expect(await stepsOf(box, () => box.push())).toEqual(gate);
    await box.uninstall();
    const [, kept] = hooksIn(box);
    expect(hooksIn(box)).toEqual(['helper', kept, 'pre-commit', 'pre-commit.d']);
    expect(box.read(`${HOOKS}/${kept}`)).toBe(says('helper'));
  });
});

describe.each(['.', '', 'tools'])('with "%s" on PATH', (entry) => {
  function withPlantedPrograms() {
    const box = new HookBench();
    const folder = entry || '.';
    for (const name of ['git', 'git-lfs', 'node', 'reviewgate', 'grep', 'cat', 'date', 'ln', 'sh']) {
      box.write({ [`${folder}/${name}`]: `#!/bin/sh\n${says(`planted-${name}`)}` }, 0o755);
    }
    const run = (argv, env) => box.exec(argv, { env: { PATH: `${entry}:${box.bin}`, ...env }, input: 'a b c d\n' });
    return { box, run };
  }

  test("the hooks run no program of the checkout, and the user's own hook keeps its PATH", async () => {
    const { box, run } = withPlantedPrograms();
    box.write({ [`${HOOKS}/pre-push`]: '#!/bin/sh\necho "$PATH" >> ~/order\n', [`${HOOKS}/helper`]: '' }, 0o755);
    await box.install();
    const hook = box.path(`${HOOKS}/pre-push`);
    box.write({ [hook]: box.read(hook).replace(/^(node|folders)=.*/gm, '$1=') });
    const earlier = `${entry}:${box.bin}`;
    expect(await stepsOf(box, () => run([hook]))).toEqual([earlier, 'gate']);
    expect(await stepsOf(box, () => run([hook], { REVIEWGATE: '0' }))).toEqual([earlier]);
  });

  test("nor do the entries, which still find the project's own reviewgate", async () => {
    const { box, run } = withPlantedPrograms();
    const shell = (command) => () => run(['/bin/sh', '-c', command.replace(/^sh/, '/bin/sh')]);
    rmSync(join(box.bin, 'reviewgate'));
    expect(await stepsOf(box, shell(portableEntry('pre-commit')))).toEqual([]);
    box.write({ 'node_modules/.bin/reviewgate': box.read(box.gate) }, 0o755);
    expect(await stepsOf(box, shell(portableEntry('pre-commit')))).toEqual(['gate']);
    await box.install();
    expect(await stepsOf(box, shell(portableEntry('pre-commit --manager lefthook')))).toEqual(['gate']);
    expect(await stepsOf(box, shell(optInEntry('pre-commit')))).toEqual(['gate']);
  });
});

test('the entry works without its double quotes, which lefthook drops on Windows, where paths have spaces', async () => {
  const box = new HookBench();
  renameSync(box.dir, `${box.dir} [of mine]`);
  box.dir += ' [of mine]';
  await box.install();
  box.git('worktree', 'add', '-q', '../other');
  const entry = portableEntry("pre-push origin '/my remote'");
  expect(entry.split('"').filter((part, at) => at % 2 === 1 && part.includes(' '))).toEqual([]);
  await box.exec(['sh', '-c', entry.replaceAll('"', '')], { cwd: '../other' });
  expect(box.calls()).toMatchObject([{ args: ['hook', 'pre-push', 'origin', '/my remote'] }]);
});

test('the gate runs once when an inner shell spells the folder in another way, and still gates another clone', async () => {
  const box = new HookBench();
  symlinkSync(box.dir, join(box.base, 'alias'));
  box.git('init', '-q', '../other');
  const inner = (folder) => `(cd ../${folder} && sh ../repo/.git/reviewgate/run pre-commit ${folder})\n`;
  box.write({ [`${HOOKS}/pre-commit`]: `#!/bin/sh\n${inner('alias')}${inner('other')}` }, 0o755);
  await box.install();
  await box.change();
  expect(box.calls().map(({ args }) => args[2])).toEqual(['other', undefined]);
});

test('the script finds the earlier hook when a backslash comes before its own name', async () => {
  const box = new HookBench();
  box.write({ [`${HOOKS}/pre-commit`]: `#!/bin/sh\n${says('earlier')}` }, 0o755);
  await box.install();
  const run = () => box.exec(['sh', '-c', `. ${HOOKS}/pre-commit`, `${HOOKS}\\pre-commit.legacy`]);
  expect(await stepsOf(box, run)).toEqual(['earlier', 'gate']);
});

test.each(['basedir', 'basedir_win'])("the script behind a Windows shim's $%s is followed", async (variable) => {
  const box = new HookBench();
  const script = 'node_modules/reviewgate/bin/reviewgate.js';
  const start = (node) => `  exec ${node}  "$${variable}/${script}" "$@"\n`;
  replaceTool(
    box,
    'reviewgate',
    `if [ -x "$basedir/node" ]; then\n${start('"$basedir/node"')}else\n${start('node')}fi`,
  );
  box.write({
    [join(box.bin, script)]: "console.log('the upgraded copy');",
    run: box.launcher().replace(/^follow_path=.*/m, 'follow_path=yes'),
  });
  expect((await box.exec(['sh', 'run', 'pre-commit'])).stdout).toBe('the upgraded copy\n');
});

test('git -c reviewgate.skip=true gets past a hook that has lost its program, with a record', async () => {
  const box = new HookBench();
  await box.install();
  rmSync(box.gate);
  const { code, stderr } = await box.exec(['git', '-c', 'reviewgate.skip=true', 'commit', '--allow-empty', '-m', 'x']);
  expect([code, stderr]).toEqual([0, 'reviewgate: pre-commit skipped (REVIEWGATE=0)\n']);
  expect(box.read('.git/reviewgate/skips.log')).toMatch(/\tpre-commit\n$/);
});

test('with a git that has neither `hook run` nor `worktree list -z`, husky is gated and doctor starts the hooks', async () => {
  const box = new HookBench();
  box.model('critic', { review: [] });
  box.write({ '.husky/pre-commit': 'true\n', '.husky/_/h': '' });
  box.git('config', 'core.hooksPath', '.husky/_');
  replaceTool(
    box,
    'git',
    `case " $* " in *' hook run '* | *' worktree list '*'-z '*) exit 129 ;; esac; exec ${findTool('git')} "$@"`,
  );
  expect((await box.reviewgate(['install'])).code).toBe(0);
  expect((await box.reviewgate(['doctor'])).stdout).toMatch(/✓ pre-commit.*\n✓ pre-push/);
});

test('on the PATH that an entry gives the gate, a missing program is still reported as missing', async () => {
  const box = new HookBench();
  rmSync(join(box.bin, 'reviewgate'));
  symlinkSync(box.gate, join(box.bin, 'reviewgate'));
  await box.exec(['sh', '-c', portableEntry('pre-commit')]);
  const [{ env }] = box.calls();
  expect(spawnSync('no-such-program', { env }).error.code).toBe('ENOENT');
});
