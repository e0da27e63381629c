import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { IncompleteError } from '../../../src/core/errors.js';
import { applyFix } from '../../../src/git/apply.js';
import { interceptFs } from './faults.js';
import { seeded, text } from './support.js';

const FIXED = text({ 2: 'fixed' });
const systemError = (code) => Object.assign(new Error(`${code}: injected`), { code });

function scene() {
  const box = seeded({ a: text(), gone: 'x' });
  box.write({ a: text({ 10: 'mine' }) });
  return { box, fix: box.fix({ a: FIXED, gone: null, 'new/file': 'new' }), before: box.state() };
}

async function applyWith(box, fix, names, fault) {
  const repo = await box.open();
  const restore = interceptFs(names, fault);
  return applyFix(repo, { ...fix, stage: true }).finally(restore);
}

describe('SIGKILL', () => {
  test.each(['apply', 'amend', 'undo'])('before each write of %s leaves all or nothing', async (action) => {
    const { box, fix, before } = scene();
    const seen = new Set();
    for (let killAt = 1; ; killAt++) {
      if (action === 'undo') await applyFix(await box.open(), { ...fix, stage: true });
      const { signal, code } = await box.exec(box.driver({ action, fix, killAt }));
      seen.add(await box.recover());
      expect(box.leftovers()).toEqual([]);
      if (box.git('write-tree') === fix.to) {
        expect(box.read('a')).toBe(text({ 2: 'fixed', 10: 'mine' }));
        expect(box.git('diff', '--name-only')).toBe('a');
        expect(box.git('rev-parse', 'HEAD^{tree}')).toBe(action === 'amend' ? fix.to : fix.from);
        await box.undo();
      }
      expect(box.state()).toEqual(before);
      if (code === 0) break;
      expect(signal).toBe('SIGKILL');
    }
    const kind = action === 'undo' ? 'undo' : 'fix';
    const lines = [`An interrupted ${kind} was rolled back.`, `An interrupted ${kind} was finished.`];
    expect(seen).toEqual(new Set([null, ...lines]));
  });

  test('edits made before the next run survive the rollback', async () => {
    const { box, fix } = scene();
    await box.exec(box.driver({ action: 'apply', fix, killAt: 5 }));
    box.write({ a: text({ 2: 'fixed', 6: 'since', 10: 'mine' }), 'new/file': 'edited since' });
    expect(await box.recover()).toMatch(/rolled back\. Edited since, and left as found: new\/file/);
    expect([box.read('a'), box.read('new/file')]).toEqual([text({ 6: 'since', 10: 'mine' }), 'edited since']);
    expect([box.read('gone'), await box.recover()]).toEqual(['x', null]);
  });

  test("a ref's locks are cleared when git was killed holding them", async () => {
    const { box, fix, before } = scene();
    const killGroup = '#!/bin/sh\n[ "$1" = prepared ] || exit 0\nrm "$0"\nkill -KILL 0\n';
    box.write({ '.git/hooks/reference-transaction': killGroup }, 0o755);
    await box.exec(box.driver({ action: 'amend', fix }));
    expect(box.leftovers()).toContainEqual(expect.stringMatching(/^HEAD\.lock$|tables\.list\.lock$/));
    expect(await box.recover()).toMatch(/rolled back/);
    expect([box.state(), box.leftovers()]).toEqual([before, []]);
  });

  test("a damaged journal is set aside, and git's own lock is left alone", async () => {
    const { box, fix } = scene();
    await box.exec(box.driver({ action: 'apply', fix, killAt: 3 }));
    box.write({ '.git/reviewgate/applying/pending/change.json': '{', '.git/index.lock': 'DIRC' });
    expect(await box.recover()).toMatch(/record is damaged/);
    expect(box.leftovers()).toEqual(['index.lock']);
  });
});

test('a disk that fills up at any write, and stays full, changes nothing', async () => {
  const { box, fix, before } = scene();
  let failures = 0;
  for (; ; failures++) {
    let writes = 0;
    const result = await applyWith(box, fix, ['writeFileSync', 'copyFileSync'], () => {
      if (writes++ >= failures) throw systemError('ENOSPC');
    }).catch((error) => error);
    if (result.applied) break;
    expect(result).toBeInstanceOf(IncompleteError);
    expect([box.state(), box.leftovers()]).toEqual([before, []]);
  }
  expect(failures).toBeGreaterThan(10);
});

test('a file saved and a file staged while the fix is being applied both survive', async () => {
  const { box, fix } = scene();
  const meddlers = [
    () => box.write({ a: text({ 6: 'saved', 10: 'mine' }), other: 'mine' }),
    () => execFileSync('git', ['add', 'other'], { cwd: box.dir, env: box.env }),
  ];
  await applyWith(
    box,
    fix,
    ['renameSync'],
    (_name, [, target]) => target.endsWith('change.json') && meddlers.shift()?.(),
  );
  expect(box.read('a')).toBe(text({ 2: 'fixed', 6: 'saved', 10: 'mine' }));
  expect(box.git('status', '--short')).toBe('MM a\nD  gone\nA  new/file\nA  other');
});

test("another git's lock on the index is respected", async () => {
  const { box, fix, before } = scene();
  box.write({ '.git/index.lock': '' });
  await expect(applyFix(await box.open(), { ...fix, stage: true })).rejects.toThrow(/index is locked/);
  expect([box.state(), existsSync(box.path('.git/index.lock'))]).toEqual([before, true]);
});

test('a work tree on another file system, with no hard links, works', async () => {
  const { box, fix } = scene();
  await applyWith(box, fix, ['renameSync', 'linkSync'], (name, [source, target]) => {
    if (name === 'linkSync') throw systemError('EPERM');
    if (source.includes('.git/') && target.startsWith(box.dir) && !target.includes('.git/')) throw systemError('EXDEV');
  });
  expect([box.git('status', '--short'), box.leftovers()]).toEqual(['MM a\nD  gone\nA  new/file', []]);
});

test('an interrupt while the fix is being planned changes nothing', async () => {
  const { box, fix, before } = scene();
  const repo = await box.open();
  const interrupt = new AbortController();
  const restore = interceptFs(['copyFileSync'], () => interrupt.abort());
  await expect(applyFix(repo, { ...fix, stage: true }, interrupt.signal).finally(restore)).rejects.toThrow(/abort/);
  expect([box.state(), box.leftovers()]).toEqual([before, []]);
});
