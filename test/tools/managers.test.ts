import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { HookBench } from '../install/hooks/bench.js';
import { linkTool } from './real-tools.mjs';

const FORMAT = 'echo format >> ~/order';

async function managed(files, activate) {
  const box = new HookBench();
  linkTool(box, activate[0]);
  box.seed(files);
  const setUp = async () => expect((await box.exec(activate)).code).toBe(0);
  await setUp();
  return { box, setUp };
}

const MANAGERS = [
  ['husky', { '.husky/pre-commit': `# ours\n${FORMAT}\n`, '.husky/pre-push': 'cat > ~/refs\n' }, ['husky']],
  [
    'husky, ending in exit',
    { '.husky/pre-commit': `${FORMAT}\nexit 0\n`, '.husky/pre-push': 'cat > ~/refs' },
    ['husky'],
  ],
  [
    'simple-git-hooks',
    {
      'package.json': `{\n\t"files": ["a"],\n\t"simple-git-hooks": {\n\t\t"pre-commit": "${FORMAT}; exit 0 # done",\n\t\t"pre-push": "cat > ~/refs"\n\t}\n}\n`,
    },
    ['simple-git-hooks'],
  ],
  [
    'lefthook',
    {
      'lefthook.yml': `# ours\npre-commit:\n    commands:\n        style:   # first\n            run: ${FORMAT}\n\n# push\npre-push:\n    jobs:\n    -   run: cat > ~/refs\n        use_stdin: true\n`,
    },
    ['lefthook', 'install'],
  ],
  [
    'lefthook, in TOML',
    {
      'lefthook.toml': `source_dir = "tools"\n[pre-commit.commands.style]\nrun = "${FORMAT}"\n[pre-push.commands.refs]\nrun = "cat > ~/refs"\nuse_stdin = true\n`,
    },
    ['lefthook', 'install'],
  ],
  [
    'lefthook, in JSON',
    {
      'lefthook.json': `{ "pre-commit": { "jobs": [{ "run": "${FORMAT}" }] }, "pre-push": { "jobs": [{ "run": "cat > ~/refs", "use_stdin": true }] } }\n`,
    },
    ['lefthook', 'install'],
  ],
];

test.each(MANAGERS)('%s runs the gate last, across its own reinstall, until uninstall', async (_, files, activate) => {
  const { box, setUp } = await managed(files, activate);
  const gitConfig = box.read('.git/config');
  await box.install();
  await box.install();
  expect(await box.active()).toEqual([true, true]);
  expect(box.git('diff')).not.toContain(box.base);
  expect((await box.change({ GATE_EXIT: '1' })).code).toBe(1);
  await setUp();
  expect((await box.change()).code).toBe(0);
  expect((await box.change({ REVIEWGATE: '0' })).output).toContain('skipped (REVIEWGATE=0)');
  expect(box.lines('order')).toEqual(['format', 'gate', 'format', 'gate', 'format']);
  expect(box.calls()[0].args).toEqual(['hook', 'pre-commit']);

  expect((await box.push(['main'], { GATE_EXIT: '1' })).code).toBe(1);
  expect(box.calls()[2].args.slice(0, 3)).toEqual(['hook', 'pre-push', 'origin']);
  expect(box.lines('refs')).toHaveLength(1);
  expect(box.calls()[2].stdin).toBe(`${box.lines('refs')[0]}\n`);

  expect(await box.uninstall()).toEqual(['pre-commit', 'pre-push']);
  expect(box.git('status', '--porcelain')).toBe('');
  expect(box.read('.git/config')).toBe(gitConfig);
  expect((await box.change({ GATE_EXIT: '1' })).code).toBe(0);
});

test.each(MANAGERS)('%s, configured but not yet installed, is gated before and after', async (_, files, activate) => {
  const box = new HookBench();
  linkTool(box, activate[0]);
  box.seed(files);
  await box.install();
  await box.change();
  expect((await box.exec(activate)).code).toBe(0);
  await box.change();
  expect(box.lines('order')).toEqual(['gate', 'format', 'gate']);
  await box.uninstall();
  const scripts = readdirSync(box.path('.git/hooks')).map((name) => box.read(`.git/hooks/${name}`));
  expect(scripts.join()).not.toContain('reviewgate hook');
});

describe('husky', () => {
  test('a checkout where husky has not run is gated, and uninstall leaves nothing there', async () => {
    const box = new HookBench();
    box.git('config', 'core.hooksPath', '.husky/_');
    await box.install();
    expect((await box.change({ GATE_EXIT: '1' })).code).toBe(1);
    await box.uninstall();
    expect(box.git('status', '--porcelain', '--ignored')).toBe('M  a.txt');
  });

  test("an entry that the user wrote is not doubled, and is not uninstall's to remove", async () => {
    const { box } = await managed({ '.husky/pre-commit': 'reviewgate hook pre-commit\n' }, ['husky']);
    await box.install(['pre-commit']);
    expect(box.git('status', '--porcelain')).toBe('?? .husky/post-checkout');
    expect(await box.uninstall()).toEqual([]);
    expect(box.git('status', '--porcelain')).toBe('');
  });
});

describe('lefthook', () => {
  const activate = ['lefthook', 'install'];

  test('a push of another branch than the current one is gated', async () => {
    const { box, setUp } = await managed({ 'lefthook.yml': '# empty\n' }, activate);
    await box.push(['-u', 'main']);
    await box.install();
    await setUp();
    box.git('branch', 'topic', box.git('commit-tree', '-p', 'HEAD', '-m', 'unreviewed', 'HEAD~1^{tree}'));
    expect((await box.push(['topic'], { GATE_EXIT: '1' })).code).toBe(1);
  });

  test('under `parallel` and `stage_fixed` too, the gate reads the formatted file', async () => {
    const job = '{ run: "echo formatted >> {staged_files}", glob: a.txt, stage_fixed: true }';
    const { box } = await managed(
      { 'lefthook.yml': `pre-commit:\n  parallel: true\n  jobs:\n    - ${job}\n` },
      activate,
    );
    box.write({ [box.gate]: "require('node:child_process').execSync('git show :a.txt >> ~/staged')" });
    await box.install();
    await box.change();
    expect(box.lines('staged')).toEqual(['a', 'more', 'formatted']);
  });

  test('an `rc` of their own stays, and the gate puts its line back after lefthook has dropped it', async () => {
    const { box, setUp } = await managed(
      { 'lefthook.yml': 'rc: ~/.rc\npre-commit:\n  jobs: [{ run: "true" }]\n' },
      activate,
    );
    expect((await box.install()).join()).toContain('End it with this line');
    await box.change();
    await box.change();
    await setUp();
    await box.change();
    await box.change();
    expect(box.calls().map(({ args }) => args.includes('--manager'))).toEqual([false, false, true, false]);
    await box.uninstall();
    expect(box.git('status', '--porcelain')).toBe('');
  });

  test.each([{ LEFTHOOK: '0' }, { LEFTHOOK_EXCLUDE: 'lint,zz-reviewgate' }])('%j skips the gate', async (env) => {
    const { box } = await managed({ 'lefthook.yml': 'pre-commit:\n  jobs: [{ run: "true" }]\n' }, activate);
    await box.install();
    expect((await box.change({ ...env, GATE_EXIT: '1' })).code).toBe(0);
    expect((await box.change({ SKIP: 'reviewgate', GATE_EXIT: '1' })).code).toBe(1);
    expect(box.calls().map(({ args }) => args)).toEqual([['hook', 'pre-commit']]);
  });

  test('a config that does not parse is refused before anything is written', async () => {
    const box = new HookBench();
    box.seed({ 'lefthook.yml': 'pre-commit:\n  a: [\n' });
    await expect(box.install()).rejects.toThrow(/lefthook\.yml, line \d/);
    expect(existsSync(box.path('.git/hooks/pre-commit'))).toBe(false);
  });
});

describe('simple-git-hooks', () => {
  test('a hook that it has no command for is added, and another hook is not deleted', async () => {
    const { box, setUp } = await managed({ '.simple-git-hooks.json': '{\n  "pre-commit": "true"\n}\n' }, [
      'simple-git-hooks',
    ]);
    box.write({ '.git/hooks/post-merge': '#!/bin/sh\n' }, 0o755);
    await box.install();
    expect(existsSync(box.path('.git/hooks/post-merge'))).toBe(true);
    await setUp();
    expect((await box.push(['main'], { GATE_EXIT: '1' })).code).toBe(1);
    await box.uninstall();
    expect(box.git('status', '--porcelain')).toBe('');
    expect((await box.push(['main'], { GATE_EXIT: '1' })).code).toBe(0);
  });

  test('a config that is a program is not edited: the gate runs now, and the user is told how to keep it', async () => {
    const files = { '.simple-git-hooks.cjs': `module.exports = { 'pre-commit': '${FORMAT}' };\n` };
    const { box } = await managed(files, ['simple-git-hooks']);
    expect((await box.install()).join()).toContain('&& reviewgate hook pre-commit');
    await box.change();
    expect(box.lines('order')).toEqual(['format', 'gate']);
  });
});

test.each([
  [['lefthook', 'install'], { 'lefthook.yml': 'pre-commit:\n  jobs:\n    - run: "true"\n' }],
  [['simple-git-hooks'], { '.simple-git-hooks.json': '{ "pre-commit": "true", "preserveUnused": true }' }],
])('%j is not made to displace a hook that it does not manage', async (activate, files) => {
  const { box, setUp } = await managed(files, activate);
  box.write({ '.git/hooks/pre-push': '#!/bin/sh\necho theirs >> ~/order\n' }, 0o755);
  await box.install();
  await box.install();
  await setUp();
  await box.push();
  expect(box.lines('order')).toEqual(['theirs', 'gate']);
});
