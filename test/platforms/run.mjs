// Runs the lanes of lanes.mjs, or those that are named:  npm run test:platforms -- no-proc wine
// --report=FILE also writes the tally there.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { endedBadly, printTally, sum, tallyOfVitest } from '../../scripts/count-tests.mjs';
import { root } from '../../scripts/dependencies.mjs';
import { emptyMachine } from '../support/tools.mjs';
import { bundle } from './bundle.mjs';
import { LANES } from './lanes.mjs';
import { Unavailable } from './unavailable.mjs';
import { runUnderWine } from './wine.mjs';

const LAYER = join(root, 'test/platforms/layer.mjs');
const TIME_LIMIT_MS = 600_000;

function startNode({ within = [], node = process.execPath }, args, options) {
  const [program, ...rest] = [...within, node, ...args];
  return spawn(program, rest, { timeout: TIME_LIMIT_MS, ...options });
}

async function runVitest(lane, scratch) {
  const paths = [...lane.files, ...(lane.facts ? ['conditions'] : [])].map((name) => `test/platforms/${name}.test.ts`);
  const missing = paths.find((path) => !existsSync(join(root, path)));
  if (missing) throw new Error(`${missing} is missing`);
  const report = join(scratch, 'report.json');
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile.json=${report}`];
  const args = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'platforms', ...reporters, ...paths];
  const env = { ...process.env, ...lane.env, REVIEWGATE_TEST_FACTS: JSON.stringify(lane.facts) };
  const [status] = await once(startNode(lane, args, { cwd: root, env, stdio: 'inherit' }), 'exit');
  const tally = existsSync(report) ? tallyOfVitest(JSON.parse(readFileSync(report, 'utf8'))) : {};
  return status === 0 && tally.passed > 0 ? tally : endedBadly(tally);
}

async function runLayerNatively(lane, scratch) {
  const script = join(scratch, 'layer.mjs');
  await bundle(LAYER, script);
  const options = { cwd: scratch, env: emptyMachine(scratch), stdio: ['ignore', 'pipe', 'inherit'] };
  const child = startNode(lane, ['--test-reporter=tap', script], options);
  const [chunks, [status]] = await Promise.all([child.stdout.toArray(), once(child, 'exit')]);
  return { status, output: Buffer.concat(chunks).toString() };
}

async function runLayer(lane, scratch) {
  const { status, output } = await (lane.layer === 'wine' ? runUnderWine(LAYER) : runLayerNatively(lane, scratch));
  const count = (what) => Number(new RegExp(`^# ${what} (\\d+)`, 'm').exec(output)?.[1] ?? 0);
  const skipped = [...output.matchAll(/^ *ok \d+ - (.*) # SKIP/gm)].map(([, name]) => `"${name}"`);
  const tally = { passed: count('pass'), failed: count('fail') + count('cancelled'), skipped };
  if (status === 0 && tally.passed > 0) return tally;
  console.log(output);
  return endedBadly(tally);
}

async function runLane(name) {
  const tallies = [];
  let lane;
  let scratch;
  try {
    lane = await LANES[name]();
    scratch = realpathSync.native(mkdtempSync(join(lane.env?.TMPDIR ?? tmpdir(), 'reviewgate-lane-')));
    if (lane.files.length > 0) tallies.push(await runVitest(lane, scratch));
    if (lane.layer !== false) tallies.push(await runLayer(lane, scratch));
  } catch (error) {
    if (error instanceof Unavailable) return { skipped: [`the lane ${name}, as ${error.message}`] };
    console.error(error);
    tallies.push(endedBadly());
  } finally {
    if (scratch) rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
    await lane?.close?.();
  }
  const tally = sum(tallies);
  return { ...tally, skipped: tally.skipped.map((test) => `${test} in ${name}`) };
}

const { values, positionals } = parseArgs({ options: { report: { type: 'string' } }, allowPositionals: true });
const unknown = positionals.find((name) => !Object.hasOwn(LANES, name));
if (unknown) {
  console.error(`There is no lane "${unknown}". The lanes are: ${Object.keys(LANES).join(', ')}.`);
  process.exit(2);
}

const rows = [];
for (const name of positionals.length > 0 ? positionals : Object.keys(LANES)) {
  console.log(`\nLane ${name}`);
  const start = Date.now();
  rows.push({ name, ...(await runLane(name)), seconds: Math.round((Date.now() - start) / 1000) });
}
console.log();
for (const { name, passed, failed, seconds } of rows)
  console.log(`Lane ${name}: ${passed === undefined ? 'skipped' : `passed ${passed}, failed ${failed}, ${seconds} s`}`);
const total = sum(rows);
if (values.report) writeFileSync(values.report, JSON.stringify(total));
printTally(total);
process.exitCode = total.failed > 0 ? 1 : 0;
