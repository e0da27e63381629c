// Every way in gives the same answer: a block cannot be got round, and a pass is not paid for again.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUG, BUGGY, FILE, FIX, FIXED, raises } from '../support/cart.mjs';
import { APPLY, AS_AGENT, addRemote, idIn, NO_CHALLENGE, stillBuggy } from '../support/fixing.mjs';
import { cartWithBug } from '../support/in-process.mjs';

const SKIP = ['--no-verify'];
const dismiss = (box, id, ...args) =>
  box.reviewgate(['dismiss', id, ...(args.length > 0 ? args : ['--reason', 'Meant.'])]);
function expectBlock({ code, output }, title = BUG.title) {
  expect(output).toContain(title);
  expect(code).toBe(1);
}

async function published(script, config = {}) {
  const { box, critic } = await cartWithBug(script, { ...NO_CHALLENGE, ...config });
  const push = addRemote(box);
  await push();
  return { box, critic, push };
}

describe("a pass by the author's own family", () => {
  async function passedByKin(config) {
    const found = await published({ review: [BLOCK] }, config);
    found.box.model('kin', { review: [APPROVE] }, { family: 'anthropic' });
    expect((await found.box.reviewgate(['run', '--reviewer', 'kin', '--author', 'human'])).code).toBe(0);
    return found;
  }

  test('does not carry a change that the commit hook blocked', async () => {
    const { box, critic, push } = await passedByKin({ author: 'claude' });
    expectBlock(await box.commit());
    await box.commit(SKIP);
    expectBlock(await push());
    expect(critic.calls()).toHaveLength(1);
  });

  test('does not count once a trailer names the author', async () => {
    const { box, push } = await passedByKin();
    await box.commit([...SKIP, '-m', 'Co-authored-by: Claude <noreply@anthropic.com>']);
    expectBlock(await push());
  });

  test('does not count if the commit hook saw who wrote it, and could not review', async () => {
    const { box, push } = await passedByKin({ onError: 'warn' });
    box.model('critic', { review: [{ stderr: 'out of order', exit: 1 }] });
    expect((await box.commit([], AS_AGENT)).code).toBe(0);
    box.model('critic', { review: [BLOCK] });
    expectBlock(await push());
  });

  test('counts when only the pusher is of that family', async () => {
    const { box, critic, push } = await passedByKin();
    await box.commit(SKIP);
    expect([(await push(['main'], AS_AGENT)).code, critic.calls()]).toEqual([0, []]);
  });
});

describe('a dismissal', () => {
  test.each([
    ['the finding is raised', BUGGY],
    ['the reviewer is told to leave it out', `${BUGGY}// More.\n`],
  ])('is named by each pass, and blocks the push once undone, when %s', async (_, text) => {
    const { box, push } = await published({ review: [BLOCK, APPROVE] });
    const id = idIn((await box.commit()).output);
    await dismiss(box, id);
    box.stage({ [FILE]: text });
    const named = { code: 0, output: expect.stringMatching(/Set aside as dismissed: P1 .*Total throws/) };
    expect(await box.commit()).toMatchObject(named);
    expect(await push(['--dry-run', 'main'])).toMatchObject(named);
    await dismiss(box, id, '--undo');
    rmSync(box.path('.git/reviewgate/cache'), { recursive: true });
    expectBlock(await push());
  });

  const other = {
    ...BUG,
    category: 'security',
    title: 'A huge cart exhausts the memory',
    detail: 'total takes a cart of any size.',
  };
  test.each([
    ['in a new review', {}, [raises(other)]],
    ["in an agent's re-review", AS_AGENT, [raises(other)]],
    ['beside the dismissed one', {}, [raises(BUG, other)]],
  ])('does not hide another defect on its line, %s, and is named', async (_, who, later) => {
    const { box } = await cartWithBug({ review: [BLOCK, ...later] }, NO_CHALLENGE);
    const id = idIn((await box.commit([], who)).output);
    await dismiss(box, id);
    box.stage({ [FILE]: `${BUGGY}// More.\n` });
    const blocked = await box.commit([], who);
    expectBlock(blocked, other.title);
    expect(blocked.output).toContain(`${id} "${BUG.title}" is dismissed on the same lines`);
  });
});

test('a refuted finding blocks once the challenge is switched off, with no new call', async () => {
  const challenge = [
    { reply: { outcome: 'refuted', reason: 'The limit guards it.', file: FILE, quote: 'export const limit = 10;' } },
  ];
  const { box, critic } = await cartWithBug({ review: [BLOCK], challenge });
  expect((await box.json(['run'])).report.verdict).toBe('CONCERNS');
  box.configure(NO_CHALLENGE);
  expectBlock(await box.commit());
  expect(critic.calls()).toHaveLength(2);
});

describe('with onError "warn"', () => {
  const KEYLESS = {
    reviewers: ['api', 'critic'],
    models: { api: { baseUrl: 'http://127.0.0.1:9/v1', model: 'm', apiKeyEnv: 'UNSET_KEY' } },
  };
  const BREAKDOWNS = {
    "the first reviewer's key is unset": (box) => box.configure(KEYLESS),
    'there is no writable temp folder': (box) =>
      Object.assign(box.env, { TMPDIR: join(box.path(FILE), 'no'), XDG_CACHE_HOME: join(box.path(FILE), 'no') }),
  };

  test.each(Object.keys(BREAKDOWNS))('every hook passes with the warning when %s', async (cause) => {
    const { box, push } = await published({ review: [BLOCK] });
    BREAKDOWNS[cause](box);
    expect((await box.commit()).code).toBe(1);
    box.configure({ onError: 'warn' });
    expect((await box.reviewgate(['run'])).code).toBeGreaterThan(1);
    const event = JSON.stringify({ cwd: box.dir, tool_input: { command: 'git commit -m x' } });
    for (const hook of [() => box.reviewgate(['hook', 'gemini-tool'], { input: event }), () => box.commit(), push])
      expect(await hook()).toMatchObject({ code: 0, output: expect.stringContaining('UNREVIEWED') });
  });

  test('a block still holds with the key unset, also with a file added, and can be dismissed', async () => {
    const { box } = await cartWithBug({ review: [BLOCK] }, { ...NO_CHALLENGE, onError: 'warn' });
    const id = idIn((await box.commit()).output);
    box.configure(KEYLESS);
    expectBlock(await box.commit());
    box.stage({ 'more.js': 'more\n' });
    expectBlock(await box.commit());
    expect((await dismiss(box, id)).code).toBe(0);
  });

  test('a fix that breaks down lets no blocked change through', async () => {
    const config = { ...APPLY, onError: 'warn', models: KEYLESS.models, fix: { mode: 'apply', fixer: 'api' } };
    const { box } = await cartWithBug({ review: [BLOCK] }, config);
    const blocked = await box.commit();
    expectBlock(blocked);
    expect(blocked.output).toContain('cannot edit files');
  });
});

describe('what only a person may do', () => {
  test.each([
    ['that needs a yes', { ...FIX, write: { ...FIX.write, 'other.js': 'more\n' } }, 1, BUGGY],
    ['that does not', FIX, 0, FIXED],
  ])("an agent's `apply` of a fix %s", async (_, fix, code, text) => {
    const { box } = await cartWithBug({ review: [BLOCK, APPROVE], fix: [fix] }, { ...APPLY, fix: { mode: 'propose' } });
    await box.commit();
    const applied = await box.reviewgate(['apply'], AS_AGENT);
    expect([applied.code, box.read(FILE), /ask the person/.test(applied.output)]).toEqual([code, text, code === 1]);
    expect([(await box.reviewgate(['apply'])).code, box.read(FILE)]).toEqual([0, FIXED]);
  });

  test.each([
    ['ignore', { '.reviewgaterc': '{ "ignore": ["src"] }' }],
    ['.gitattributes', { '.gitattributes': '*.js linguist-generated\n' }],
  ])("an agent's `install` does not accept %s", async (key, files) => {
    const { box } = await cartWithBug({ review: [BLOCK] }, NO_CHALLENGE);
    box.write(files);
    const { code, output } = await box.reviewgate(['install'], AS_AGENT);
    expect([code, output]).toEqual([3, expect.stringMatching(new RegExp(`\\(${key}\\).\nOnly a person`))]);
    expectBlock(await box.commit([], AS_AGENT));
    await box.reviewgate(['install']);
    expect((await box.reviewgate(['install'], AS_AGENT)).code).toBe(0);
    expect((await box.commit()).code).toBe(0);
  });

  test("an agent's `install` accepts a stricter config, and never a stranger's command", async () => {
    const { box } = await cartWithBug({ review: [raises({ ...BUG, severity: 'P2' })] }, NO_CHALLENGE);
    box.write({ '.reviewgaterc': '{ "blockOn": "P2" }' });
    expect((await box.reviewgate(['install'], AS_AGENT)).code).toBe(0);
    expectBlock(await box.commit());
    box.seed({ '.reviewgaterc': '{ "checks": ["exit 1"] }' });
    expect((await box.reviewgate(['install'], AS_AGENT)).output).toContain('(checks)');
    box.stage({ [FILE]: FIXED });
    expect((await box.commit()).output).toContain('ignored checks');
  });
});

describe('a block holds', () => {
  test('when the push is reviewed again in pieces', async () => {
    const { box, push } = await published({ review: [BLOCK, APPROVE] });
    const pieces = [
      box.seed({ [FILE]: BUGGY }),
      box.seed({ [FILE]: `${BUGGY}// More.\n` }),
      box.seed({ 'more.js': 'more\n' }),
    ];
    expectBlock(await push());
    for (const commit of pieces) expect((await box.reviewgate(['run', '--commit', commit])).code).toBe(0);
    expectBlock(await push());
    rmSync(box.path('.git/reviewgate/cache'), { recursive: true });
    expectBlock(await push());
  });

  test('after --no-cache, when its review was incomplete', async () => {
    const down = { when: 'lastValue', stderr: 'out of order', exit: 1 };
    const { box, push } = await published({ review: [BLOCK, down] }, { limits: { packetBytes: 20000 } });
    box.stage({ 'big.js': `${'const value = compute(1);\n'.repeat(900)}const lastValue = 1;\n` });
    expect((await box.commit()).output).toContain('review incomplete');
    box.model('critic', { review: [APPROVE] });
    expect(await box.reviewgate(['run', '--no-cache'])).toMatchObject({
      code: 0,
      output: expect.stringContaining('hooks keep to it'),
    });
    expectBlock(await box.commit());
    await box.commit(SKIP);
    expectBlock(await push());
  });

  test("past an agent's cap, with a watcher or a run on one path", async () => {
    const { box, critic } = await cartWithBug(
      { review: [BLOCK, APPROVE] },
      { ...NO_CHALLENGE, maxCycles: 1, watch: { quietSeconds: 0 } },
    );
    await box.commit([], AS_AGENT);
    box.stage({ [FILE]: stillBuggy('x').text });
    const stop = new AbortController();
    const watch = box.begin(['watch'], { signal: stop.signal });
    await vi
      .waitFor(() => expect(watch.seen.output).toContain('The cap was reached'), 60_000)
      .finally(() => stop.abort());
    await watch.done;
    expectBlock(await box.reviewgate(['run', '--', FILE], AS_AGENT));
    expectBlock(await box.commit([], AS_AGENT));
    expect(critic.calls()).toHaveLength(1);
  });

  test('when the cure that passed is left out', async () => {
    const resolves = { reply: { ...APPROVE.reply, resolved: ['$OPEN_IDS'] } };
    const { box, push } = await published({ review: [BLOCK, resolves] });
    await box.commit();
    box.stage({ 'guard.js': 'guard\n' });
    expect((await box.reviewgate(['run'])).code).toBe(0);
    box.git('rm', '-qf', 'guard.js');
    await box.commit(SKIP);
    expectBlock(await push());
  });
});

test.each([
  ['reset --soft', (box) => box.git('reset', '-q', '--soft', 'HEAD~2')],
  [
    'merge --squash',
    (box) => [box.git('switch', '-qc', 'trunk', 'HEAD~2'), box.git('merge', '-q', '--squash', 'main')],
  ],
])('two commits that passed cost no third call after %s, and the checks still run', async (_, squash) => {
  const { box, critic } = await cartWithBug({ review: [APPROVE] });
  await box.commit();
  box.stage({ [FILE]: FIXED, 'yarn.lock': '# lock\n' });
  await box.commit();
  squash(box);
  box.configure({ checks: ['exit 1'] });
  expectBlock(await box.commit(), 'Check failed');
  box.configure({ checks: [] });
  expect(await box.commit()).toMatchObject({ code: 0, output: expect.stringContaining('already passed') });
  expect(critic.calls()).toHaveLength(2);
  box.stage({ [FILE]: BEFORE });
  await box.commit();
  expect(critic.calls(), 'taking it back is a new step').toHaveLength(3);
});
