import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { ModelError, UsageError } from '../../src/core/errors.js';
import { findExecutable } from '../../src/core/platform/programs.js';
import { chooseFixers, eligibleReviewers, noReviewerError, resolveModel } from '../../src/models/choose.js';
import { startCooldown } from '../../src/models/cooldown.js';
import { Sandbox } from '../support/sandbox.mjs';
import { configWith, modelNamed } from './support.js';

const CLAUDE = { name: 'claude', families: ['anthropic'] };
const CODEX = { name: 'codex', families: ['openai'] };
const HUMAN = { name: 'human', families: [] };

function machineWith(...programs) {
  const box = new Sandbox({ git: false });
  box.write(Object.fromEntries(programs.map((name) => [join(box.bin, name), '#!/bin/sh\n'])), 0o755);
  return box;
}

const names = (models) => models.map((model) => model.name);
const queueOf = (box, author, settings = {}) => names(eligibleReviewers(configWith(settings), author, box.env).queue);

afterEach(() => vi.useRealTimers());

test("the author's family is left out, or goes last under allowSelfReview", () => {
  const box = machineWith('codex', 'claude', 'gemini');
  expect(queueOf(box, HUMAN)).toEqual(['codex', 'claude', 'gemini']);
  expect(queueOf(box, CODEX)).toEqual(['claude', 'gemini']);
  expect(queueOf(box, { name: 'claude+codex', families: ['anthropic', 'openai'] })).toEqual(['gemini']);
  expect(queueOf(box, CODEX, { allowSelfReview: true })).toEqual(['claude', 'gemini', 'codex']);
});

test('Claude behind another name or service does not review Claude', () => {
  const models = {
    openrouter: { model: 'anthropic/claude-sonnet-5' },
    second: { type: 'claude' },
    script: { command: ['sh'], family: 'Claude' },
    ollama: { model: 'qwen3:8b' },
  };
  expect(queueOf(machineWith('claude'), CLAUDE, { models, reviewers: Object.keys(models) })).toEqual(['ollama']);
});

test('one that is out of quota goes to the back for a while', () => {
  const box = machineWith('codex', 'claude');
  startCooldown(modelNamed('codex'), box.env, new ModelError('RATE_LIMIT', 'out of credits'));
  expect(queueOf(box, HUMAN)).toEqual(['claude', 'codex']);
  vi.setSystemTime(Date.now() + 3_600_000);
  expect(queueOf(box, HUMAN)).toEqual(['codex', 'claude']);
});

test('a command override is what must be installed, behind `env` too', () => {
  const models = {
    codex: { command: ['env', 'X=1', 'codex'] },
    claude: { command: ['claude-beta'] },
    gemini: { command: ['env', 'X=1', 'gemini-beta'] },
  };
  const { env } = machineWith('claude', 'gemini-beta');
  const { queue, missing } = eligibleReviewers(configWith({ models }), HUMAN, env);
  expect([names(queue), names(missing)]).toEqual([['gemini'], ['codex', 'claude']]);
});

test('programs are found through REVIEWGATE_PATH, and never in a relative folder', () => {
  const box = machineWith('codex');
  expect(findExecutable('codex', { PATH: box.home, REVIEWGATE_PATH: box.bin })).toBe(join(box.bin, 'codex'));
  expect(findExecutable('reviewgate.js', { PATH: 'bin:.:' })).toBeNull();
  expect(findExecutable('bin', { PATH: box.base })).toBeNull();
});

test("with only the author's own CLI, it says how to add another or allow self-review", () => {
  const error = noReviewerError(configWith(), CLAUDE, machineWith('claude').env);
  expect(error.code).toBe('CLI_NOT_FOUND');
  expect(error.message).toMatch(/own family \(claude\): claude; not installed: codex, gemini/);
  expect(error.hint).toMatch(/npm install -g @openai\/codex.*"allowSelfReview": true/);
  const unlisted = noReviewerError(configWith({ reviewers: ['claude'] }), CLAUDE, machineWith('claude', 'gemini').env);
  expect(unlisted.hint).toContain('add "gemini" to "reviewers"');
});

test('an unknown model is a usage error with a suggestion', () => {
  expect(() => resolveModel('codx', configWith())).toThrow(expect.objectContaining({ hint: 'Did you mean "codex"?' }));
  expect(() => resolveModel('toString', configWith())).toThrow(UsageError);
  expect(() => modelNamed('mine', { model: 'x' })).toThrow('models.mine has no type');
});

test("the fixer is the author's CLI, else another family than the reviewer, else the reviewer's; never an API model", () => {
  const { env } = machineWith('codex', 'claude', 'gemini');
  const config = configWith({ reviewers: ['ollama', 'codex', 'gemini'] });
  expect(names(chooseFixers(config, CLAUDE, ['openai'], env))).toEqual(['claude', 'gemini', 'codex']);
  expect(names(chooseFixers(config, HUMAN, ['openai'], env))).toEqual(['gemini', 'claude', 'codex']);
  expect(names(chooseFixers(config, CLAUDE, ['openai'], machineWith('codex').env))).toEqual(['codex']);
  const named = (fixer) => chooseFixers({ ...config, fix: { ...config.fix, fixer } }, CLAUDE, ['openai'], env);
  expect(names(named('codex'))).toEqual(['codex']);
  expect(() => named('ollama')).toThrow(UsageError);
});
