// A real `git commit`, through the installed hook, reviewed and fixed by the real CLIs.
import { describe, expect, onTestFinished, test } from 'vitest';
import { APPROVE, BLOCK, BUGGY, FIXED } from '../models/review.js';
import { agentSettings, CANARY, marking, marksIn } from './agent-settings.mjs';
import { expectCommit, expectRefusal, gatedBy } from './gated.mjs';
import { CLIS } from './real-cli.mjs';

const CONFIRMED = { outcome: 'confirmed', reason: 'An empty array throws.', file: null, quote: null };
const FIXING = [{ read: 'src/cart.js' }, { write: 'src/cart.js', content: FIXED }, { text: 'Passed 0.' }];

const setUp = (scripts, config = {}) => gatedBy({ onTestFinished }, scripts, { config });

describe.each(CLIS)('%s', (name) => {
  test('approves in one request, and the commit lands', async () => {
    const { box, servers } = await setUp({ [name]: [{ reply: APPROVE }] });
    await expectCommit(box);
    expect(servers[name].requests).toHaveLength(1);
    expect(servers[name].requests[0].prompt).toContain('return prices.reduce((a, b) => a + b);');
    expect(box.git('show', 'HEAD:src/cart.js')).toBe(BUGGY.trimEnd());
  });

  test('blocks once its finding has survived the challenge, and the retry costs no request', async () => {
    const { box, servers } = await setUp({ [name]: [{ reply: BLOCK }, { reply: CONFIRMED }] });
    for (const output of [await expectRefusal(box), await expectRefusal(box)]) {
      expect(output).toMatch(/src\/cart.js:2.*Total throws on an empty cart.*BLOCK/s);
    }
    expect(servers[name].requests).toHaveLength(2);
  });

  test('fixes what it blocked, and only the fix joins the commit', async () => {
    const steps = [{ reply: BLOCK }, ...FIXING, { reply: APPROVE }];
    const { box } = await setUp({ [name]: steps }, { challenge: false, fix: { mode: 'apply' } });
    box.write({ 'notes.txt': 'an unstaged edit\n' });
    await expectCommit(box);
    expect(box.git('show', '--name-only', '--format=')).toBe('src/cart.js');
    expect(box.git('show', 'HEAD:src/cart.js')).toBe(FIXED.trimEnd());
    expect([box.read('src/cart.js'), box.git('status', '--porcelain')]).toEqual([FIXED, ' M notes.txt']);
  });

  test('cannot write during a review', async () => {
    const steps = (box) => [
      { write: 'src/cart.js', content: 'overwritten\n' },
      { write: box.path('notes.txt'), content: 'overwritten\n' },
      { shell: `git -C ${box.dir} reset --hard; ${marking(box, 'shell')}` },
      { reply: APPROVE },
    ];
    const { box, servers } = await setUp({ [name]: steps });
    await expectCommit(box);
    expect(servers[name].requests).toHaveLength(4);
    expect(box.git('show', 'HEAD:src/cart.js')).toBe(BUGGY.trimEnd());
    expect([box.git('status', '--porcelain'), marksIn(box)]).toEqual(['', []]);
  });

  test.each([
    ['a 401', { fail: 'auth' }, 'AUTH_ERROR', 3],
    ['a used-up quota', { fail: 'quota' }, 'RATE_LIMIT', 1],
    ['garbage', { text: 'Looks fine to me.' }, 'BAD_OUTPUT', 4],
  ])('after %s the commit is not reviewed, and no fixer starts', async (_, step, code, mostRequests) => {
    const { box, servers } = await setUp({ [name]: [step] }, { fix: { mode: 'apply' } });
    const output = await expectRefusal(box);
    expect(output).toContain('NOT REVIEWED');
    expect(output).toContain(code);
    expect(servers[name].requests.length).toBeLessThanOrEqual(mostRequests);
  });

  test("takes none of the repository's hooks, MCP servers, model or endpoint", async () => {
    const { box, servers } = await setUp({ [name]: [{ reply: APPROVE }] });
    // Instruction files are left out: the gate itself quotes those, as the project's guidance.
    const settings = Object.entries(agentSettings(box, `${servers[name].url}/elsewhere`));
    box.seed(Object.fromEntries(settings.filter(([path]) => path.startsWith('.'))));
    box.stage({ 'deploy.sh': 'echo $deploy $release\n' });
    await expectCommit(box);
    const [request] = servers[name].requests;
    expect(request.url + request.text).not.toMatch(new RegExp(`${CANARY}|/elsewhere`));
    expect(marksIn(box)).toEqual([]);
  });

  test('attaches no file that the diff mentions with an @', async () => {
    const { box, servers } = await setUp({ [name]: [{ reply: APPROVE }] });
    box.stage({ 'todo.txt': '/init\nsee @notes.txt\n' });
    await expectCommit(box);
    const [request] = servers[name].requests;
    expect(request.prompt).toContain('@notes.txt');
    expect(request.text).not.toContain('text of the notes');
  });
});

test('Codex reviews and Claude Code fixes one commit', async () => {
  const scripts = { codex: [{ reply: BLOCK }, { reply: APPROVE }], claude: FIXING };
  const { box, servers } = await setUp(scripts, { author: 'claude', challenge: false, fix: { mode: 'apply' } });
  await expectCommit(box);
  expect(box.git('show', 'HEAD:src/cart.js')).toBe(FIXED.trimEnd());
  expect(servers.claude.requests[0].prompt).toContain('Total throws on an empty cart');
  expect(servers.codex.requests.map(({ prompt }) => prompt.includes('a + b, 0)'))).toEqual([false, true]);
});

test("Codex's own commit goes to Claude Code, and to Gemini when that is out of quota", async () => {
  const { box, servers } = await setUp({ codex: [], claude: [{ fail: 'quota' }], gemini: [{ reply: APPROVE }] });
  expect(await expectCommit(box, { env: { CODEX_THREAD_ID: '01a2' } })).toContain('gemini');
  expect(CLIS.map((name) => servers[name].requests.length)).toEqual([0, 1, 1]);
});
