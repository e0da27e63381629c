import { expect, test } from 'vitest';
import { apiModel } from '../support/auditor.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

const says = (reply, more = {}) => ({ ask: [{ reply, ...more }] });

test('--as picks a prompt and --web asks for sources, also outside a repository', async () => {
  const box = new InProcessSandbox({ git: false });
  const other = box.model('other', says('So.'));
  const kinds = { plan: 'with a plan', research: 'researcher', 'fact-check': 'fact-checker', 'ui-design': 'designer' };
  for (const [kind, words] of Object.entries(kinds)) {
    const web = kind === 'research';
    await box.reviewgate(['ask', 'Why?', '--as', kind, ...(web ? ['--web'] : [])]);
    expect(other.calls().at(-1).prompt).toContain(words);
    expect(other.calls().at(-1).prompt.includes('address of each source')).toBe(web);
  }
});

test('--all asks every other model at once, then compares', async () => {
  const box = new InProcessSandbox();
  const meets = (own, theirs) => ({
    sh: `touch ${box.base}/${own}; until test -e ${box.base}/${theirs}; do sleep 0.05; done`,
  });
  const own = box.model('own', says('Mine.'));
  const first = box.model('first', { ask: [{ reply: 'Tabs.', ...meets('a', 'b') }, { reply: 'They differ.' }] });
  box.model('second', says('Spaces.', meets('b', 'a')));
  box.model('broken', { ask: [{ stderr: 'it broke', exit: 1 }] });
  const { code, stdout, stderr } = await box.reviewgate(['ask', 'Which?', '--all', '--author', 'own']);
  expect(stdout).toBe('## first\n\nTabs.\n\n## second\n\nSpaces.\n\n## Where they agree and differ\n\nThey differ.\n');
  expect(first.calls()[1].prompt).toMatch(/Which\?[\s\S]*=== first\nTabs.[\s\S]*=== second\nSpaces./);
  expect(stderr).toContain('broken: CLI_ERROR: it broke');
  expect([code, own.calls()]).toEqual([0, []]);
});

test("it never falls back to the asker's own model, and takes --reviewer, --model and --effort", async () => {
  const box = new InProcessSandbox();
  box.model('broken', { ask: [{ stderr: 'it broke', exit: 1 }] });
  const own = box.model('own', says('Mine.'), { family: 'anthropic' });
  box.configure({ allowSelfReview: true });
  const env = { CLAUDECODE: '1' };
  for (const flags of [[], ['--reviewer', 'own']]) {
    const { code, stdout } = await box.reviewgate(['ask', 'Which?', ...flags], { env });
    expect([code, stdout, own.calls()]).toEqual([3, '', []]);
  }
  const api = await apiModel(box, 'api', [{ content: 'This.' }]);
  const flags = ['--reviewer', 'api', '--model', 'api-2', '--effort', 'high'];
  expect((await box.reviewgate(['ask', 'Which?', ...flags], { env })).stdout).toBe('This.\n');
  expect(api.bodies()).toMatchObject([{ model: 'api-2', reasoning_effort: 'high' }]);
});
