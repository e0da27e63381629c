import { expect, test } from 'vitest';
import { APPROVE, BUGGY, FILE } from '../support/cart.mjs';
import { staged } from '../support/in-process.mjs';

function twoFamilies() {
  const { box } = staged({});
  box.model('mine', { review: [APPROVE] }, { family: 'anthropic' });
  box.model('other', { review: [APPROVE] }, { family: 'openai' });
  return box;
}

test('the author comes from the flag, the variable, the trailers or the agent, and its family does not review', async () => {
  const box = twoFamilies();
  const pairing = async (args, env) => {
    const { report } = await box.json(['run', '--no-cache', ...args], { env });
    return `${report.author} → ${report.reviewers.map(({ name }) => name)}`;
  };
  expect(await pairing([])).toBe('unknown → mine');
  expect(await pairing([], { CLAUDECODE: '1' })).toBe('claude → other');
  expect(await pairing([], { CLAUDECODE: '1', REVIEWGATE_AUTHOR: 'codex' })).toBe('codex → mine');
  expect(await pairing(['--author', 'human'], { REVIEWGATE_AUTHOR: 'claude' })).toBe('human → mine');
  expect(await pairing([], { CLAUDECODE: '1', CODEX_THREAD_ID: '1' })).toBe('claude+codex → ');
  box.seed({ [FILE]: BUGGY }, 'Sum\n\nCo-authored-by: Claude <noreply@anthropic.com>');
  expect(await pairing(['--commit', 'HEAD'], { CODEX_THREAD_ID: '1' })).toBe('claude → other');
});

test("the model that a project's own settings choose for an agent does not review that agent", async () => {
  const box = twoFamilies();
  box.write({ '.codex/config.toml': 'model = "claude-opus-5"\n' });
  box.model('third', { review: [APPROVE] }, { family: 'google' });
  const { report } = await box.json(['run'], { env: { CODEX_THREAD_ID: '1' } });
  expect(report.reviewers.map(({ name }) => name)).toEqual(['third']);
});

test("with only the author's own family it says how to get a review, and self-review is labelled", async () => {
  const box = twoFamilies();
  box.configure({ reviewers: ['codex', 'mine', 'gemini'], author: 'claude' });
  const { code, stdout } = await box.reviewgate(['run']);
  for (const text of ['NOT REVIEWED', 'install codex', 'allowSelfReview', 'codex, gemini failed: CLI_NOT_FOUND'])
    expect(stdout).toContain(text);
  expect(code).toBe(3);
  box.configure({ allowSelfReview: true });
  expect((await box.reviewgate(['run'])).stdout).toMatch(/APPROVE .*claude → mine \(self-review\)/);
});

test('with no reviewer installed, it does not advise a retry', async () => {
  const { box } = staged({});
  box.configure({ reviewers: ['codex'] });
  const { stdout } = await box.reviewgate(['run']);
  expect(stdout).toContain('install codex');
  expect(stdout).not.toMatch(/retry/i);
});
