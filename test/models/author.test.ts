import { expect, test } from 'vitest';
import { UsageError } from '../../src/core/errors.js';
import { detectAuthor, runningAgent } from '../../src/models/author.js';
import { familyOfModelId } from '../../src/models/family.js';
import { Sandbox } from '../support/sandbox.mjs';
import { configWith } from './support.js';

const home = new Sandbox({ git: false }).env;
const detect = ({ configured = 'auto', env = {}, messages = [], models = {} }) =>
  detectAuthor({ configured, env: { ...home, ...env }, messages, config: configWith({ models }) });
const signed = (who) => `Add a cart\n\nCo-Authored-By: ${who}\n`;
const CLAUDE = signed('Claude Opus 5.5 <noreply@anthropic.com>');

test.each([
  [{}, 'unknown', []],
  [{ CLAUDECODE: '1', AI_AGENT: 'claude-code_2-1-353_agent' }, 'claude', ['anthropic']],
  [{ CODEX_THREAD_ID: '01a2' }, 'codex', ['openai']],
  [{ GEMINI_CLI: '1' }, 'gemini', ['google']],
  [{ CLAUDECODE: '1', CODEX_CI: '1' }, 'claude+codex', ['anthropic', 'openai']],
  [{ AI_AGENT: 'github_copilot_vscode_agent' }, 'copilot', []],
  [{ AI_AGENT: 'newcomer@2' }, 'newcomer', []],
  [{ AGENT: 'amp' }, 'amp', []],
  [{ AGENT: 'build-7', CURSOR_TRACE_ID: 'x', COPILOT_MODEL: 'x', CODEX_HOME: '/x' }, 'unknown', []],
  [{ CLAUDECODE: '', GEMINI_CLI: '0' }, 'unknown', []],
])('the variables %o mean %s', (env, name, families) => {
  expect(detect({ env })).toEqual({ name, families });
  expect(runningAgent(env)).toBe(name === 'unknown' ? null : name.split('+')[0]);
});

test.each([
  [[CLAUDE], 'claude', ['anthropic']],
  [[CLAUDE.replaceAll('\n', '\r\n'), signed('Codex <noreply@openai.com>')], 'claude+codex', ['anthropic', 'openai']],
  [[signed('aider (openrouter/google/gemini-2.5-pro) <aider@aider.chat>')], 'aider', ['google']],
  [[signed('Copilot <223556219+Copilot@users.noreply.github.com>')], 'copilot', []],
  [[signed('Claude <claude@example.com>'), 'Mention noreply@anthropic.com'], 'unknown', []],
])('the messages %j mean %s', (messages, name, families) => {
  expect(detect({ messages })).toEqual({ name, families });
});

test('a named author counts before trailers, and trailers before variables', () => {
  const clues = { env: { CODEX_THREAD_ID: '1' }, messages: [CLAUDE] };
  expect(detect({ ...clues, configured: 'human' })).toEqual({ name: 'human', families: [] });
  expect(detect(clues).name).toBe('claude');
  expect(detect({ ...clues, messages: ['No trailer'] }).name).toBe('codex');
});

test.each([
  ['claude', ['anthropic']],
  ['Claude Code', ['anthropic']],
  ['anthropic', ['anthropic']],
  ['gpt-5.5', ['openai']],
  ['claude+gemini', ['anthropic', 'google']],
  ['cursor', []],
  ['mine', ['acme']],
  ['acme', ['acme']],
])('the author may be named as %s', (configured, families) => {
  expect(detect({ configured, models: { mine: { command: ['x'], family: 'acme' } } }).families).toEqual(families);
});

test("an agent's family comes from a model configured under its name", () => {
  const models = { opencode: { command: ['opencode'], model: 'anthropic/claude-sonnet-5' } };
  expect(detect({ env: { OPENCODE: '1' }, models }).families).toEqual(['anthropic']);
});

test('a misspelt author is refused, since its own family could then review', () => {
  expect(() => detect({ configured: 'cluade' })).toThrow(expect.objectContaining({ hint: 'Did you mean "claude"?' }));
  expect(() => detect({ configured: 'constructor' })).toThrow(UsageError);
});

test.each([
  ['anthropic/claude-sonnet-5', 'anthropic'],
  ['us.anthropic.claude-opus-5-v1:0', 'anthropic'],
  ['openai/gpt-oss-120b:free', 'openai'],
  ['openai/claude-sonnet-5', 'anthropic'],
  ['o3-mini', 'openai'],
  ['gemma3:27b', 'google'],
  ['qwen2.5-coder:32b', 'qwen'],
  ['deepseek-r1-distill-llama-70b', 'deepseek'],
  ['meta-llama/Llama-4-Maverick', 'meta'],
  ['acme/rocket-1', 'acme'],
  ['openrouter/auto', null],
  ['arn:aws:bedrock:us-east-1:1234:application-inference-profile/a1b2', null],
  ['dolphin', null],
  ['', null],
])('the model id "%s" is of the family %s', (id, family) => {
  expect(familyOfModelId(id)).toBe(family);
});
