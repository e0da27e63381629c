import { describe, expect, test } from 'vitest';
import { validateLayer } from '../../src/config/validate.js';
import { globMatcher } from '../../src/core/glob.js';
import { isCommittedByPerson } from '../../src/review/grounds.js';
import { APPROVE } from '../support/cart.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';
import { check, diffOf, githubToken, privateKey } from './support.js';

const AGENT = { env: { CLAUDECODE: '1' } };
const entry = (paths, checks) => ({ paths, reason: 'made for tests', checks });
const rc = (config) => ({ '.reviewgaterc': JSON.stringify(config) });
const keyText = () => `${privateKey().lines.join('\n')}\n`;
const marked = (marker = 'gitleaks:allow') => `use("${githubToken()}"); // ${marker}\n`;

/** A gated clone whose first commit is on its remote. */
async function clone(files = {}, review = () => APPROVE) {
  const box = new InProcessSandbox();
  const critic = box.model('critic', review);
  box.seed({ 'a.txt': 'one\n', ...files });
  box.git('init', '-q', '--bare', '../remote.git');
  box.git('remote', 'add', 'origin', '../remote.git');
  box.git('push', '-q', '-u', 'origin', 'main');
  await box.reviewgate(['install']);
  const commit = (staged, options) => {
    box.stage(staged);
    return box.commit([], options);
  };
  return { box, critic, commit, push: (options) => box.exec(['git', 'push'], options) };
}

describe('allow', () => {
  const diffs = () => [
    diffOf('lab/tls.key', keyText()),
    diffOf('lab/a.p12', '', null, { content: 'binary', newText: null }),
    diffOf('lab/a.txt', `${'<'.repeat(7)} HEAD\n`),
    diffOf('lab/big.bin', '', null, { content: 'too-large', size: 6e6 }),
  ];
  const names = ({ findings }) => findings.map(({ reviewers }) => reviewers[0]);

  test('covers four checks at its paths, or those that it names, and never a forbid rule', async () => {
    const all = await check(diffs(), { allow: [entry(['lab'])], rules: [{ paths: [], forbid: 'HEAD' }] });
    expect([names(all), all.excused.length]).toEqual([['rules'], 4]);
    const narrow = await check(diffs(), { allow: [entry(['lab'], ['secrets', 'oversized-files'])] });
    expect(names(narrow)).toEqual(['conflict-markers', 'accidental-files']);
    expect(names(await check(diffs(), { allow: [entry(['other'])] }))).toHaveLength(4);
  });

  test.each([
    ['config/master.key', 'ab12'.repeat(8)],
    ['.netrc', 'machine acme.io login app password tulips'],
    ['.env', 'SMTP_PASS=tulips'],
  ])('leaves %s masked, though nothing in it has a known format', async (path, text) => {
    const { findings, masker } = await check([diffOf(path, text)], { allow: [entry([path])] });
    expect(findings).toEqual([]);
    expect(masker.mask(text)).toMatch(/^\[MASKED:[\w:-]+\]$/);
  });

  test('for one file leaves the rest of its folder blocked', async () => {
    const files = ['a', 'b'].map((name) => diffOf(`node_modules/${name}.js`, ''));
    expect((await check(files, { allow: [entry(['a.js'])] })).findings).toMatchObject([{ file: 'node_modules/b.js' }]);
  });

  test.each([
    [{ paths: ['a'] }, /allow\[0\]\.reason must be text .* missing/],
    [entry([]), /allow\[0\]\.paths must be a list of at least one glob/],
    [entry(['a'], ['commands']), /allow\[0\]\.checks\[0\] must be one of "secrets"/],
    ['test/', /allow\[0\] must be an object with "paths" and "reason"/],
  ])('%j is refused', (given, message) => {
    expect(() => validateLayer({ allow: [given] }, 'rc', [])).toThrow(message);
  });

  test('is shown to a person, counts from the next commit, masks, is counted, and holds at the push', async () => {
    const { box, critic, commit, push } = await clone();
    const key = keyText();
    const path = 'test/[id] (old)/tls.key';
    const toAgent = await commit({ [path]: key }, AGENT);
    expect([toAgent.code, toAgent.output.includes('"allow"')]).toEqual([1, false]);
    const shown = JSON.parse(/\{ "paths".*\}/.exec((await box.commit()).output)[0]);
    expect([path, 'test/i old/tls.key'].map(globMatcher(shown.paths))).toEqual([true, false]);
    expect((await box.reviewgate(['show'], AGENT)).output).not.toContain('"allow"');

    expect((await commit(rc({ allow: [shown] }))).code).toBe(1);
    expect((await box.commit(['--', '.reviewgaterc'])).code).toBe(0);
    const passed = await box.commit();
    expect(passed.output).toContain('Excused: 1 local finding (1 by allow)');
    expect(passed.code).toBe(0);
    expect(critic.calls().at(-1).prompt).toContain('[MASKED:private-key');
    expect(critic.calls().at(-1).prompt).not.toContain(key.split('\n')[1]);
    expect((await box.json(['show'])).report.excused).toEqual([
      { check: 'secrets', file: path, line: 2, by: 'allow', reason: '…' },
    ]);
    expect((await box.reviewgate(['show', '--format', 'markdown'])).stdout).toMatch(/## Excused\s+1 local finding/);
    expect(await push()).toMatchObject({ code: 0, output: expect.stringContaining('Excused: 1') });
  });

  test('in the working copy does not carry over to the hook by a cached review', async () => {
    const { box } = await clone();
    box.write(rc({ allow: [entry(['tls.key'])] }));
    box.stage({ 'tls.key': keyText() });
    expect((await box.reviewgate(['run'])).code).toBe(0);
    expect((await box.reviewgate(['install'], AGENT)).code).toBe(3);
    expect((await box.commit([], AGENT)).code).toBe(1);
  });

  test('added past the hook does not cover the push that brings it', async () => {
    const { box, push } = await clone();
    box.seed(rc({ allow: [entry(['tls.key'])] }));
    box.seed({ 'tls.key': keyText() });
    expect((await push()).code).toBe(1);
  });

  test('never excuses a command', async () => {
    const { commit } = await clone(rc({ allow: [entry(['**'])], checks: ['exit 1'] }));
    expect(await commit({ 'b.txt': 'two\n' })).toMatchObject({
      code: 1,
      output: expect.stringContaining('Check failed'),
    });
  });
});

describe('a marker', () => {
  test.each(['gitleaks:allow', 'pragma: allowlist secret', 'reviewgate:allow'])(
    '%s counts when a person commits it, and then anyone can push it',
    async (marker) => {
      const { critic, commit, push } = await clone();
      const passed = await commit({ 'b.js': marked(marker) });
      expect(passed).toMatchObject({ code: 0, output: expect.stringContaining('1 by a marker') });
      expect(critic.calls()[0].prompt).not.toContain('ghp_');
      expect((await push(AGENT)).code).toBe(0);
    },
  );

  test('counts for nothing from an agent, in a run by hand, or past the hook', async () => {
    const { box, commit, push } = await clone();
    expect((await commit({ 'b.js': marked() }, AGENT)).code).toBe(1);
    expect(await box.reviewgate(['run'])).toMatchObject({ code: 1, output: expect.stringContaining('marker') });
    box.git('commit', '-q', '--no-verify', '-m', 'past the hook');
    expect((await push()).code).toBe(1);
  });

  test('counts for nothing in a pull request, whoever committed it here', async () => {
    const asker = { repo: {}, ledger: { excuses: { find: () => ({}) } } };
    const counts = (kind) => isCommittedByPerson(asker, { change: { snapshot: { kind } } }, 'key');
    expect(['push', 'pr'].map(counts)).toEqual([true, false]);
  });

  test('covers only its own line', async () => {
    const { commit } = await clone();
    expect((await commit({ 'b.js': `${marked()}use("${githubToken()}");\n` })).code).toBe(1);
  });

  test('in the base lets an agent move that very line, and not change it', async () => {
    const line = marked();
    const { box, commit, push } = await clone({ 'old.js': line });
    box.git('config', 'grep.lineNumber', 'true');
    expect((await commit({ 'new.js': `{\n  ${line}}\n` }, AGENT)).code).toBe(0);
    expect((await push(AGENT)).code).toBe(0);
    expect((await commit({ 'old.js': marked() }, AGENT)).code).toBe(1);
  });

  test("in a person's commit that was blocked does not reach an agent through the cache", async () => {
    const finding = {
      file: 'b.js',
      line: 2,
      severity: 'P1',
      title: 'It crashes',
      detail: 'Always.',
      evidence: 'crash();',
    };
    const blocking = { reply: { verdict: 'BLOCK', summary: 'No.', findings: [finding] } };
    const { box, commit } = await clone(rc({ challenge: false }), () => blocking);
    expect((await commit({ 'b.js': `${marked()}crash();\n` })).code).toBe(1);
    const [{ id }] = (await box.json(['show'])).report.findings;
    expect((await box.reviewgate(['dismiss', id, '--reason', 'on purpose'])).code).toBe(0);
    expect(await box.commit([], AGENT)).toMatchObject({ code: 1, output: expect.stringContaining('A secret') });
    expect((await box.commit()).code).toBe(0);
  });
});

test('a tracked file over the limit may shrink, and a smaller one may not grow past it', async () => {
  const bytes = (count) => Buffer.alloc(count);
  const { commit } = await clone({
    ...rc({ limits: { fileBytes: 1000 } }),
    'big.bin': bytes(3000),
    'small.bin': bytes(900),
  });
  expect((await commit({ 'big.bin': bytes(2000) })).code).toBe(0);
  expect(await commit({ 'small.bin': bytes(1001) })).toMatchObject({
    code: 1,
    output: expect.stringContaining('too large'),
  });
});
