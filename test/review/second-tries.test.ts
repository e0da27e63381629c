import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUG, BUGGY, FILE, FIX, FIXED, raises } from '../support/cart.mjs';
import { APPLY, AS_AGENT, addRemote, NO_CHALLENGE, rolesOf, stillBuggy } from '../support/fixing.mjs';
import { cartWithBug, staged } from '../support/in-process.mjs';
import { fakeToken, storedText } from '../support/review.mjs';

const TAX = 'src/tax.js';
const ADD_ZERO = `fs.writeFileSync("${FILE}", fs.readFileSync("${FILE}", "utf8").replace("a + b)", "a + b, 0)"))`;

test('a file that the review before it skipped is read whole once it moves into view', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE] }, { ...NO_CHALLENGE, ignore: ['drafts/**'] });
  box.stage({ 'drafts/tax.js': 'export const unreadRate = 19;\n' });
  await box.commit([], AS_AGENT);
  box.git('mv', 'drafts/tax.js', TAX);
  box.stage({ [FILE]: FIXED });
  expect((await box.commit([], AS_AGENT)).code).toBe(0);
  expect(critic.calls()[1].prompt).toContain('unreadRate');
});

test("a fix that reaches outside the given paths does not pass the author's other edits unread", async () => {
  const tax = (first, last) => `${first}\n${'// A note.\n'.repeat(80)}${last}\n`;
  const fix = { ...FIX, write: { ...FIX.write, [TAX]: tax('const unreadRate = 19;', 'const last = 2;') } };
  const { box, critic } = staged({ critic: { review: [BLOCK, APPROVE], fix: [fix] } }, NO_CHALLENGE, {
    [TAX]: tax('const rate = 0;', 'const last = 1;'),
  });
  box.stage({ [TAX]: tax('const unreadRate = 19;', 'const last = 1;') });
  await box.reviewgate(['run', '--fix', '--', FILE]);
  expect(critic.calls('review')[1].prompt).toContain('unreadRate');
});

test('a fix that takes out a line of the change can be blocked for that', async () => {
  const guard = "if (!Array.isArray(prices)) throw new Error('no list');";
  const lost = { ...BUG, line: 5, title: 'The input is no longer validated', detail: 'null gets in.', evidence: guard };
  const { box } = await cartWithBug({ review: [BLOCK, raises(lost)], fix: [FIX] }, { ...APPLY, maxCycles: 2 });
  box.stage({ [FILE]: BUGGY.replace('  return', `  ${guard}\n  return`) });
  const { code, report } = await box.json(['run', '--fix']);
  expect(report.fix).toMatchObject({ status: 'saved', remaining: [{ title: lost.title }] });
  expect(code).toBe(1);
});

test('a fix that leaves only skipped files is not committed without a yes', async () => {
  const { box } = await cartWithBug({ review: [BLOCK], fix: [{ write: { [FILE]: BEFORE }, reply: 'Undone.' }] }, APPLY);
  box.stage({ 'yarn.lock': '# lock\n' });
  const { code, output } = await box.commit();
  expect(code, output).toBe(1);
  expect(box.read(FILE)).toBe(BUGGY);
});

test('a block by part of a panel is not rolled again', async () => {
  const down = { review: [{ stderr: 'out of order', exit: 1 }] };
  const { box, critic } = staged({ critic: { review: [BLOCK, APPROVE] }, down }, { ...NO_CHALLENGE, panel: 2 });
  expect((await box.reviewgate(['hook', 'pre-commit'])).code).toBe(1);
  box.stage({ 'more.js': 'more\n' });
  for (const _try of [1, 2]) expect((await box.reviewgate(['hook', 'pre-commit'])).code).toBe(1);
  expect(critic.calls()).toHaveLength(2);
});

test("a narrowed review does not wipe an agent's open findings", async () => {
  const { box } = await cartWithBug({ review: [BLOCK, APPROVE] }, NO_CHALLENGE);
  await box.commit([], AS_AGENT);
  box.stage({ [FILE]: `${BUGGY}// A comment.\n` });
  expect((await box.reviewgate(['run', '--focus', 'docs'], AS_AGENT)).code).toBe(0);
  const { code, output } = await box.commit([], AS_AGENT);
  expect(output).toContain(BUG.title);
  expect(code).toBe(1);
});

test('a blocked push stays blocked after a run under a looser working copy, or with --deep', async () => {
  const { box } = await cartWithBug({ review: [BLOCK, APPROVE] }, NO_CHALLENGE);
  const push = addRemote(box);
  box.seed({ [FILE]: BUGGY });
  expect((await push()).code).toBe(1);
  box.write({ '.reviewgaterc': '{ "blockOn": "P0" }' });
  expect((await box.reviewgate(['run', '--commit', 'HEAD'])).code).toBe(0);
  box.git('clean', '-fq');
  expect((await box.reviewgate(['run', '--commit', 'HEAD', '--deep'])).code).toBe(0);
  expect((await push()).code).toBe(1);
});

test("a loop that an agent's attempts left no cycle for can still be run by the person", async () => {
  const second = stillBuggy('x');
  const script = { review: [BLOCK, second.review, APPROVE], fix: [FIX] };
  const { box, critic } = await cartWithBug(script, { ...NO_CHALLENGE, maxCycles: 2 });
  await box.commit([], AS_AGENT);
  box.stage({ [FILE]: second.text });
  expect((await box.reviewgate(['run', '--fix'], AS_AGENT)).code).toBe(1);
  expect((await box.reviewgate(['run', '--fix'])).code).toBe(0);
  expect(rolesOf(critic)).toEqual(['review', 'review', 'fix', 'review']);
});

test('a token in a verify command reaches neither the fixer, the screen nor the records', async () => {
  const token = fakeToken('verify');
  const verify = [`TOKEN=${token} grep -q 'a + b);' ${FILE}`];
  const { box, critic } = staged({ critic: { review: [BLOCK], fix: [FIX] } }, { ...NO_CHALLENGE, fix: { verify } });
  const { output } = await box.reviewgate(['run', '--fix']);
  expect(critic.calls('fix')).toHaveLength(2);
  for (const text of [output, storedText(box), critic.calls('fix')[1].prompt]) expect(text).not.toContain(token);
});

test('with onError "warn", a change that is too large to review must still pass the checks', async () => {
  const config = { onError: 'warn', checks: ['exit 1'], limits: { maxPackets: 1 } };
  const { box } = staged({ critic: { review: [APPROVE] } }, config);
  box.stage({ 'big.js': 'const value = compute(1);\n'.repeat(6000) });
  const { code, output } = await box.reviewgate(['hook', 'pre-commit']);
  expect(output).toContain('Check failed');
  expect(code).toBe(1);
});

test('a re-review that was cut short keeps the open findings for the retry', async () => {
  const down = { when: 'lastValue', stderr: 'out of order', exit: 1 };
  const config = { ...NO_CHALLENGE, limits: { packetBytes: 20000 } };
  const { box } = await cartWithBug({ review: [BLOCK, APPROVE, down] }, config);
  await box.commit([], AS_AGENT);
  box.stage({ 'big.js': `${'const value = compute(1);\n'.repeat(900)}const lastValue = 1;\n` });
  expect((await box.commit([], AS_AGENT)).code).toBe(1);
  box.model('critic', { review: [APPROVE] });
  const { code, output } = await box.commit([], AS_AGENT);
  expect(output).toContain(BUG.title);
  expect(code).toBe(1);
});

test("the end of a private key, as context in a fix's patch, is masked", async () => {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const pem = privateKey.export({ type: 'pkcs8', format: 'pem' }).trim();
  const withKey = (line) => `const key = \`${pem}\`;\n${line}\n`;
  const script = {
    review: [raises({ ...BUG, line: null }), APPROVE],
    fix: [{ sh: `node -e '${ADD_ZERO}'`, reply: 'Done.' }],
  };
  const { box } = staged({ critic: script }, NO_CHALLENGE, { [FILE]: withKey('return 0;') });
  box.stage({ [FILE]: withKey(BUG.evidence) });
  const { report } = await box.json(['run', '--fix']);
  expect(report.fix.status).toBe('applied');
  expect(JSON.stringify(report)).not.toContain(pem.split('\n').at(-3));
});

test('a dry run over the limits still prints one JSON document', async () => {
  const { box } = staged({ critic: { review: [APPROVE] } }, { limits: { maxPackets: 1 } });
  box.stage({ 'big.js': 'const value = compute(1);\n'.repeat(6000) });
  const { code, stdout } = await box.reviewgate(['run', '--dry-run', '--format', 'json']);
  expect(JSON.parse(stdout)).toMatchObject({ complete: false, reason: expect.stringContaining('maxPackets') });
  expect(code).toBe(3);
});

test('a re-review is shown a file that has left the change', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK, APPROVE] }, NO_CHALLENGE);
  box.stage({ [TAX]: 'export const droppedRate = 19;\n' });
  await box.commit([], AS_AGENT);
  box.git('rm', '-qf', TAX);
  box.stage({ [FILE]: FIXED });
  expect((await box.commit([], AS_AGENT)).code).toBe(0);
  expect(critic.calls()[1].prompt).toContain('droppedRate');
});
