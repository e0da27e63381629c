// The family of a CLI that is pointed at another maker's model.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { detectAuthor } from '../../src/models/author.js';
import { chooseFixers, eligibleReviewers, resolveModel } from '../../src/models/choose.js';
import { noteServedModel } from '../../src/models/in-use.js';
import { Sandbox } from '../support/sandbox.mjs';
import { configWith } from './support.js';

const CODEX_FILE = '.codex/config.toml';
const CLAUDE_FILE = '.claude/settings.json';
const GEMINI_FILE = '.gemini/settings.json';

function homeWith(files) {
  const box = new Sandbox({ git: false });
  box.write(Object.fromEntries(Object.entries(files).map(([path, text]) => [join(box.home, path), text])));
  box.write(Object.fromEntries(['codex', 'claude', 'gemini'].map((name) => [join(box.bin, name), ''])), 0o755);
  return box;
}

test.each([
  ['codex', { [CODEX_FILE]: 'model = "anthropic/claude-sonnet-5"' }, {}, {}, 'anthropic'],
  ['codex', { [CODEX_FILE]: 'profile = "a"\nprofiles = { a = { model = "qwen3-coder" } }' }, {}, {}, 'qwen'],
  ['codex', { [CODEX_FILE]: 'model = "opus"\nnotes = """\nmodel = "gpt-5"\n"""' }, {}, {}, 'anthropic'],
  ['codex', { [CODEX_FILE]: '[profiles.unused]\nmodel = "opus"' }, {}, {}, 'openai'],
  ['codex', { [CODEX_FILE]: 'model = "azure/production"' }, {}, {}, 'openai'],
  ['codex', { [CODEX_FILE]: 'model = ' }, {}, {}, 'openai'],
  ['codex', { '.codex/a.config.toml': 'model = "glm-5"' }, {}, { command: ['codex', '--profile=a'] }, 'zhipu'],
  ['codex', {}, {}, { command: ['codex', '-c', 'model=claude-opus-5'] }, 'anthropic'],
  ['codex', {}, {}, { command: ['codex', '--oss', '-m', 'gemma3:27b'] }, 'google'],
  ['codex', { [CODEX_FILE]: 'model = "opus"' }, {}, { model: 'gpt-5.5' }, 'openai'],
  ['codex', { [CODEX_FILE]: 'model = "opus"' }, {}, { family: 'acme' }, 'acme'],
  ['claude', {}, { ANTHROPIC_MODEL: 'gpt-5.5' }, {}, 'openai'],
  ['claude', {}, { ANTHROPIC_DEFAULT_OPUS_MODEL: 'glm-5' }, {}, 'zhipu'],
  ['claude', {}, { ANTHROPIC_DEFAULT_HAIKU_MODEL: 'glm-5' }, {}, 'anthropic'],
  ['claude', {}, { ANTHROPIC_DEFAULT_SONNET_MODEL: 'kimi-k2' }, { model: 'sonnet[1m]' }, 'moonshot'],
  ['claude', { [CLAUDE_FILE]: '{"env":{"ANTHROPIC_MODEL":"o3"}}' }, { ANTHROPIC_MODEL: 'opus' }, {}, 'openai'],
  ['claude', { [CLAUDE_FILE]: '{"model":"claude-x","modelOverrides":{"claude-x":"o3"}}' }, {}, {}, 'openai'],
  ['claude', {}, {}, { command: ['env', 'ANTHROPIC_MODEL=deepseek-chat', 'claude'] }, 'deepseek'],
  ['gemini', { [GEMINI_FILE]: '// Mine\n{"model":{"name":"$MINE"}}' }, { MINE: 'gpt-5.5' }, {}, 'openai'],
  ['gemini', { '.gemini/.env': 'export GEMINI_MODEL="claude-opus-5"' }, {}, {}, 'anthropic'],
  ['gemini', { [GEMINI_FILE]: '{"model":{"name":"opus"}}' }, { GEMINI_MODEL: 'flash' }, {}, 'google'],
])('%s with the files %j, the variables %j and the config %j is of the family %s', (name, files, env, own, family) => {
  const config = configWith({ models: { [name]: own } });
  expect(resolveModel(name, config, { ...homeWith(files).env, ...env }).family).toBe(family);
});

test('the family holds for a reviewer, a fixer and an author alike', () => {
  const { env } = homeWith({ [CODEX_FILE]: 'model = "claude-sonnet-5"' });
  const config = configWith();
  const names = (models) => models.map(({ name }) => name);
  const authorWith = (marker) =>
    detectAuthor({ configured: 'auto', env: { ...env, [marker]: '1' }, messages: [], config });
  expect(names(eligibleReviewers(config, authorWith('CLAUDECODE'), env).queue)).toEqual(['gemini']);
  expect(authorWith('CODEX_CI').families).toEqual(['anthropic', 'openai']);
  expect(names(chooseFixers(config, { name: 'human', families: [] }, ['anthropic'], env))[0]).toBe('gemini');
});

test('an agent counts as what the user and the project run it with, whatever the config has it review with', () => {
  const box = homeWith({ [CODEX_FILE]: 'model = "claude-sonnet-5"' });
  box.write({ [CODEX_FILE]: 'model = "gemini-3-pro"' });
  const config = configWith({ models: { codex: { model: 'gpt-5.5' } } });
  const clues = { configured: 'auto', env: { ...box.env, CODEX_CI: '1' }, messages: [], config, root: box.dir };
  expect(detectAuthor(clues).families).toEqual(['anthropic', 'google', 'openai']);
});

test('what a gateway answered with counts until it answers otherwise, and for that gateway only', () => {
  const direct = homeWith({}).env;
  const env = { ...direct, ANTHROPIC_BASE_URL: 'https://gateway.test' };
  const claude = (variables = env) => resolveModel('claude', configWith(), variables);
  noteServedModel(claude(), 'gpt-5.5', env);
  noteServedModel(claude(), 'unheard-of', env);
  expect([claude().family, claude(direct).family]).toEqual(['openai', 'anthropic']);
  noteServedModel(claude(), 'claude-opus-5', env);
  expect(claude().family).toBe('anthropic');
});
