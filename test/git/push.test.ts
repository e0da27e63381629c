import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { UsageError } from '../../src/core/errors.js';
import { automaticMerge, automaticMerges } from '../../src/git/commits.js';
import { currentTips, netChanges, parsePushInput, refsWithCommits } from '../../src/git/push.js';
import { Sandbox, seeded } from '../support/sandbox.mjs';
import { cloneOf, repoOf, watchGit } from './reading.js';

const ZERO = '0'.repeat(40);
const pathsOf = (changes) => changes.map((change) => change.path);

const updateOf = (box, ref, remoteRef = 'refs/heads/x') => ({
  localRef: ref,
  localSha: box.git('rev-parse', ref),
  remoteRef,
  remoteSha: ZERO,
});

/** The net change of one ref; null if it has none. */
async function push(box, { ref = 'HEAD', exclude = [] } = {}) {
  const repo = await repoOf(box);
  const [net] = await netChanges(repo, await refsWithCommits(repo, [updateOf(box, ref)]), exclude);
  if (!net) return null;
  return {
    commit: net.ref.tip,
    baseCommit: net.baseCommit,
    messages: net.commits.map(({ message }) => message),
    own: net.commits.map((commit) => pathsOf(commit.changes)),
    net: pathsOf(net.files),
  };
}

describe('the pre-push input', () => {
  const sha = fc.stringMatching(/^([0-9a-f]{40}|[0-9a-f]{64})$/);
  const update = fc.record({
    localRef: fc.constantFrom('HEAD', '(delete)', 'refs/heads/é', 'main@{1 day ago}'),
    localSha: sha,
    remoteRef: fc.constantFrom('refs/heads/main', 'refs/tags/v1'),
    remoteSha: sha,
  });
  const print = (updates, ending = '\n') =>
    updates.map((u) => `${u.localRef} ${u.localSha} ${u.remoteRef} ${u.remoteSha}${ending}`).join('');

  test('is read back as written', () => {
    const property = fc.property(fc.array(update), fc.constantFrom('\n', '\r\n'), (updates, ending) => {
      expect(parsePushInput(print(updates, ending))).toEqual(updates);
    });
    fc.assert(property, { seed: 3, numRuns: 100 });
  });

  test('when damaged is refused, or still gives one update with whole ids for each line', () => {
    const property = fc.property(
      update,
      fc.nat(200),
      fc.nat(50),
      fc.string({ unit: 'binary-ascii' }),
      (one, at, cut, junk) => {
        const text = print([one]).slice(0, at) + junk + print([one]).slice(at + cut);
        let updates = [];
        try {
          updates = parsePushInput(text);
        } catch (error) {
          return error instanceof UsageError;
        }
        const whole = updates.every((u) => [u.localSha, u.remoteSha].every((id) => /^[0-9a-f]{40,64}$/.test(id)));
        return whole && updates.length === text.split('\n').filter((line) => line.trim()).length;
      },
    );
    fc.assert(property, { seed: 3, numRuns: 1000 });
  });
});

describe('unpushed commits', () => {
  test('of a new branch, a tag or an unfetched tip are those that no remote has', async () => {
    const box = cloneOf(seeded());
    const baseCommit = box.git('rev-parse', 'HEAD');
    box.seed({ 'a.txt': 'two\n', 'b.txt': 'b\n' }, 'first');
    box.git('commit', '-q', '--allow-empty', '-m', 'empty');
    const commit = box.seed({ 'a.txt': 'one\n' }, 'mend');
    box.git('tag', '-am', 'release', 'v1');
    const own = [['a.txt', 'b.txt'], [], ['a.txt']];
    const expected = { commit, baseCommit, own, net: ['b.txt'], messages: ['first', 'empty', 'mend'] };
    for (const options of [{}, { ref: 'v1' }, { exclude: ['f'.repeat(40), ZERO] }]) {
      expect(await push(box, options)).toMatchObject(expected);
    }
    expect(await push(box, { ref: 'origin/main' })).toBeNull();
  });

  test('are null for a deletion or a tag of a blob, and an error for an unknown object', async () => {
    const box = seeded();
    box.git('tag', '-am', 'key', 'key', 'HEAD:a.txt');
    expect([await push(box, { ref: ZERO }), await push(box, { ref: 'key' })]).toEqual([null, null]);
    await expect(push(box, { ref: 'f'.repeat(40) })).rejects.toThrow('this repository lacks');
  });

  test('start from the empty tree in a new repository, and stop at excluded tips, pruned or not', async () => {
    expect(await currentTips(await repoOf(new Sandbox()))).toEqual([]);
    const box = seeded();
    box.git('checkout', '-q', '--detach');
    box.seed({ 'b.txt': 'b\n' });
    const exclude = ['e'.repeat(40), ...(await currentTips(await repoOf(box)))];
    box.seed({ 'c.txt': 'c\n' });
    expect(await push(box)).toMatchObject({ baseCommit: null, net: ['a.txt', 'b.txt', 'c.txt'] });
    expect(await push(box, { exclude })).toMatchObject({ own: [['c.txt']] });
    expect(await push(box, { exclude: [box.git('rev-parse', 'HEAD~')] })).toMatchObject({ own: [['c.txt']] });
  });

  test('leave out upstream work that was merged in, from one branch or two', async () => {
    const origin = seeded();
    const box = cloneOf(origin);
    origin.git('checkout', '-qb', 'side');
    origin.seed({ 'side.txt': 's\n' });
    origin.git('checkout', '-q', 'main');
    const upstream = origin.seed({ 'upstream.txt': 'u\n' });
    box.seed({ 'mine.txt': 'm\n' });
    box.git('pull', '-q', '--no-rebase', '--no-edit');
    expect(await push(box)).toMatchObject({ own: [['mine.txt'], []], net: ['mine.txt'], baseCommit: upstream });
    box.git('merge', '-q', '--no-commit', 'origin/side');
    box.seed({ 'slipped.txt': 'x\n' });
    expect(await push(box)).toMatchObject({
      own: [['mine.txt'], [], ['slipped.txt']],
      net: ['mine.txt', 'slipped.txt'],
    });
  });

  test('cost as many git processes for ten as for one', async () => {
    const box = cloneOf(seeded());
    for (let n = 0; n < 10; n++) box.seed({ [`${n}.txt`]: `${n}\n` });
    // The first read finds out what this git can do.
    await push(box);
    const calls = watchGit(box);
    await push(box, { ref: 'HEAD~9' });
    const forOne = calls().length;
    expect((await push(box)).own).toHaveLength(10);
    expect(calls()).toHaveLength(forOne);
  });
});

test('merges worked out together are those worked out alone, with conflicts, unrelated roots and three parents', async () => {
  const box = seeded();
  const start = box.git('rev-parse', 'HEAD');
  const [a, b, c] = [{ 'a.txt': 'a\n' }, { 'a.txt': 'b\n' }, { 'c.txt': 'c\n' }].map((files) => {
    box.git('checkout', '-q', '--detach', start);
    return box.seed(files);
  });
  const root = box.git('commit-tree', '-m', 'root', `${c}^{tree}`);
  const repo = await repoOf(box);
  const lists = [[a, b], [a, c], [], [b, root], [b], [a, c, b], [b, a]];
  const alone = [];
  for (const parents of lists) alone.push(await automaticMerge(repo, parents));
  expect(await automaticMerges(repo, lists)).toEqual(alone);
});
