import { describe, expect, test } from 'vitest';
import { APPROVE, BLOCK, BUG, BUGGY, FILE, FIXED, raises } from '../../support/cart.mjs';
import { cartWithBug } from '../../support/in-process.mjs';

const FAILS = { stderr: 'out of order', exit: 1 };

describe('gemini-tool', () => {
  const before = (box, command, { env = {}, ...rest } = {}) =>
    box.reviewgate(['hook', 'gemini-tool'], {
      input: JSON.stringify({ cwd: box.dir, tool_name: 'run_shell_command', tool_input: { command, ...rest } }),
      env,
    });

  test('stops what would be committed, counts attempts, and passes the fix without touching the index', async () => {
    const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE] });
    box.git('reset', '-q');
    box.model('kin', { review: [APPROVE] }, { family: 'google' });
    box.configure({ reviewers: ['kin', 'critic'] });
    for (const attempt of [1, 2]) {
      const { code, stdout, stderr } = await before(box, 'git add cart.js && git commit -m x', { dir_path: 'src' });
      expect([code, stdout]).toEqual([2, '']);
      expect(stderr).toMatch(/^BLOCK.*gemini → critic.*Total throws on an empty cart/s);
      expect(stderr).toContain(`attempt ${attempt} of 3`);
    }
    box.write({ [FILE]: FIXED });
    const { code, stdout } = await before(box, 'REVIEWGATE_SUMMARY="Sums the prices" git commit -am x');
    expect([code, JSON.parse(stdout).systemMessage]).toEqual([0, expect.stringContaining('APPROVE')]);
    expect(critic.calls('review').map(({ prompt }) => prompt.includes('Sums the prices'))).toEqual([false, true]);
    expect(box.git('status', '--porcelain')).toBe(` M ${FILE}`);
  });

  test('judges under the committed config, and reviews again when the file moves on meanwhile', async () => {
    const { box } = await cartWithBug({});
    box.write({ [FILE]: FIXED, '.reviewgaterc': '{ "blockOn": "P0" }' });
    box.model('critic', { review: [{ ...APPROVE, write: { [box.path(FILE)]: BUGGY } }, BLOCK] });
    const { code, stderr } = await before(box, 'git add -A && git commit -m x');
    expect(stderr).toContain(BUG.title);
    expect(code).toBe(2);
  });

  test('stops a push of a commit that never passed, until the same command mends it', async () => {
    const { box } = await cartWithBug({ review: [BLOCK, APPROVE] });
    box.git('commit', '--no-verify', '-m', 'unread');
    const blocked = await before(box, 'git push origin main');
    expect(blocked.stderr).toMatch(/push of main.*Total throws/s);
    expect(blocked.code).toBe(2);
    box.write({ [FILE]: FIXED });
    const mended = await before(box, 'git commit -a --amend --no-edit && git push origin main');
    expect(mended.code, mended.output).toBe(0);
  });

  test('a failure stops the command unless onError is "warn"; a command that cannot be foreseen always stops', async () => {
    const { box } = await cartWithBug({ review: [FAILS] });
    const garbled = () => box.reviewgate(['hook', 'gemini-tool'], { input: '{' });
    for (const { code, stderr } of [await before(box, 'git commit -m x'), await garbled()]) {
      expect(stderr).toMatch(/NOT REVIEWED.*Stop and ask the person/s);
      expect(code).toBe(2);
    }
    box.configure({ onError: 'warn' });
    for (const { code, stdout } of [await before(box, 'git commit -m x'), await garbled()]) {
      expect([code, JSON.parse(stdout).systemMessage]).toEqual([0, expect.stringContaining('UNREVIEWED')]);
    }
    const { code, stderr } = await before(box, `sed -i s/a/b/ ${FILE} && git commit -am x`);
    expect(stderr).toMatch(/`sed -i .*as its own command/s);
    expect(code).toBe(2);
  });

  test('says nothing about other commands, and records a skip only for a commit', async () => {
    const { box, critic } = await cartWithBug({ review: [BLOCK] });
    expect(await before(box, 'git status', { env: { REVIEWGATE: '0' } })).toMatchObject({ code: 0, output: '' });
    const { code, stderr } = await before(box, 'make && REVIEWGATE=0 git commit -m x');
    expect([code, stderr]).toEqual([0, 'reviewgate: gemini-tool skipped (REVIEWGATE=0)\n']);
    expect(box.read('.git/reviewgate/skips.log').trim().split('\n')).toHaveLength(1);
    expect(critic.calls()).toEqual([]);
  });
});

describe('the Stop hooks', () => {
  async function stop(box, { agent = 'claude', again = false, cwd = box.dir, env = {} } = {}) {
    const input = JSON.stringify({ session_id: 'one', cwd, stop_hook_active: again });
    const { code, stdout, output } = await box.reviewgate(['hook', `${agent}-stop`], { input, env });
    expect(code, output).toBe(0);
    return JSON.parse(stdout || '{}');
  }

  test.each(['claude', 'codex'])('send %s back with the findings, and at the cap tell the person', async (agent) => {
    const { box, critic } = await cartWithBug({ review: [BLOCK] });
    box.git('reset', '-q');
    for (const again of [false, true]) {
      const { decision, reason } = await stop(box, { agent, again });
      expect([decision, reason]).toEqual(['block', expect.stringContaining(BUG.title)]);
      expect(reason).toContain(`${agent} → critic`);
    }
    for (const again of [true, false]) {
      expect(await stop(box, { agent, again })).toEqual({ systemMessage: expect.stringContaining(BUG.title) });
    }
    expect(critic.calls('review')).toHaveLength(1);
  });

  test('the cap holds when each attempt is at other files', async () => {
    const step = (file) => ({ ...raises({ ...BUG, file }), when: file });
    const { box } = await cartWithBug({ review: [step('src/moved.js'), BLOCK] }, { maxCycles: 2 });
    expect((await stop(box)).decision).toBe('block');
    box.git('checkout', 'HEAD', FILE);
    box.write({ 'src/moved.js': BUGGY });
    expect(await stop(box, { again: true })).toEqual({ systemMessage: expect.stringContaining('src/moved.js') });
  });

  test('a failed reviewer or a broken config is told to the person, and never sends the agent back', async () => {
    const { box } = await cartWithBug({ review: [FAILS] });
    expect(await stop(box)).toEqual({ systemMessage: expect.stringMatching(/NOT REVIEWED.*out of order/s) });
    box.configure({ maxCycles: 'many' });
    expect(await stop(box)).toEqual({ systemMessage: expect.stringMatching(/NOT REVIEWED.*maxCycles/s) });
  });

  test("say nothing in the gate's own models, outside a repository, or about work that has passed before", async () => {
    const { box, critic } = await cartWithBug({ review: [APPROVE] });
    expect(await stop(box, { env: { REVIEWGATE_ROLE: 'fix' } })).toEqual({});
    expect(await stop(box, { cwd: box.home })).toEqual({});
    expect(critic.calls()).toEqual([]);
    expect(await stop(box)).toEqual({ systemMessage: expect.stringContaining('APPROVE') });
    expect(await stop(box)).toEqual({});
  });
});
