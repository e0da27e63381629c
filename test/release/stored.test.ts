// Today's build opens what the release stored. Only cache/ may be lost, so no test counts on a cached review.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { APPROVE, AS_AGENT, CART, expectExit, FIRST, FIXED_CART, PLAN, SHARE, TAX } from './machine.mjs';
import { thaw } from './thaw.mjs';

/** A record that cannot be read is passed over with a line on stderr, so that has to be empty. */
async function print(box, ...args) {
  const { code, stdout, stderr } = await box.reviewgate(args);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout;
}

const printJson = async (box, ...args) => JSON.parse(await print(box, ...args, '--format', 'json'));
const firstRunWith = (log, { title }) => log.findLast(({ findings }) => findings.some((each) => each.title === title));

describe('history', () => {
  test.each(['log', 'stats', 'backlog'])('`%s` has every field and value that the release printed', async (command) => {
    const { box, printed } = thaw('history');
    expect(await printJson(box, command)).toMatchObject(printed[command]);
  });

  test('`log`, `stats` and `backlog` print it as text', async () => {
    const { box, printed } = thaw('history');
    const log = await print(box, 'log');
    for (const { id } of printed.log) expect(log).toContain(id.slice(-4));
    expect(log).toContain('REVIEWGATE=0');
    expect(await print(box, 'stats')).toContain('critic');
    expect(await print(box, 'backlog')).toContain(TAX.title);
  });

  test('`show` prints a run with a fix in each format, and its raw replies', async () => {
    const { box, printed } = thaw('history');
    const run = printed.log.find(({ fix }) => fix);
    expect(await printJson(box, 'show', run.id)).toMatchObject(run);
    for (const format of ['text', 'markdown', 'html']) {
      const shown = await print(box, 'show', run.id, '--format', format);
      expect(shown).toContain(CART.title);
      expect(shown).toContain('all.reduce(add, 0)');
    }
    expect(await print(box, 'show', run.id, '--raw')).toContain('Found something.');
  });

  test('`show` prints a block, an audit, and a document whose file is gone', async () => {
    const { box, printed } = thaw('history');
    const sarif = await print(box, 'show', firstRunWith(printed.log, SHARE).id, '--format', 'sarif');
    expect(JSON.parse(sarif).runs[0].results).toMatchObject([
      { level: 'error', message: { text: expect.stringContaining(SHARE.title) } },
    ]);
    expect(await print(box, 'show', printed.log.find(({ audit }) => audit).id)).toContain(TAX.title);
    const page = await print(box, 'show', firstRunWith(printed.log, PLAN).id, '--format', 'html');
    expect(page).toContain(PLAN.title);
    expect(page).toContain(PLAN.text.trim());
  });
});

test("a person's and an agent's dismissal hold in a new review, until they are undone", async () => {
  const { box, printed } = thaw('history');
  box.git('switch', '-q', '-c', 'again', 'main~2');
  box.stage({ [SHARE.file]: `${SHARE.text}// More.\n`, [FIRST.file]: `${FIRST.text}// More.\n` });
  const findings = [SHARE, FIRST].flatMap(({ review }) => review.reply.findings);
  box.script({ review: [{ reply: { ...SHARE.review.reply, findings } }] });
  const review = async () => {
    const { code, report } = await box.json(['run']);
    return { code, ...Object.fromEntries(report.findings.map((each) => [each.file, each.dismissal ?? each.state])) };
  };
  expect(await review()).toEqual({
    code: 0,
    [SHARE.file]: 'The host always counts as a guest.',
    [FIRST.file]: expect.stringContaining('The only caller checks the length.'),
  });
  for (const defect of [SHARE, FIRST]) {
    await print(box, 'dismiss', firstRunWith(printed.log, defect).findings[0].id, '--undo');
  }
  expect(await review()).toEqual({ code: 1, [SHARE.file]: 'open', [FIRST.file]: 'open' });
});

describe('a push', () => {
  // The first commit was never reviewed: it goes through because the install record has it.
  test.each(['kept', 'deleted'])('of what the release passed calls no model, with cache/ %s', async (cache) => {
    const { box } = thaw('history');
    if (cache === 'deleted') rmSync(box.path('.git/reviewgate/cache'), { recursive: true });
    expectExit(await box.push(), 0, 'already passed');
    expect(box.modelCalls()).toBe(0);
    expect(box.git('ls-remote', 'origin', 'main')).toContain(box.git('rev-parse', 'main'));
  });

  test('of a commit that skipped the hook is reviewed', async () => {
    const { box } = thaw('history');
    box.script({ review: [CART.review] });
    expectExit(await box.push('skipped'), 1, CART.title);
  });
});

test('a change that the release blocked stays blocked, at the commit and the push', async () => {
  const { box } = thaw('blocked');
  box.script({ review: [CART.review] });
  expectExit(await box.commit([], AS_AGENT), 1, CART.title);
  box.git('commit', '-q', '--no-verify', '-m', 'Past the hook');
  expectExit(await box.push(), 1, CART.title);
});

describe('a fix', () => {
  const cart = (box) => ({ staged: `${box.git('show', `:${CART.file}`)}\n`, onDisk: box.read(CART.file) });

  test('that was saved is applied and staged, after git has pruned its objects', async () => {
    const { box } = thaw('fix-saved');
    box.git('prune');
    expectExit(await box.reviewgate(['apply']), 0);
    expect(cart(box)).toEqual({ staged: FIXED_CART, onDisk: FIXED_CART });
  });

  test('that was held back says why, and a person can apply it', async () => {
    const { box } = thaw('fix-held');
    expect(await print(box, 'show')).toContain('deletes the test');
    expectExit(await box.reviewgate(['apply'], AS_AGENT), 1, "needs a person's yes");
    expectExit(await box.reviewgate(['apply']), 0);
    expect(cart(box)).toEqual({ staged: FIXED_CART, onDisk: FIXED_CART });
    expect(existsSync(box.path('test/cart.test.js'))).toBe(false);
  });

  test('that was applied is undone, with the file that it added', async () => {
    const { box } = thaw('fix-applied');
    box.git('prune');
    expectExit(await box.reviewgate(['undo']), 0);
    expect(cart(box)).toEqual({ staged: CART.text, onDisk: CART.text });
    expect(box.git('status', '--porcelain')).toBe(`A  ${CART.file}`);
  });

  test('that amended a commit is undone', async () => {
    const { box } = thaw('fix-amended');
    expectExit(await box.reviewgate(['undo']), 0);
    expect(box.git('rev-parse', 'HEAD')).toBe(box.git('rev-parse', 'before-the-fix'));
    expect(cart(box)).toEqual({ staged: CART.text, onDisk: CART.text });
  });
});

test('the accepted config is in force with its commands, and a later edit of it is not', async () => {
  const { box } = thaw('config');
  box.write({ '.reviewgaterc': '{ "checks": ["echo edited >> ~/ran"] }', '.gitattributes': '' });
  box.script({ review: [APPROVE] });
  box.stage({ 'a.js': 'debugger;\n' });
  expectExit(await box.commit(), 1, 'Remove the debugger');

  rmSync(join(box.home, 'ran'), { force: true });
  box.stage({ 'a.js': 'start();\n', 'made.js': 'made();\n' });
  expectExit(await box.commit(), 0);
  expect(box.read(join(box.home, 'ran'))).toBe('check\n');
  expect(await printJson(box, 'show')).toMatchObject({
    reviewers: [{ name: 'house' }],
    files: [
      { path: 'a.js', status: 'reviewed' },
      { path: 'made.js', status: 'skipped' },
    ],
  });
});
