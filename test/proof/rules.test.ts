// The rules of proofs, with a stand-in for the sandbox. test/tools runs the real one.
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { DEFAULT_CONFIG } from '../../src/config/defaults.js';
import { loosenedKeys } from '../../src/config/loosening.js';
import { commentBody } from '../../src/integrations/github/bodies.js';
import * as sandbox from '../../src/proof/sandbox.js';
import { wallsFor } from '../../src/proof/walls.js';
import { pullRequestInProcess } from '../integrations/github/support.js';
import { APPROVE, BLOCK, BUG, BUGGY, FILE, FIX, raises } from '../support/cart.mjs';
import { rolesOf } from '../support/fixing.mjs';
import { staged } from '../support/in-process.mjs';
import { CART_TEST } from '../support/proof.mjs';
import { fakeToken, storedText } from '../support/review.mjs';

const PASSES = { exitCode: 0 };
const fails = (stderr = 'TypeError: Reduce of empty array', exitCode = 1) => ({ exitCode, stderr });
const rules = (outcome, more) => ({ challenge: [{ reply: { outcome, reason: 'I looked.', ...more } }] });
const spies = [];
afterEach(() => {
  for (const spy of spies.splice(0)) spy.mockRestore();
});

/** A test ends as `after` where the cart has its bug, and otherwise as `before`. */
function standIn({ after = fails(), before = PASSES } = {}) {
  const runs = vi.spyOn(sandbox, 'runSandboxed').mockImplementation(async ({ dir }) => {
    const hasBug = readFileSync(join(dir, FILE), 'utf8').includes('a + b);');
    return { stdout: '', stderr: '', ended: null, spawnError: null, ...(hasBug ? after : before) };
  });
  spies.push(runs, vi.spyOn(sandbox, 'whyNoSandbox').mockResolvedValue(null));
  return runs;
}

const cart = (script = {}, config = {}, committed = {}) =>
  staged(
    { critic: { review: [BLOCK], prove: [{ reply: CART_TEST }], ...script } },
    { proof: true, ...config },
    committed,
  );
const findingIn = async (box, ...flags) => (await box.json(['run', ...flags])).report.findings[0];

test('a reproduced finding is not challenged, keeps its severity, and is paid for once', async () => {
  const runs = standIn();
  const { box, critic } = cart({}, { challenge: 'all' });
  const proof = { status: 'reproduced', ...CART_TEST, output: expect.stringContaining('TypeError') };
  for (const cached of [false, true]) {
    const { report } = await box.json(['run']);
    expect(report).toMatchObject({ cached, findings: [{ severity: 'P1', blocking: true, challenge: null, proof }] });
  }
  expect([rolesOf(critic), runs.mock.calls.length]).toEqual([['review', 'prove'], 2]);
});

test('every format shows the test and its masked output', async () => {
  const token = fakeToken('proof');
  standIn({ after: fails(`TypeError with ${token} \u001b[2J<script>`) });
  const { box } = cart();
  const views = [
    ...['text', 'json', 'markdown', 'html', 'sarif'].map((format) => [['--format', format]]),
    [[], { CLAUDECODE: '1' }],
  ];
  for (const [flags, env] of views) {
    const { stdout } = await box.reviewgate(['run', ...flags], { env });
    for (const text of ['reproduced', 'node proof.js', 'total([]), 0', 'TypeError with [MASKED'])
      expect(stdout).toContain(text);
    expect(stdout).not.toContain('\u001b[2J');
    if (flags[1] === 'html') expect(stdout).toContain('&lt;script&gt;');
  }
  expect(storedText(box)).not.toContain(token);
});

test.each([
  ['passes after the change', { after: PASSES }],
  ['fails before it too', { before: fails('AssertionError') }],
  ['lacks a program', { after: fails('', 127) }],
  ["lacks a program, behind a runner's exit code", { after: fails('sh: 1: jq: not found') }],
  ['runs out of time', { after: { exitCode: null, ended: 'timeout' } }],
  ["runs out of its runner's time", { after: fails('Test timed out in 5000ms') }],
  ['runs out of time before the change', { before: { exitCode: null, ended: 'timeout' } }],
])('a test that %s changes only the label', async (_name, endings) => {
  standIn(endings);
  const { proof, ...finding } = await findingIn(cart().box);
  expect(proof.status).toBe('not-reproduced');
  expect(finding).toEqual(await findingIn(cart({}, { proof: false }).box));
});

test.each([
  ['confirmed', 'reproduced'],
  ['refuted', 'not-reproduced'],
  ['unsure', 'not-reproduced'],
])('for code that the base lacks, a fresh call rules: %s', async (outcome, status) => {
  standIn({ before: fails('no export named sum') });
  const files = [{ path: 'proof.js', content: "import { sum } from './src/cart.js';" }];
  const { box, critic } = cart(
    { prove: [{ reply: { ...CART_TEST, files } }], ...rules(outcome) },
    { challenge: false },
  );
  box.stage({ [FILE]: BUGGY.replace('total', 'sum') });
  expect(await findingIn(box)).toMatchObject({ blocking: true, proof: { status } });
  const [{ prompt }] = critic.calls('challenge');
  for (const text of [files[0].content, 'Reduce of empty array', BUG.title]) expect(prompt).toContain(text);
});

test('a package that is not installed is no proof by itself', async () => {
  standIn({ after: fails("Cannot find package 'left-pad'") });
  expect((await findingIn(cart(rules('refuted')).box)).proof.status).toBe('not-reproduced');
});

test.each([
  ['declines', { reply: { files: [], command: null } }],
  ['answers in prose', { reply: 'I would rather not.' }],
  ['fails', { stderr: 'crashed', exit: 1 }],
])('when the model %s, nothing runs, the block stands, and it is not asked again', async (_name, step) => {
  const runs = standIn();
  const { box, critic } = cart({ prove: [step] });
  expect(await findingIn(box)).toMatchObject({ blocking: true, proof: { status: 'not-run', command: null } });
  const paid = critic.calls().length;
  await box.reviewgate(['run']);
  expect([critic.calls().length, runs.mock.calls.length]).toEqual([paid, 0]);
});

test('only new files inside the checkout are written', async () => {
  const runs = standIn();
  const { box } = cart();
  box.write({ 'node_modules/dep/index.js': '' });
  symlinkSync(box.home, box.path('link'));
  box.git('add', 'link');
  const outside = join(box.home, 'x');
  for (const path of [
    FILE,
    '../x',
    'src/../../x',
    outside,
    '.git/x',
    'a/.GIT/x',
    'link',
    'link/x',
    'node_modules/dep/x',
    '',
    'a\0b',
  ]) {
    box.model('critic', { review: [BLOCK], prove: [{ reply: { command: 'true', files: [{ path, content: '' }] } }] });
    const { proof } = await findingIn(box, '--no-cache');
    expect(proof, path).toMatchObject({ status: 'not-run', reason: expect.stringContaining('refused') });
  }
  expect([runs.mock.calls.length, existsSync(outside), existsSync(box.path('node_modules/dep/x'))]).toEqual([
    0,
    false,
    false,
  ]);
});

// macOS always has its sandbox.
const onLinux = test.runIf(process.platform === 'linux');

onLinux(
  'with no sandbox no call is paid, doctor says what to install, and the proof comes once there is one',
  async () => {
    const { box, critic } = cart();
    expect(await findingIn(box)).toMatchObject({ blocking: true, proof: { status: 'not-run' } });
    expect(critic.calls('prove')).toEqual([]);
    expect((await box.reviewgate(['doctor'])).stdout).toContain('install bubblewrap');
    standIn();
    expect((await findingIn(box)).proof.status).toBe('reproduced');
  },
);

test('turning it on proves a stored review, even a finding that was refuted, without reviewing again', async () => {
  standIn();
  const quote = 'if (prices.length > 0) show(total(prices));';
  const { box, critic } = cart(rules('refuted', { file: 'page.js', quote }), { proof: false }, { 'page.js': quote });
  expect((await findingIn(box)).state).toBe('refuted');
  for (const _ of [1, 2])
    expect(await findingIn(box, '--prove')).toMatchObject({ blocking: true, proof: { status: 'reproduced' } });
  expect(rolesOf(critic)).toEqual(['review', 'challenge', 'prove']);
});

test('no proof is asked for a finding that does not block, nor in a quick review without the flag', async () => {
  standIn();
  expect((await findingIn(cart({ review: [raises({ ...BUG, severity: 'P2' })] }).box)).proof).toBeUndefined();
  const { box } = cart({}, { depth: 'quick' });
  expect((await findingIn(box)).proof).toBeUndefined();
  expect((await findingIn(box, '--prove')).proof.status).toBe('reproduced');
});

test("a stranger's config does not turn it on, and turning it on counts as loosening", async () => {
  standIn();
  const { box, critic } = cart({}, { proof: undefined }, { '.reviewgaterc': '{ "proof": true }' });
  expect((await box.json(['run'])).report.notices.join()).toContain('ignored proof');
  expect(critic.calls('prove')).toEqual([]);
  await box.reviewgate(['install']);
  expect((await findingIn(box)).proof.status).toBe('reproduced');
  expect(loosenedKeys({ ...DEFAULT_CONFIG, proof: true }, DEFAULT_CONFIG)).toEqual(['proof']);
});

test('a fix whose test cannot be run waits for a person', async () => {
  const runs = standIn();
  const { box } = cart({ review: [BLOCK, APPROVE], fix: [FIX] });
  await box.reviewgate(['run']);
  runs.mockResolvedValue({ problem: 'the sandbox did not start', mend: '' });
  const { fix } = (await box.json(['run', '--fix'])).report;
  expect(fix).toMatchObject({ status: 'saved', reason: expect.stringContaining('could not be run') });
});

test("a pull request's code is run only with --run-checks, and its comment then shows the test", async () => {
  const runs = standIn();
  const { box, critic } = await pullRequestInProcess({ script: { review: [BLOCK], prove: [{ reply: CART_TEST }] } });
  const { report } = await box.json(['run', '--pr', '7', '--prove']);
  expect(report.notices.join()).toContain('Ran no proof');
  expect([critic.calls('prove'), runs.mock.calls]).toEqual([[], []]);
  const finding = await findingIn(box, '--pr', '7', '--prove', '--run-checks');
  expect(commentBody({ finding, whole: true })).toMatch(/reproduced.*total\(\[\]\), 0.*node proof.js.*TypeError/s);
});

test("a project among the system's folders is hidden, while those stay readable", () => {
  const { box } = cart();
  const { hidden } = wallsFor(box.dir, box.env, { folders: ['/usr/share'], dependencies: [] });
  expect(hidden.filter((path) => path.startsWith('/usr'))).toEqual(['/usr/share']);
});
