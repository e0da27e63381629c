import { chmodSync, existsSync, rmSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyFix } from '../../../src/git/apply.js';
import { runs } from '../../support/runs.mjs';
import { seeded, text } from './support.js';

const PATHS = ['a', 'b c', 'dir/d', 'dir/deep/é'];
const line = fc.integer({ min: 1, max: 12 });
const sometimes = (arbitrary, oneIn = 2) =>
  fc.oneof({ arbitrary: fc.constant(null), weight: oneIn - 1 }, { arbitrary, weight: 1 });
const edit = fc.oneof({ arbitrary: line, weight: 7 }, { arbitrary: fc.constant('delete'), weight: 1 });
const file = fc.record({
  committed: fc.integer({ min: 0, max: 3 }).map(Boolean),
  ending: fc.constantFrom('\n', '\r\n'),
  staged: sometimes(edit),
  unstaged: sometimes(edit),
  mode: sometimes(fc.constantFrom(0o600, 0o755), 4),
  fixed: sometimes(edit),
});

/** Each layer is the numbered lines that differ from `text()`, or null where there is no file. */
function layersOf({ committed, staged, unstaged, fixed }) {
  const after = (layer, change, mark) =>
    change === null ? layer : change === 'delete' ? null : { ...layer, [change]: mark };
  const head = committed ? {} : null;
  const index = after(head, staged, 'staged');
  return { head, index, disk: after(index, unstaged, 'unstaged'), fix: after(index, fixed, 'fixed') };
}

function setUp(files) {
  const contents = (layer) =>
    Object.fromEntries(files.map((each) => [each.path, each[layer] && text(each[layer], each.ending)]));
  const present = (layer) => Object.fromEntries(Object.entries(contents(layer)).filter(([, content]) => content));
  const box = seeded({ README: 'x', ...present('head') });
  box.git('read-tree', box.fix(contents('index')).to);
  box.write({ ...present('disk'), 'dir/untracked': 'mine' });
  for (const { path, disk, mode } of files) {
    if (!disk) rmSync(box.path(path), { force: true });
    else if (mode) chmodSync(box.path(path), mode);
  }
  return { box, fix: box.fix(contents('fix')) };
}

/** The fix's line, and every other line as the user had it. A file may go only if it had no edits of the user's. */
function expectMerged(box, { path, ending, index, disk, fix, fixed, unstaged }) {
  if (fixed === null || (!index && !fix)) {
    expect(existsSync(box.path(path)) && box.read(path)).toBe(disk ? text(disk, ending) : false);
  } else if (fixed === 'delete') {
    expect([existsSync(box.path(path)), typeof unstaged === 'number']).toEqual([false, false]);
  } else {
    expect(unstaged).not.toBe(fixed);
    expect(box.read(path)).toBe(text({ ...disk, [fixed]: 'fixed' }, ending));
  }
}

test("the user's own bytes always survive a fix, and undo restores the state before", async () => {
  const outcomes = { applied: 0, clashed: 0 };
  const states = fc.array(file, { minLength: PATHS.length, maxLength: PATHS.length });
  const property = fc.asyncProperty(states, fc.boolean(), async (drawn, stage) => {
    const files = drawn.map((each, at) => ({ ...each, ...layersOf(each), path: PATHS[at] }));
    const { box, fix } = setUp(files);
    const before = box.state();
    const result = await applyFix(await box.open(), { ...fix, stage });
    outcomes[result.applied ? 'applied' : 'clashed']++;
    if (result.applied) {
      for (const each of files) expectMerged(box, each);
      expect(box.git('write-tree')).toBe(stage ? fix.to : fix.from);
      expect(box.read('dir/untracked')).toBe('mine');
      if (result.paths.length > 0) expect(await box.undo()).toMatchObject({ undone: true });
    } else {
      const touchedByBoth = files.filter(({ fixed, unstaged }) => fixed !== null && unstaged !== null);
      expect(touchedByBoth.map(({ path }) => path)).toEqual(expect.arrayContaining(result.clashes));
    }
    expect([box.state(), box.leftovers()]).toEqual([before, []]);
  });
  await fc.assert(property, { seed: 3, numRuns: runs(30) });
  expect(Math.min(outcomes.applied, outcomes.clashed)).toBeGreaterThan(4);
});
