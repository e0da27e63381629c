// With a real git of 2.54 or later, whose path is in REVIEWGATE_TEST_NEW_GIT.
import { readdirSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { whyNotAmendable } from '../../src/git/amend.js';
import { openRepo } from '../../src/git/repo.js';
import { seeded as fixBox } from '../git/writing/support.js';
import { APPROVE, BLOCK, FILE, FIX, FIXED } from '../support/cart.mjs';
import { APPLY, addRemote, fileAt, rolesOf } from '../support/fixing.mjs';
import { imitateConfigHooks, useGit } from '../support/other-gits.mjs';
import { until } from '../support/processes.mjs';
import { staged } from '../support/review.mjs';
import { Sandbox } from '../support/sandbox.mjs';

const NEW_GIT = process.env.REVIEWGATE_TEST_NEW_GIT;

function newBox(...initArgs) {
  const box = useGit(new Sandbox({ git: false }), NEW_GIT);
  box.git('init', '-q', '--ref-format=reftable', ...initArgs);
  return box;
}

describe.skipIf(!NEW_GIT)('reftable', () => {
  test.each(['sha1', 'sha256'])('a commit is fixed and amended, and that is undone (%s)', async (format) => {
    const script = { review: [BLOCK, APPROVE], fix: [FIX] };
    const { box } = staged({ critic: script }, APPLY, {}, newBox(`--object-format=${format}`));
    box.git('commit', '-qm', 'bug');
    const before = box.git('rev-parse', 'HEAD');
    expect((await box.reviewgate(['run', '--commit', 'HEAD', '--fix', '--amend'])).code).toBe(0);
    expect(fileAt(box, 'HEAD')).toBe(FIXED);
    expect((await box.reviewgate(['undo'])).code).toBe(0);
    expect(box.git('rev-parse', 'HEAD')).toBe(before);
  });

  test.each(['cherry-pick', 'revert', 'merge'])('nothing is amended during a %s', async (operation) => {
    const box = newBox();
    const first = box.seed({ 'a.txt': 'one\n' });
    const other = box.seed({ 'a.txt': 'two\n' });
    box.git('reset', '-q', '--hard', first);
    const head = box.seed({ 'a.txt': 'three\n' });
    expect(() => box.git(operation, other)).toThrow();
    expect(await whyNotAmendable(await openRepo(box.dir, box.env), head)).toBe(`a ${operation} is in progress`);
  });

  test('watch notices a soft reset', async () => {
    const { box } = staged({ critic: { review: [APPROVE] } }, { watch: { quietSeconds: 0 } }, {}, newBox());
    const { child, seen, done } = box.start(['reviewgate', 'watch']);
    onTestFinished(() => child.kill() && done);
    await until(() => seen.output.includes('APPROVE'));
    box.git('commit', '-qm', 'early');
    await until(() => seen.stderr.includes('nothing to review now'));
    box.git('reset', '--soft', 'HEAD^');
    await until(() => seen.output.match(/APPROVE/g).length === 2);
    expect(seen.stderr.match(/a new change is staged/g)).toHaveLength(2);
  });

  test('an amend that is killed while git holds the refs is rolled back, and leaves no lock', async () => {
    const box = useGit(fixBox({ 'a.txt': 'one\n' }), NEW_GIT);
    if (box.git('rev-parse', '--show-ref-format') === 'files') box.git('refs', 'migrate', '--ref-format=reftable');
    const before = box.state();
    const fix = box.fix({ 'a.txt': 'two\n' });
    const hook = '.git/hooks/reference-transaction';
    // The driver leads a process group of its own.
    box.write({ [hook]: '#!/bin/sh\n[ "$1" != prepared ] || kill -9 0\n' }, 0o755);
    expect((await box.exec(box.driver({ action: 'amend', fix }))).signal).toBe('SIGKILL');
    box.write({ [hook]: '#!/bin/sh\n' });
    expect(readdirSync(box.path('.git/reftable'))).toContain('tables.list.lock');
    expect(await box.recover()).toBe('An interrupted fix was rolled back.');
    expect([box.state(), box.leftovers()]).toEqual([before, []]);
  });
});

describe.skipIf(!NEW_GIT)("hooks in git's config", () => {
  function defineGates(box) {
    for (const event of ['pre-commit', 'pre-push']) {
      box.git('config', `hook.gate-${event}.event`, event);
      box.git('config', `hook.gate-${event}.command`, `reviewgate hook ${event}`);
    }
  }

  test('the gate runs once after install, and doctor is content', async () => {
    const { box, critic } = staged({ critic: { review: [BLOCK] } }, { challenge: false }, {}, newBox());
    await box.reviewgate(['install']);
    defineGates(box);
    await box.reviewgate(['install']);
    expect((await box.reviewgate(['doctor'])).stdout).toMatch(/✓ pre-commit +hook\.gate-pre-commit in git's config\n/);
    const { code, output } = await box.commit();
    expect([code, output.match(/Fix it:/g).length, rolesOf(critic)]).toEqual([1, 1, ['review']]);
  });

  test('doctor starts no other hook of the config', async () => {
    const box = newBox();
    box.git('config', 'hook.lint.event', 'pre-commit');
    box.git('config', 'hook.lint.command', 'touch ran; true');
    await box.reviewgate(['install']);
    expect((await box.reviewgate(['doctor'])).stdout).toMatch(/✓ pre-commit/);
    expect(readdirSync(box.dir)).toEqual(['.git']);
  });

  test('in background mode a commit goes on, and the push blocks', async () => {
    const { box } = staged({ critic: { review: [BLOCK] } }, { challenge: false }, {}, newBox());
    const push = addRemote(box);
    defineGates(box);
    expect((await box.reviewgate(['install', '--background'])).code).toBe(0);
    expect((await box.commit()).code).toBe(0);
    expect(await push()).toMatchObject({ code: 1, output: expect.stringContaining(FILE) });
  });

  test('the imitation lists what the real git lists', () => {
    const [real, imitated] = [newBox(), imitateConfigHooks(new Sandbox())].map((box) => {
      defineGates(box);
      for (const [key, value] of Object.entries({ event: 'pre-commit', command: 'true', enabled: 'false' }))
        box.git('config', `hook.Off.${key}`, value);
      box.write({ '.git/hooks/pre-commit': '#!/bin/sh\n' }, 0o755);
      return box.git('hook', 'list', '-z', 'pre-commit');
    });
    expect(imitated).toBe(real);
  });
});
