#!/usr/bin/env node
// Imitates how lefthook and pre-commit start the entries in their configs, under whichever name it is called by.
// It hides no unstaged edits. The real managers run in test/tools.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { parse } from 'yaml';

const [action, hook, ...args] = process.argv.slice(2);
const refs = hook === 'pre-push' ? readFileSync(0, 'utf8') : '';
const readConfig = (name) => parse(readFileSync(name, 'utf8'));

function run([file, ...rest], { input = '', env } = {}) {
  const stdio = ['pipe', 'inherit', 'inherit'];
  const { status } = spawnSync(file, rest, { input, stdio, env: { ...process.env, ...env } });
  if (status !== 0) process.exitCode = 1;
}

function lefthook() {
  const { scripts = {}, commands = {} } = readConfig('lefthook.yml')[hook] ?? {};
  const stdin = (entry) => ({ input: entry.use_stdin ? refs : '' });
  for (const [name, script] of Object.entries(scripts)) {
    run([script.runner, `.lefthook/${hook}/${name}`, ...args], stdin(script));
  }
  for (const name of Object.keys(commands).sort()) run(['sh', '-c', commands[name].run], stdin(commands[name]));
}

/** pre-commit keeps a push's stdin to itself: https://pre-commit.com/#pre-push */
function pushVariables() {
  const [localRef, localId, remoteRef, remoteId] = refs.trim().split(' ');
  return {
    PRE_COMMIT_REMOTE_NAME: args[0],
    PRE_COMMIT_REMOTE_URL: args[1],
    PRE_COMMIT_LOCAL_BRANCH: localRef,
    PRE_COMMIT_REMOTE_BRANCH: remoteRef,
    ...(/[^0]/.test(remoteId) && { PRE_COMMIT_FROM_REF: remoteId, PRE_COMMIT_TO_REF: localId }),
  };
}

function preCommit() {
  const legacy = `${process.env.HOOK_DIR}/${hook}.legacy`;
  if (existsSync(legacy)) run([legacy, ...args], { input: refs, env: { PRE_COMMIT_RUNNING_LEGACY: '1' } });
  const env = { PRE_COMMIT: '1', ...(refs && pushVariables()) };
  const skipped = (process.env.SKIP ?? '').split(',');
  for (const { id, entry, stages } of readConfig('.pre-commit-config.yaml').repos.flatMap(({ hooks }) => hooks)) {
    if (stages.includes(hook) && !skipped.includes(id)) run(['sh', '-c', entry], { env });
  }
}

if (action === '--version') console.log('pre-commit 4.0.0');
else if (basename(process.argv[1]) === 'lefthook') lefthook();
else preCommit();
