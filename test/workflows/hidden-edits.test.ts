// An edit that is read in a commit of its own must not be lost in a file that a larger change skips or samples.
import { describe, expect, test } from 'vitest';
import { findsBugs, withRemote } from '../support/background.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

const THEIRS = 'vendor/example.org/lib/a.go';
const VENDORED = {
  'go.mod': 'module app\nrequire example.org/lib v1.0.0\n',
  'go.sum': 'example.org/lib v1.0.0 h1:a=\nexample.org/lib v1.0.0/go.mod h1:b=\n',
  'vendor/modules.txt': '# example.org/lib v1.0.0\n## explicit\nexample.org/lib\n',
  [THEIRS]: 'package lib\n',
  'vendor/example.org/lib/b.go': 'BUG();\n',
};
const rows = Array.from({ length: 6000 }, (_, row) => `${row},item ${row},${row * 7}\n`);
const KINDS = {
  'vendored code': [VENDORED, { [THEIRS]: 'package lib\nBUG();\n' }],
  'a large table': [{ 'items.csv': rows.join('') }, { 'items.csv': rows.with(1234, 'BUG();,item,1\n').join('') }],
};

async function clone(installArguments) {
  const box = new InProcessSandbox();
  const critic = box.model('critic', findsBugs);
  return { box, critic, ...(await withRemote(box, {}, installArguments)) };
}

describe.each(Object.entries(KINDS))('a hand edit to %s', (_, [brought, edit]) => {
  test('is read when it piles up with the commit that brought the file', async () => {
    const { commit, push } = await clone(['--background']);
    for (const files of [{ 'a.js': 'one();\n' }, brought, edit, { 'b.js': 'two();\n' }]) await commit(files);
    const { code, output } = await push();
    expect([code, output.includes(Object.keys(edit)[0]), output.includes('b.go')]).toEqual([1, true, false]);
  });

  test('is read when a merge follows it', async () => {
    const { box, push } = await clone([]);
    box.git('switch', '-qc', 'side');
    box.seed({ 'b.js': 'two();\n' });
    box.git('switch', '-q', 'main');
    for (const files of [brought, edit]) box.seed(files);
    box.git('merge', '-q', '--no-edit', '--no-verify', 'side');
    expect((await push()).code).toBe(1);
  });

  test('stops the push no more once a later commit has mended it, nor does another bug', async () => {
    const { box, push } = await clone([]);
    const [[path, text]] = Object.entries(edit);
    for (const files of [{ ...brought, 'a.js': 'BUG();\n' }, edit]) box.seed(files);
    expect((await push()).code).toBe(1);
    box.seed({ [path]: brought[path], 'a.js': 'fine();\n' });
    box.seed({ [path]: text.replace('BUG', 'fine') });
    const { code, output } = await push();
    expect(code, output).toBe(0);
  });

  test('is fixed by the command that the push prints', async () => {
    const { box, push } = await clone([]);
    const [[path, text]] = Object.entries(edit);
    const fixed = text.replace('BUG', 'fine');
    box.model('critic', (call) => (call.role === 'fix' ? { write: { [path]: fixed } } : findsBugs(call)));
    for (const files of [brought, edit]) box.seed(files);
    const [, command] = /Fix it: reviewgate (.*)/.exec((await push()).output);
    const { code, output } = await box.reviewgate(command.split(' '));
    expect([code, box.read(path) === fixed], output).toEqual([0, true]);
  });

  test('is read when it is amended into that commit', async () => {
    const { box, commit } = await clone([]);
    expect((await commit(brought)).code).toBe(0);
    box.stage(edit);
    expect((await box.commit(['--amend'])).code).toBe(1);
  });

  test('stays blocked when it is squashed into that commit past the hook', async () => {
    const { box, critic, commit, push } = await clone([]);
    box.seed(brought);
    expect((await commit(edit)).code).toBe(1);
    const calls = critic.calls().length;
    box.git('commit', '--no-verify', '--amend', '-m', 'both');
    expect([(await push()).code, critic.calls().length]).toEqual([1, calls]);
  });
});

test('an edit that only takes lines out of vendored code is read', async () => {
  const { box, critic, push } = await clone([]);
  for (const files of [{ ...VENDORED, [THEIRS]: 'package lib\ncheck()\n' }, { [THEIRS]: 'package lib\n' }])
    box.seed(files);
  await push();
  expect(critic.calls()[0].prompt).toContain('-check()');
});

test('commits that only bring and update vendored code still share a review', async () => {
  const { critic, commit, push } = await clone(['--background']);
  const updated = Object.entries(VENDORED).map(([path, text]) => [path, `${text.replaceAll('1.0.0', '1.1.0')}\n`]);
  for (const files of [VENDORED, Object.fromEntries(updated)]) await commit(files);
  expect([(await push()).code, critic.calls().length]).toEqual([0, 1]);
});

test('vendored code that passed is still vendored at the push, after the policy has changed', async () => {
  const { box, critic, commit, push } = await clone([]);
  await commit(VENDORED);
  box.configure({ ignore: ['other/'] });
  expect([(await push()).code, critic.calls().length]).toEqual([0, 1]);
});
