import { expect, test } from 'vitest';
import { openRepo } from '../../src/git/repo.js';
import { rate } from '../../src/report/eval.js';
import { readMessage } from '../../src/workflows/eval/blame.js';
import { findCases } from '../../src/workflows/eval/find-cases.js';
import { InProcessSandbox } from '../support/in-process.mjs';

test.each([
  ['Fixes: 1a2b3c4d5e6f ("cart: add totals")', ['1a2b3c4d5e6f']],
  ['Regression from #12', ['#12']],
  ['A regression since commit 1A2B3C4.', ['1a2b3c4']],
  ['Regression due to https://example.com/us/shop/pull/12', ['#12']],
  ['The crash was introduced\nin PR #12', ['#12']],
  ['This was broken by `1a2b3c4`', ['1a2b3c4']],
  ['Caused by us/shop#12', ['#12']],
  ['Bisected to https://example.com/us/shop/commit/1a2b3c4', ['1a2b3c4']],
  ['Commit 1a2b3c4 caused a regression', ['1a2b3c4']],
  ['Fixes #12', []],
  ['Fixes: #12', []],
  ['Fixes: https://example.com/us/shop/issues/1234567', []],
  ['Fix a regression (#12)', []],
  ['Regression from https://example.com/them/library/pull/12', []],
  ['Broken by them/library#12', []],
  ['Use the helper introduced in #12', []],
  ['Test the fix introduced in #12', []],
  ['Revert "Fix a regression from #12"', []],
])('%j blames %j', (message, names) => {
  expect([...new Set(readMessage(message, new Set(['shop'])).blamed)]).toEqual(names);
});

test("intervals are Wilson's", () => {
  expect([rate(15, 20), rate(0, 10), rate(10, 10), rate(0, 0)].map(({ interval }) => interval)).toEqual([
    [0.531, 0.888],
    [0, 0.278],
    [0.722, 1],
    null,
  ]);
});

/** Each commit adds a file, an hour after the one before. */
function history() {
  const box = new InProcessSandbox();
  let hour = 0;
  const commit = (message, ending = 'js') => {
    box.env.GIT_COMMITTER_DATE = `${1_700_000_000 + 3600 * hour++} +0000`;
    return box.seed({ [`file${hour}.${ending}`]: `export const hour = ${hour};\n` }, message);
  };
  commit('first');
  const found = async (limit = 20) =>
    (await findCases(await openRepo(box.dir, box.env), limit)).map((each) =>
      [each.commit, ...each.fixes].map(({ id }) => id),
    );
  return { box, commit, found };
}

test('regressions come newest first, each with the nearest commit to source that nothing names', async () => {
  const { commit, found } = history();
  const far = commit('far');
  const older = commit('older');
  const followed = commit('followed up');
  commit('docs', 'md');
  const newer = commit('newer (#7)');
  const near = commit('near');
  const fixes = [commit(`mend\n\nFixes: ${older.slice(0, 12)}`), commit('mend\n\nRegression from #7')];
  commit(`Follow up on ${followed}`);
  expect(await found()).toEqual([[newer, fixes[1]], [older, fixes[0]], [near], [far]]);
  expect(await found(1)).toEqual([[newer, fixes[1]], [near]]);
});

test('a reverted commit is a case; a revert, a reverted fix and what was put back are none', async () => {
  const { commit, found } = history();
  const revert = (id) => commit(`Revert "it"\n\nThis reverts commit ${id}.`);
  const bad = commit('bad');
  const undoing = revert(bad);
  commit(`mend\n\nBroken by ${undoing}`);
  revert(commit('Fix the total'));
  revert(revert(commit('put back')));
  commit(`Revert "it"\n\nThis reverts commit ${commit('stopgap')}. It is no longer needed.`);
  const plain = commit('plain');
  expect(await found()).toEqual([[bad, undoing], [plain]]);
});

test('a merged pull request is one case, and a cause must be an ancestor', async () => {
  const { box, commit, found } = history();
  const pull = (number, message) => {
    box.git('switch', '-qc', `topic${number}`, 'main');
    const inner = commit(message);
    box.git('switch', '-q', 'main');
    const merge = () => {
      box.git('merge', '-q', '--no-ff', '-m', `Merge pull request #${number} from us/topic`, `topic${number}`);
      return box.git('rev-parse', 'HEAD');
    };
    return { inner, merge };
  };
  const ordinary = pull(1, 'ordinary').merge();
  const bad = pull(2, 'bad').merge();
  const fix = commit('mend\n\nRegression from #2');
  const aside = pull(3, 'aside');
  commit(`mend\n\nCaused by ${aside.inner}`);
  aside.merge();
  expect(await found()).toEqual([[bad, fix], [ordinary]]);
  const { report } = await box.json(['eval', '--dry-run']);
  expect(report.regressions[0].due.calls).toBe(1);
});

test('bad input names its cause and the next step', async () => {
  const { box, commit } = history();
  const [first, second] = [commit('one'), commit('two')];
  const refusal = async (args, options) => {
    const { code, stderr } = await box.reviewgate(['eval', ...args], options);
    expect(code).toBe(2);
    return stderr;
  };
  const withCases = (text) => {
    box.write({ cases: text });
    return refusal(['--cases', 'cases']);
  };
  expect(await refusal([])).toMatch(/no cases found: in 3 commits.*--cases/s);
  expect(await refusal(['--cases', 'absent'])).toContain('cannot read absent');
  expect(await withCases('# none\n')).toContain('cases lists no case');
  expect(await withCases(`${first}\n\n${second} @{u}`)).toContain('cases, line 3: "@{u}" names no commit');
  expect(await withCases(`${first}\nHEAD~1`)).toMatch(/line 2: \w+ is listed twice/);
  expect(await withCases(`${second} ${first}`)).toContain('does not come after');
  box.git('clone', '-q', '--depth=1', `file://${box.dir}`, '../shallow');
  expect(await refusal([], { cwd: '../shallow' })).toMatch(/shallow clone.*--unshallow/s);
});
