import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { githubToken, privateKey } from '../checks/support.js';
import { numbered, watchGit } from '../git/reading.js';
import { APPROVE, BEFORE, BLOCK, BUG, BUGGY, FILE } from '../support/cart.mjs';
import { addRemote, idIn, NO_CHALLENGE } from '../support/fixing.mjs';
import { importCommits } from '../support/history.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

const KEY = `${privateKey().lines.join('\n')}\n`;
const leak = () => `use("${githubToken()}");\n`;

/** The gate is installed, `origin` has the first commit, and `second` is empty. */
async function twoRemotes(script = { review: [APPROVE] }, files = {}) {
  const box = new InProcessSandbox();
  const critic = box.model('critic', script);
  box.configure(NO_CHALLENGE);
  box.seed({ [FILE]: BEFORE, ...files });
  await addRemote(box)();
  const [origin, second] = ['origin.git', 'second.git'].map((name) => join(box.base, name));
  box.git('init', '-q', '--bare', second);
  box.git('remote', 'add', 'second', second);
  await box.reviewgate(['install']);
  const push = (...args) => box.exec(['git', 'push', '--dry-run', ...args]);
  const publish = (...args) => box.git('push', '-q', '--no-verify', ...args);
  const runs = async () => JSON.parse((await box.reviewgate(['log', '--format', 'json'])).stdout);
  const places = async () =>
    (await box.json(['show'])).report.findings.map(({ file, line }) => `${file}:${line}`).sort();
  return { box, critic, origin, second, push, publish, runs, places };
}

describe('the search', () => {
  test('finds a secret that is gone again, whatever the encoding, the name, the attributes or the settings', async () => {
    const { box, critic, push, places } = await twoRemotes(undefined, { 'moved.js': numbered(40) });
    for (const setting of [
      'diff.hide.textconv true',
      'diff.external true',
      'core.bigFileThreshold 1',
      'log.showRoot 0',
    ])
      box.git('config', ...setting.split(' '));
    box.seed({ '.gitattributes': 'a.js binary\nb.js diff=hide\n', 'wide.txt': Buffer.from('\ufeff上\n', 'utf16le') });
    box.git('mv', 'moved.js', 'there.js');
    const added = {
      'a.js': leak(),
      'b.js': leak(),
      ':é "\n.js': leak(),
      'there.js': numbered(40) + leak(),
      'wide.txt': Buffer.from(`\ufeff上\n${leak()}`, 'utf16le'),
      'big-endian.txt': Buffer.from(leak(), 'utf16le').swap16(),
      'large.txt': numbered(600_000) + leak(),
    };
    const commit = box.seed(added);
    const clean = box.seed(Object.fromEntries(Object.keys(added).map((path) => [path, 'gone\n'])));
    box.git('replace', '--graft', clean, `${commit}^`);
    const { code, output } = await push('origin', 'main');
    expect([code, critic.calls()]).toEqual([1, []]);
    expect(output).toContain(`Added in commit ${commit.slice(0, 7)}.`);
    expect(output).toContain('git rebase -i');
    const lines = { 'there.js': 41, 'wide.txt': 2, 'large.txt': 600_001 };
    expect(await places()).toEqual(
      Object.keys(added)
        .map((path) => `${path}:${lines[path] ?? 1}`)
        .sort(),
    );
  });

  test('finds what a merge adds itself and a key replaced under its header, and not what a side had', async () => {
    const [theirs, old] = [leak(), privateKey().lines];
    const { box, push, publish, places } = await twoRemotes(undefined, {
      'both.js': numbered(20),
      key: old.join('\n'),
    });
    box.seed({ 'both.js': numbered(20) + theirs, 'theirs.js': leak() });
    publish('origin', 'main');
    box.git('checkout', '-qb', 'topic', 'HEAD^');
    box.seed({ 'both.js': `mine\n${numbered(20)}`, key: old.with(2, privateKey().body[1]).join('\n') });
    box.git('merge', '-q', '--no-commit', 'main');
    box.seed({ 'both.js': leak() + box.read('both.js'), 'slipped.js': leak() });
    expect((await push('origin', 'topic')).code).toBe(1);
    expect(await places()).toEqual(['both.js:1', 'key:3', 'slipped.js:1']);
  });
});

describe('what another remote has', () => {
  test("only warns if it is a test's key, and the same kind of key of one's own blocks", async () => {
    const { box, critic, push, publish } = await twoRemotes();
    box.seed({ 'test/tls.key': KEY });
    publish('origin', 'main');
    const { code, output } = await push('second', 'main');
    expect([code, critic.calls()]).toEqual([0, []]);
    expect(output).toContain('1 test key that origin already has: test/tls.key');
    box.seed({ 'test/own.key': privateKey().lines.join('\n') });
    expect(await push('second', 'main')).toMatchObject({ code: 1, output: expect.stringContaining('git rebase -i') });
  });

  test.each([
    ['deploy/tls.key', KEY],
    ['test/api.js', leak()],
  ])('blocks for %s, naming the remote and advising no rewrite, until it is dismissed', async (path, text) => {
    const { box, push, publish } = await twoRemotes(undefined, { [path]: text });
    box.git('remote', 'rename', 'origin', 'team/up');
    box.seed({ 'later.js': 'later\n' });
    publish('team/up', 'main');
    const { code, output } = await push('second', 'main');
    expect(code).toBe(1);
    expect(output).toContain('which team/up already has');
    expect(output).not.toMatch(/rebase|out of/);
    await box.reviewgate(['dismiss', idIn(output), '--reason', 'Revoked.']);
    expect((await push('second', 'main')).code).toBe(0);
  });
});

describe('what the destination has', () => {
  test('is not searched, however it is addressed', async () => {
    const { box, origin, push } = await twoRemotes(undefined, { 'old.js': leak() });
    box.git('config', `url.${origin}.insteadOf`, 'short:');
    box.git('config', `url.${origin}.pushInsteadOf`, 'pushed:');
    box.git('config', 'remote.second.pushurl', origin);
    box.git('remote', 'add', 'twin', origin);
    const calls = watchGit(box);
    for (const address of [
      'origin',
      'twin',
      'second',
      `${origin}/`,
      `file://${origin}`,
      '../origin.git',
      'short:',
      'pushed:',
    ]) {
      expect((await push(address, 'main:new')).code, address).toBe(0);
      expect(calls().join('\n'), address).not.toMatch(/diff-tree|ls-remote/);
    }
  });

  test('is asked for when nothing was fetched from there, and is not what a remote fetches from elsewhere', async () => {
    const { box, second, push, publish } = await twoRemotes(undefined, { 'old.js': leak() });
    box.git('remote', 'remove', 'second');
    box.git('config', 'remote.origin.pushurl', second);
    for (const address of [second, 'origin']) expect((await push(address, 'main:new')).code).toBe(1);
    publish(second, 'main');
    for (const address of [second, 'origin']) expect((await push(address, 'main:new')).code).toBe(0);
  });

  test("is taken from the named remote's branches when it cannot be asked", async () => {
    const { box } = await twoRemotes(undefined, { 'old.js': leak() });
    const input = `refs/heads/main ${box.git('rev-parse', 'HEAD')} refs/heads/new ${'0'.repeat(40)}\n`;
    const hook = (name) => box.reviewgate(['hook', 'pre-push', name, join(box.base, 'absent.git')], { input });
    expect([(await hook('origin')).code, (await hook('second')).code]).toEqual([0, 1]);
  });
});

describe('many refs', () => {
  test('that hold no code cost no call and no report, though a note is searched', async () => {
    const { box, critic, push, publish, runs } = await twoRemotes();
    publish('origin', 'main:gone');
    box.git('tag', '-am', 'blob', 'blob', `HEAD:${FILE}`);
    box.git('tag', 'tree', 'HEAD^{tree}');
    box.git('notes', 'add', '-m', 'Looks fine.');
    expect((await push('origin', 'blob', 'tree', ':gone', 'refs/notes/commits')).code).toBe(0);
    expect([critic.calls(), await runs()]).toEqual([[], []]);
    box.git('notes', 'append', '-m', leak());
    expect((await push('origin', 'refs/notes/commits')).code).toBe(1);
  });

  test('get one report, which has what blocks each, and a tag on the way is not reviewed apart', async () => {
    const other = { ...BUG, file: 'other.js', title: 'Another defect' };
    const review = [
      { ...BLOCK, reply: { ...BLOCK.reply, findings: [other] }, when: 'other.js' },
      { ...BLOCK, when: BUG.evidence },
      APPROVE,
    ];
    const { box, critic, push, runs, places } = await twoRemotes((call) =>
      review.find(({ when }) => !when || call.prompt.includes(when)),
    );
    for (const [branch, files] of Object.entries({
      a: { 'fine.js': 'fine\n' },
      b: { [FILE]: BUGGY },
      c: { 'other.js': BUGGY },
    })) {
      box.git('checkout', '-qb', branch, 'main');
      box.git('tag', `v-${branch}`, box.seed({ 'first.js': `${branch}\n` }));
      box.seed(files);
    }
    const { code, output } = await push('origin', '--tags', 'a', 'b', 'c');
    expect([code, critic.calls().length, (await runs()).length]).toEqual([1, 3, 1]);
    expect(await places()).toEqual(['other.js:5', `${FILE}:5`].sort());
    expect(output).toMatch(/push of b is blocked.*push of c is blocked.*git switch|push of c is blocked/s);
  });

  test('hold a block although another of them breaks down under onError: warn', async () => {
    const { box, push, publish } = await twoRemotes({ review: [BLOCK] });
    box.configure({ onError: 'warn' });
    box.git('checkout', '-qb', 'broken');
    box.seed({ '.reviewgaterc.json': '{' });
    publish('origin', 'broken');
    box.seed({ 'a.js': 'a\n' });
    box.git('checkout', '-q', 'main');
    box.seed({ [FILE]: BUGGY });
    for (const refs of [
      ['main', 'broken'],
      ['broken:a', 'main:b'],
    ]) {
      const { code, output } = await push('origin', ...refs);
      expect(code, output).toBe(1);
      expect(output).toContain(BUG.title);
    }
  });
});

test('git processes grow neither with commits, merges and finds, nor with tags and branches', async () => {
  const count = async (size) => {
    const { box, push, publish, runs } = await twoRemotes();
    const each = (make) => Array.from({ length: size }, (_, at) => make(at)).flat();
    importCommits(
      box,
      each((at) => [
        { ref: 'refs/heads/up', from: at === 0 ? 'main' : undefined, files: { [`test/${at}.key`]: KEY } },
        { ref: `refs/tags/v${at}`, from: 2 * at },
      ]),
    );
    publish('origin', 'up', ...each((at) => `v${at}:refs/heads/v${at}`));
    // Unpublished branches, each on its own base and with a merge. They change no file, so no model is due.
    importCommits(
      box,
      each((at) => [
        { ref: `refs/heads/b${at}`, from: `refs/tags/v${at}` },
        { ref: `refs/heads/b${at}`, merge: 'refs/heads/main' },
      ]),
    );
    const calls = watchGit(box);
    const { code, output } = await push('second', '--mirror');
    const started = calls().length;
    expect([code, (await runs()).length], output).toEqual([0, 1]);
    expect(output).toContain(`${size} test keys`);
    return started;
  };
  expect(await count(25)).toBe(await count(2));
});
