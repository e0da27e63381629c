import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { BLOCK, BUG, BUGGY, FILE } from '../../support/cart.mjs';
import { openaiServer } from '../../support/openai-server.mjs';
import { PROJECT, Sandbox } from '../../support/sandbox.mjs';
import { pullRequest } from './support.js';

const readYaml = (name) => parse(readFileSync(join(PROJECT, name), 'utf8'));
const action = readYaml('action.yml');
const [build, review] = action.runs.steps.filter(({ run }) => run);
const actionPath = mkdtempSync(join(tmpdir(), 'action-'));

function runStep(box, step, env, cwd = '.') {
  const bash = ['bash', '--noprofile', '--norc', '-eo', 'pipefail', '-c', step.run];
  return box.exec(bash, { cwd, env: { GITHUB_ACTION_PATH: actionPath, ...env } });
}

/** Runs the review step as a runner would, and collects its outputs and job summary. */
async function runAction(box, given, cwd = '.') {
  const context = { 'github.token': 'token-workflow', 'github.event.pull_request.number': '7' };
  const evaluate = (text, lookUp) => text.replace(/\$\{\{ (\S+) \}\}/, (_all, name) => lookUp(name));
  const input = (name) => given[name] ?? evaluate(action.inputs[name].default, (key) => context[key]);
  const env = Object.entries(review.env).map(([name, text]) => [name, evaluate(text, (key) => input(key.slice(7)))]);
  const temp = mkdtempSync(join(box.base, 'runner '));
  const files = { GITHUB_OUTPUT: join(temp, 'output'), GITHUB_STEP_SUMMARY: join(temp, 'summary') };
  box.write({ [files.GITHUB_OUTPUT]: '', [files.GITHUB_STEP_SUMMARY]: '' });
  const runner = { ...files, RUNNER_TEMP: temp, GITHUB_REPOSITORY: 'acme/shop', CI: 'true' };
  const result = await runStep(box, review, { ...Object.fromEntries(env), ...runner }, cwd);
  const lines = box.read(files.GITHUB_OUTPUT).split('\n');
  const outputs = Object.fromEntries(lines.filter(Boolean).map((line) => line.split('=')));
  return { ...result, outputs, summary: box.read(files.GITHUB_STEP_SUMMARY) };
}

async function apiModel(script) {
  const server = await openaiServer(script, { key: 'the-api-key' });
  onTestFinished(() => server.close());
  return { server, inputs: { 'base-url': server.baseUrl, 'api-key': 'the-api-key', model: 'maker/model' } };
}

beforeAll(async () => {
  for (const name of ['bin', 'src', 'scripts', 'prompts', 'package.json', 'tsconfig.json'])
    cpSync(join(PROJECT, name), join(actionPath, name), { recursive: true });
  symlinkSync(join(PROJECT, 'node_modules'), join(actionPath, 'node_modules'));
  const { code, output } = await runStep(new Sandbox(), build, {});
  expect(code, output).toBe(0);
});

test('no expression is written into a script, and the example uses only what the action has', () => {
  const steps = Object.values(readYaml('docs/examples/reviewgate.yml').jobs).flatMap((job) => job.steps);
  for (const { run = '' } of [...action.runs.steps, ...steps]) expect(run).not.toContain('${{');
  const used = steps.filter(({ id }) => id === 'reviewgate').flatMap((step) => Object.keys(step.with));
  expect(Object.keys(action.inputs)).toEqual(expect.arrayContaining(used));
  const read = [...JSON.stringify(steps).matchAll(/reviewgate\.outputs\.(\w+)/g)].map(([, name]) => name);
  expect(Object.keys(action.outputs)).toEqual(expect.arrayContaining(read));
});

/** The steps of one of the example's jobs that a runner would start. Its expressions are also valid JavaScript. */
function startedSteps(name, { visibility = 'private', actor = 'ann', key = 'a-key', vars = {} }) {
  const workflow = readYaml('docs/examples/reviewgate.yml');
  const job = workflow.jobs[name];
  const github = { actor, event: { repository: { visibility } } };
  const steps = { reviewgate: { outputs: {} } };
  const context = { github, vars, secrets: { OPENROUTER_API_KEY: key }, env: {}, steps, cancelled: () => false };
  const evaluate = (text) => runInNewContext(text.replace(/^\$\{\{|\}\}$/g, ''), context);
  for (const [variable, text] of Object.entries({ ...workflow.env, ...job.env }))
    context.env[variable] = `${evaluate(text)}`;
  return job.steps.flatMap((step) => {
    if (step.if && !evaluate(step.if)) return [];
    if (step.id) steps[step.id].outputs.sarif = 'report.sarif';
    return step.id ?? step.run ?? step.uses.replace(/^.*\/|@.*/g, '');
  });
}

test.each(['review', 'merge'])("the example's %s job uploads SARIF only where there is code scanning", (name) => {
  expect(startedSteps(name, {}).at(-1)).toBe('reviewgate');
  expect(startedSteps(name, { visibility: 'internal' }).at(-1)).toBe('reviewgate');
  expect(startedSteps(name, { visibility: 'public' }).at(-1)).toBe('upload-sarif');
  expect(startedSteps(name, { vars: { CODE_SCANNING: 'true' } }).at(-1)).toBe('upload-sarif');
  const { permissions, steps } = readYaml('docs/examples/reviewgate.yml').jobs[name];
  expect(permissions).toMatchObject({ actions: 'read', contents: 'read', 'security-events': 'write' });
  expect(steps.at(-1).with.category).toBe('reviewgate');
});

test("the example warns when Dependabot has no key, and lets nobody else's missing key pass", () => {
  const actor = 'dependabot[bot]';
  const keyless = startedSteps('review', { actor, key: '', visibility: 'public' });
  expect(keyless).toEqual([expect.stringContaining('::warning::Not reviewed'), 'checkout']);
  expect(startedSteps('review', { actor })).toEqual(['checkout', 'reviewgate']);
  expect(startedSteps('review', { key: '' })).toEqual(['checkout', 'reviewgate']);
});

test('reviews a pull request in a shallow clone: summary, SARIF, a posted review and a failed step', async () => {
  const { box, github, clone } = await pullRequest({ base: { '.reviewgaterc': '{ "challenge": false }' } });
  const { server, inputs } = await apiModel([{ content: { ...BLOCK.reply, summary: '::error::from the model' } }]);
  const cwd = clone('--depth=1');
  const model = 'maker/"$(true>$HOME/ran)';
  const odd = await runAction(box, { ...inputs, model, pr: model, shard: model }, cwd);
  expect([odd.code, existsSync(join(box.home, 'ran'))]).toEqual([2, false]);

  const { code, output, stdout, outputs, summary } = await runAction(box, inputs, cwd);
  expect([code, outputs.verdict], output).toEqual([1, 'BLOCK']);
  expect(server.bodies().map((body) => body.model)).toEqual([inputs.model]);
  expect(summary).toMatch(/^\s*# reviewgate: BLOCK[\s\S]*Total throws/);
  expect(JSON.parse(box.read(outputs.sarif)).runs[0].results).toHaveLength(1);
  expect([github.reviews.length, github.comments.length]).toEqual([1, 1]);
  expect(stdout).toMatch(/^::stop-commands::(\S+)\n[\s\S]*from the model[\s\S]*\n::\1::\n$/);
  expect(box.git('-C', cwd, 'status', '--porcelain')).toBe('');
});

test('a read-only token only warns; a missing key or a failed model fails the step', async () => {
  const { box } = await pullRequest();
  const keyless = await runAction(box, {});
  expect([keyless.code, keyless.stdout]).toEqual([2, expect.stringContaining('::error::The api-key input is empty')]);

  const { inputs } = await apiModel([{}]);
  const failed = await runAction(box, { ...inputs, 'api-key': 'a-wrong-key', publish: 'false' });
  expect([failed.code, failed.outputs.verdict, failed.outputs.sarif], failed.output).toEqual([3, '', undefined]);
  expect(failed.summary).toContain('NOT REVIEWED');

  const fork = await runAction(box, { ...inputs, token: 'token-fork' });
  expect([fork.code, fork.stdout], fork.output).toEqual([0, expect.stringContaining('::warning::The review was not')]);
  expect(fork.summary).toContain('APPROVE');
});

test('audit shards leave the verdict to the merge', async () => {
  const { box } = await pullRequest({ base: { [FILE]: BUGGY }, change: { 'a.js': 'run();\n' } });
  box.seed({ '.reviewgaterc': '{ "challenge": false, "focus": ["correctness"] }', 'src/b.js': 'run();\n' });
  const { inputs } = await apiModel((body) =>
    JSON.stringify(body).includes(BUG.evidence) ? { content: BLOCK.reply } : {},
  );
  const reports = join(box.base, 'shard reports');
  mkdirSync(reports);
  for (const shard of ['1/2', '2/2']) {
    const { code, output, outputs } = await runAction(box, { ...inputs, mode: 'audit', shard });
    expect(code, output).toBe(0);
    cpSync(outputs.report, join(reports, basename(outputs.report)));
  }
  const { code, output, outputs, summary } = await runAction(box, { mode: 'merge', reports });
  expect([code, outputs.verdict], output).toEqual([1, 'BLOCK']);
  expect(summary).toContain(BUG.title);
  expect(JSON.parse(box.read(outputs.sarif)).runs[0].results).toHaveLength(1);
});
