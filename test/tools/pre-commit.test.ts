import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  expectBypassCaughtOnPush,
  expectFixCommitted,
  expectFixProposed,
  SOURCE,
  scriptModels,
  stageBugBesideNote,
} from '../e2e/install-support.js';
import { HookBench } from '../install/hooks/bench.js';
import { addRemote } from '../support/fixing.mjs';
import { PROJECT, Sandbox } from '../support/sandbox.mjs';
import { linkTool } from './real-tools.mjs';

const CONFIG = `# our hooks
repos:
-   repo: local
    hooks:
    -   id: format   # first
        name: format
        entry: "true"
        language: system

ci: {autofix_prs: false}
`;

function withPreCommit(config = CONFIG) {
  const box = new Sandbox();
  linkTool(box, 'pre-commit');
  const reviewer = scriptModels(box, 'apply');
  addRemote(box);
  box.seed({ 'a.js': SOURCE.start, '.pre-commit-config.yaml': config });
  const run = async (...argv) => {
    const result = await box.exec(argv);
    expect(result.code, result.output).toBe(0);
    return result.output;
  };
  return { box, reviewer, run };
}

test('the gate runs last, stages a fix, and uninstall restores the config exactly', async () => {
  const { box, run } = withPreCommit();
  await run('pre-commit', 'install');
  expect(await run('reviewgate', 'install')).toContain('git add .pre-commit-config.yaml');
  await run('reviewgate', 'install');
  box.git('add', '.');
  expect(await run('git', 'commit', '-m', 'gate')).toMatch(/format\.+Passed[^✗]*APPROVE/);
  stageBugBesideNote(box);
  await expectFixCommitted(box);
  await expectBypassCaughtOnPush(box);
  await run('reviewgate', 'uninstall');
  expect(box.read('.pre-commit-config.yaml')).toBe(CONFIG);
});

test('installed after the gate, it runs the gate once, and on a first and a later push', async () => {
  const { box, run } = withPreCommit();
  await run('reviewgate', 'install');
  box.git('add', '.');
  await run('pre-commit', 'install', '-t', 'pre-commit', '-t', 'pre-push');
  const skipped = await box.commit([], { env: { REVIEWGATE: '0' } });
  expect(skipped.output.match(/skipped \(REVIEWGATE=0\)/g)).toHaveLength(1);
  expect(await run('git', 'push', 'origin', 'main')).toContain('APPROVE');
  await expectBypassCaughtOnPush(box);
  await run('reviewgate', 'uninstall');
  expect(readdirSync(box.path('.git/hooks')).filter((name) => name.endsWith('.legacy'))).toEqual([]);
});

test('.pre-commit-hooks.yaml gates a commit with no `reviewgate install`', async () => {
  const source = new Sandbox();
  const rev = source.seed({ '.pre-commit-hooks.yaml': readFileSync(join(PROJECT, '.pre-commit-hooks.yaml')) });
  const { box, run } = withPreCommit(`repos:\n- repo: ${source.dir}\n  rev: "${rev}"\n  hooks:\n  - id: reviewgate\n`);
  await run('pre-commit', 'install');
  await expectFixProposed(box);
});

function benchWithPreCommit() {
  const box = new HookBench();
  linkTool(box, 'pre-commit');
  box.seed({ '.pre-commit-config.yaml': CONFIG.replace('"true"', "sh -c 'echo format >> ~/order'") });
  const preCommit = async (...args) => expect((await box.exec(['pre-commit', ...args])).code).toBe(0);
  const install = async () => {
    await box.install();
    box.git('add', '.');
  };
  return { box, preCommit, install };
}

test("a hook that pre-commit had adopted still runs, through either tool's reinstall and uninstall", async () => {
  const { box, preCommit, install } = benchWithPreCommit();
  const theirs = '#!/bin/sh\necho theirs >> ~/order\n';
  box.write({ '.git/hooks/pre-commit': theirs }, 0o755);
  await preCommit('install');
  await install();
  await box.change();
  await preCommit('install');
  await box.change();
  await box.change();
  await preCommit('uninstall');
  await box.change();
  expect(box.lines('order').join(' ')).toBe('theirs format gate theirs gate format theirs format gate theirs gate');
  await box.uninstall();
  expect(box.read('.git/hooks/pre-commit')).toBe(theirs);
});

test('SKIP=reviewgate skips the gate, before and after pre-commit installs itself again', async () => {
  const { box, preCommit, install } = benchWithPreCommit();
  await preCommit('install');
  await install();
  await box.change({ SKIP: 'other,reviewgate' });
  await preCommit('install');
  await box.change({ SKIP: 'reviewgate' });
  expect(box.lines('order')).toEqual(['format', 'format']);
});

test('after `pre-commit install --overwrite`, one commit is gated by the entry, and the next after it again', async () => {
  const { box, preCommit, install } = benchWithPreCommit();
  await install();
  await preCommit('install', '--overwrite');
  await box.change();
  await box.change();
  expect(box.calls().map(({ args }) => args.slice(2))).toEqual([['--manager', 'pre-commit'], []]);
});

test('under `pre-commit install -t pre-push` the gate still sees every ref of a push', async () => {
  const { box, preCommit, install } = benchWithPreCommit();
  await preCommit('install', '-t', 'pre-push');
  await install();
  box.git('branch', 'topic');
  await box.push(['--all']);
  expect(box.calls().map(({ stdin }) => stdin.match(/\n/g).length)).toEqual([2]);
});
