import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { githubToken } from '../checks/support.js';
import { findsBugs, withRemote } from '../support/background.mjs';
import { APPROVE } from '../support/cart.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

/** Jobs stay in the queue until `work` runs a worker, in this process. */
async function clone(config, script = findsBugs) {
  const box = new InProcessSandbox();
  const critic = box.model('critic', script);
  const steps = await withRemote(box, config);
  const work = (options) => box.reviewgate(['hook', 'worker', box.path('.git/reviewgate')], options);
  return { box, critic, work, prompts: () => critic.calls().map(({ prompt }) => prompt), ...steps };
}

describe('the commit', () => {
  test('goes on with no call, and the push uses the verdict', async () => {
    const { commit, push, work, states, prompts } = await clone();
    const { code, output } = await commit({ 'a.js': 'one();\n', 'yarn.lock': '# lock\n' });
    expect([code, prompts().length]).toEqual([0, 0]);
    expect(output).toContain('The review runs in the background');
    await work();
    expect(await states()).toEqual([0, 'passed']);
    expect((await push()).output).toContain('already passed');
    expect([prompts().length, await states()]).toEqual([1, [0]]);
  });

  test('is still stopped by a secret, and queues nothing', async () => {
    const { commit, work, prompts } = await clone();
    expect((await commit({ 'a.js': `use('${githubToken()}');\n` })).code).toBe(1);
    await work();
    expect(prompts()).toEqual([]);
  });

  test('waits, and says why, with no pre-push hook', async () => {
    const { box, commit } = await clone();
    rmSync(box.path('.git/hooks/pre-push'));
    const { code, output } = await commit({ 'a.js': 'BUG();\n' });
    expect(code).toBe(1);
    expect(output).toContain('no pre-push hook of reviewgate is active');
  });

  test('waits again after --no-background, and an agent cannot choose the mode', async () => {
    const { box, commit } = await clone({ background: true });
    await box.reviewgate(['install', '--no-background']);
    expect((await box.reviewgate(['install', '--background'], { env: { CLAUDECODE: '1' } })).code).toBe(2);
    expect((await commit({ 'a.js': 'BUG();\n' })).code).toBe(1);
  });
});

describe('the worker', () => {
  test('reads a pile in one call, and nothing that has passed a second time', async () => {
    const { commit, push, work, states, prompts } = await clone();
    await commit({ 'a.js': `first();\n${'\n'.repeat(40)}`, 'logo.png': Buffer.alloc(100) });
    await work();
    for (const text of ['two', 'three', 'four']) await commit({ 'a.js': `first();\n${'\n'.repeat(40)}${text}();\n` });
    await work();
    expect([await states(), (await push()).code]).toEqual([[0, 'passed', 'passed', 'passed', 'passed'], 0]);
    expect(prompts().map((prompt) => prompt.match(/\+\w+\(\);/g))).toEqual([['+first();'], ['+four();']]);
  });

  test('pays nothing for a rewording, a rebase or the same change in another worktree, and little for an amend', async () => {
    const { box, commit, push, work, prompts } = await clone();
    await commit({ 'a.js': 'one();\n' });
    await work();
    await box.commit(['--amend']);
    box.git('worktree', 'add', '-q', '-b', 'other', '../other', 'origin/main');
    box.write({ '../other/a.js': 'one();\n' });
    await box.commit(['-a'], { cwd: '../other' });
    await work();
    expect(prompts().length).toBe(1);

    await commit({ 'b.js': 'two();\n' }, { args: ['--amend'] });
    const upstream = box.git('commit-tree', 'origin/main^{tree}', '-p', 'origin/main', '-m', 'upstream');
    box.git('push', '-q', '--no-verify', 'origin', `${upstream}:main`);
    box.git('rebase', '-q', 'origin/main');
    await work();
    expect((await push()).code).toBe(0);
    expect(prompts().map((prompt) => prompt.match(/\+\w+\(\);/g))).toEqual([['+one();'], ['+two();']]);
  });

  test.each([
    ['a new commit', []],
    ['an amend', ['--amend']],
  ])('re-reviews the open findings after %s, which mends the block', async (_name, args) => {
    const { commit, push, work, states, prompts } = await clone();
    await commit({ 'a.js': 'BUG();\n', 'b.js': 'fine();\n' });
    await work();
    expect([await states(), (await push()).code]).toEqual([[1, 'blocked'], 1]);
    await commit({ 'a.js': 'mended();\n' }, { args });
    await work();
    expect(prompts()[1]).toContain('It throws in a.js');
    expect(prompts()[1]).not.toContain('fine();');
    expect((await states()).filter((state) => state !== 'passed')).toEqual([0]);
    expect([(await push()).code, prompts().length]).toEqual([0, 2]);
  });

  test('taking a mend back past the hook brings its block back, with no second opinion', async () => {
    const { box, commit, push, work, prompts } = await clone();
    await commit({ 'b.js': 'one();\n' });
    await work();
    for (const text of ['BUG();\n', 'mended();\n']) {
      await commit({ 'a.js': text });
      await work();
    }
    box.seed({ 'a.js': 'BUG();\n' });
    expect([(await push()).code, prompts().length]).toEqual([1, 3]);
  });

  test('a mend does not let the blocked commit out alone, and a dismissal does', async () => {
    const { box, commit, work } = await clone();
    await commit({ 'a.js': 'BUG();\n' });
    await work();
    const [{ id }] = (await box.json(['status'])).report.commits[0].findings;
    await commit({ 'a.js': 'mended();\n' });
    await work();
    const pushFirst = async () => (await box.exec(['git', 'push', 'origin', 'HEAD^:main'])).code;
    expect(await pushFirst()).toBe(1);
    await box.reviewgate(['dismiss', id, '--reason', 'It is meant to.']);
    expect(await pushFirst()).toBe(0);
  });

  test('takes a family that may review the whole pile, or else splits it', async () => {
    for (const [names, expected] of [
      [
        ['anthropic', 'openai', 'third'],
        [0, 0, 1],
      ],
      [
        ['anthropic', 'openai'],
        [1, 1],
      ],
    ]) {
      const box = new InProcessSandbox();
      const models = names.map((name) => box.model(name, findsBugs));
      const { commit, states } = await withRemote(box);
      await commit({ 'a.js': 'byClaude();\n' }, { env: { CLAUDECODE: '1' } });
      await commit({ 'b.js': 'byCodex();\n' }, { env: { CODEX_THREAD_ID: '1' } });
      expect(await states('--wait')).toEqual([0, 'passed', 'passed']);
      expect(models.map((model) => model.calls().length)).toEqual(expected);
      expect(models[0].calls().some(({ prompt }) => prompt.includes('+byClaude'))).toBe(false);
    }
  });

  test("keeps each job's config, and the push keeps to its block", async () => {
    const { box, commit, push, work, prompts } = await clone({}, () => APPROVE);
    const strict = box.model('strict', findsBugs);
    await commit({ 'a.js': 'one();\n' });
    await commit({ 'b.js': 'BUG();\n' }, { env: { REVIEWGATE_REVIEWER: 'strict' } });
    box.configure({ reviewers: ['critic'], blockOn: 'P1' });
    await work();
    expect([(await push()).code, prompts().length, strict.calls().length]).toEqual([1, 1, 1]);
  });

  test('does not judge a blocked commit under a config that a later one brings', async () => {
    const { commit, push, work } = await clone();
    await commit({ 'a.js': 'BUG();\n' });
    await work();
    await commit({ '.reviewgaterc': '{ "blockOn": "P0", "ignore": ["a.js"] }' });
    await commit({ 'b.js': 'two();\n' });
    await work();
    expect((await push()).code).toBe(1);
  });

  test('leaves a commit that skipped the hook to the push, and an attempt that git gave up to nobody', async () => {
    const { box, commit, push, work, states, prompts } = await clone();
    box.seed({ 'a.js': 'BUG();\n' });
    box.write({ '.git/hooks/commit-msg': '#!/bin/sh\nexit 1\n' }, 0o755);
    await commit({ 'b.js': 'abandoned();\n' });
    rmSync(box.path('.git/hooks/commit-msg'));
    await commit({ 'b.js': 'two();\n' });
    await work();
    expect([await states(), prompts().length, (await push()).code]).toEqual([[0, 'unread', 'passed'], 1, 1]);
  });

  test('runs the checks, and reads a commit that they stopped once a later one passes them', async () => {
    const { commit, push, work, states, prompts } = await clone({ checks: ['! grep -q broken b.js'] });
    expect((await commit({ 'a.js': 'one();\n', 'b.js': 'broken();\n' })).code).toBe(0);
    await work();
    expect([await states(), (await push()).code, prompts().length]).toEqual([[1, 'blocked'], 1, 0]);
    await commit({ 'b.js': 'two();\n' });
    await work();
    expect([await states(), prompts().length]).toEqual([[0, 'passed', 'passed'], 1]);
  });

  test('splits a pile that is too large for one review', async () => {
    const { commit, states } = await clone({ limits: { packetBytes: 16_000, maxPackets: 1 } });
    for (const name of ['c', 'd', 'e']) await commit({ [`${name}.js`]: `${name}(1234567890);\n`.repeat(300) });
    expect(await states('--wait')).toEqual([0, 'passed', 'passed', 'passed']);
  });

  test.each(['block', 'warn'])('a review that fails is no pass, with onError %s', async (onError) => {
    let step = { stderr: 'out of order', exit: 1 };
    const { commit, push, work, states, prompts } = await clone({ onError }, () => step);
    await commit({ 'a.js': 'one();\n' });
    await work();
    expect(await states()).toEqual([3, 'failed']);
    await commit({ 'a.js': 'one();\n' }, { args: ['--amend'] });
    const before = prompts().length;
    if (onError === 'block') expect([(await push()).code, prompts().length]).toEqual([1, 2 * before]);
    step = APPROVE;
    expect(await states('--wait')).toEqual([0, 'passed']);
  });
});

describe('the result', () => {
  test('is told at the next commit, once, even if that commit leaves it open', async () => {
    const { box, commit, work, states } = await clone();
    await commit({ 'a.js': 'BUG();\n' });
    await work();
    expect((await commit({ 'b.js': 'two();\n' })).output).toMatch(/BLOCK for commit \w+.*\n +P1 a.js:1 It throws/);
    await work();
    expect((await commit({ 'b.js': 'three();\n' })).output).not.toContain('It throws');
    expect(await states()).toEqual([1, 'blocked', 'passed', 'unread']);
    expect((await box.reviewgate(['status'])).stdout).toMatch(/It throws in a.js.*reviewgate run --fix --range/s);
  });

  test('sends an agent back at its Stop hook, once', async () => {
    const { box, commit, work } = await clone();
    await commit({ 'a.js': 'BUG();\n' }, { env: { CLAUDECODE: '1' } });
    await work();
    const stop = async () => (await box.reviewgate(['hook', 'claude-stop'], { input: '{"session_id":"s"}' })).stdout;
    expect(JSON.parse(await stop())).toEqual({ decision: 'block', reason: expect.stringContaining('It throws') });
    expect(await stop()).toBe('');
  });

  test("reaches the desktop if it needs acting on, with the model's words as text", async () => {
    const hostile = ({ prompt }) => {
      const step = structuredClone(findsBugs({ prompt }));
      for (const finding of step.reply.findings) finding.title = '<b>$(id)</b>';
      return step;
    };
    const { box, commit, work } = await clone({}, hostile);
    box.write({ [join(box.bin, 'notify-send')]: '#!/bin/sh\nprintf "%s\\n" "$5" >>"$HOME/shown"\n' }, 0o755);
    for (const text of ['one();\n', 'BUG();\n']) {
      await commit({ 'a.js': text });
      await work();
    }
    expect(box.read('../home/shown')).toMatch(/^P1 a.js:1 &#60;b&#62;\$\(id\)[^\n]*\n$/);
  });

  test('has a command that fixes, which starts from that verdict', async () => {
    const fixes = (call) =>
      call.role === 'fix' ? { write: { 'a.js': 'mended();\n' }, reply: 'Done.' } : findsBugs(call);
    const { box, critic, commit, work, states } = await clone({ fix: { fixer: 'critic' } }, fixes);
    await commit({ 'b.js': 'one();\n' });
    await work();
    await commit({ 'a.js': 'BUG();\n' });
    await work();
    const [, command] = /reviewgate (run --fix.*)/.exec((await box.reviewgate(['status'])).stdout);
    expect((await box.reviewgate(command.split(' '))).code).toBe(0);
    await box.commit(['-a']);
    expect(await states('--wait')).toEqual([0, 'passed', 'passed', 'passed']);
    expect(critic.calls().map(({ role }) => role)).toEqual(['review', 'review', 'fix', 'review']);
  });
});
