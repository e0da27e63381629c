import { expect, test } from 'vitest';
import { BLOCK, BUG, BUGGY, FILE } from '../support/cart.mjs';
import { fakeToken, staged } from '../support/review.mjs';
import { Sandbox } from '../support/sandbox.mjs';

const TOKEN = fakeToken('ask');

test('a failure and bad input reach the shell as exit codes of their own', async () => {
  const { box } = staged({ critic: { review: [{ stderr: 'out of order', exit: 1 }] } });
  expect(await box.reviewgate(['run'])).toMatchObject({ code: 3, stdout: expect.stringContaining('out of order') });
  expect(await box.reviewgate(['run', '--base', 'mian'])).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('mian'),
  });
});

test('the JSON report has the fields that scripts rely on, and is all that stdout holds', async () => {
  const { box } = staged({ critic: { review: [BLOCK] } });
  const { code, report, stderr } = await box.json(['run']);
  expect(code).toBe(1);
  expect(stderr).toContain('critic reviewing');
  expect(report).toMatchObject({
    schemaVersion: 1,
    id: expect.any(String),
    verdict: 'BLOCK',
    complete: true,
    reason: null,
    cached: false,
    cycles: 1,
    target: { kind: 'staged', base: box.git('rev-parse', 'HEAD^{tree}'), head: box.git('write-tree') },
    author: 'unknown',
    summary: 'Found something.',
    reviewers: [{ name: 'critic', family: 'critic', model: null, status: 'ok', error: null, usage: null }],
    findings: [{ ...BUG, score: expect.any(Number), reviewers: ['critic'], blocking: true, state: 'open' }],
    filtered: [],
    files: [{ path: FILE, status: 'reviewed', reason: null }],
    checked: ['the change'],
    notChecked: [],
  });

  box.stage({ [FILE]: `// A new first line.\n${BUGGY}` });
  expect((await box.json(['run'])).report.findings).toMatchObject([{ id: report.findings[0].id, line: 6 }]);
});

test('the answer is printed and saved as it is, and no secret reaches the model', async () => {
  const box = new Sandbox();
  box.seed({ 'src/client.js': `const token = '${TOKEN}';\n`, 'src/other.js': 'other\n' });
  box.write({ 'src/notes.txt': 'Some notes.\n' });
  const answer = '  # Yes\n\n\t{"findings": []} *as it is*\n';
  const other = box.model('other', { ask: [{ reply: answer, read: ['src/client.js', 'src/other.js'] }] });
  const args = ['ask', `Is ${TOKEN} safe?`, '--file', 'client.js', '--file', 'notes.txt', '--output', 'answer.md'];
  const { code, stdout } = await box.reviewgate(args, { cwd: 'src', input: 'A piped log.\n' });
  expect([code, stdout, box.read('src/answer.md')]).toEqual([0, answer, answer]);
  const [{ role, prompt, files, cwd }] = other.calls();
  expect(role).toBe('ask');
  expect(prompt).toMatch(/Is \[MASKED:.* safe\?[\s\S]*=== client.js[\s\S]*Some notes.[\s\S]*=== stdin\nA piped log./);
  expect(files).toEqual({ 'src/client.js': expect.stringContaining('[MASKED:'), 'src/other.js': 'other\n' });
  expect(prompt).not.toContain(TOKEN);
  expect(cwd).not.toBe(box.dir);
});
