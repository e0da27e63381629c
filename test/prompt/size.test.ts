import { describe, expect, test } from 'vitest';
import { DEFAULT_CONFIG } from '../../src/config/defaults.js';
import { gatherContext } from '../../src/prompt/context.js';
import { chooseLenses } from '../../src/prompt/lenses.js';
import { aFinding } from '../support/builders.js';
import { Sandbox } from '../support/sandbox.mjs';
import { promptsFor, stagedIn } from './support.js';

const LINES = {
  short: (at, value) => `v${at} = ${value};`,
  'function bodies': (at, value) => {
    if (at % 80 === 0) return `export async function handle${at}(request) {`;
    return at % 80 === 79 ? '}' : `  const value${at} = await compute(request, ${value});`;
  },
};

/** Files of 400 lines; `value` sets two runs of five lines in each. */
function files(count, line, value) {
  const isChanged = (at) => (at >= 100 && at < 105) || (at >= 280 && at < 285);
  const text = Array.from({ length: 400 }, (_, at) => `${line(at, isChanged(at) ? value : 0)}\n`).join('');
  return Object.fromEntries(Array.from({ length: count }, (_, at) => [`src/module${at}.js`, text]));
}

async function promptBytes(box, fields) {
  const { repo, head, diffs } = await stagedIn(box);
  const { notes } = await gatherContext(repo, head, diffs);
  const { lenses } = chooseLenses(diffs, DEFAULT_CONFIG, 'change', false);
  return { lenses, bytes: Buffer.byteLength(promptsFor(diffs, { lenses, context: notes, ...fields }).join('')) };
}

function changed(count, line) {
  const box = new Sandbox();
  box.seed(files(count, line, 0));
  box.stage(files(count, line, 1));
  return box;
}

describe.each(Object.entries(LINES))('with %s lines', (_name, line) => {
  test('a 5-file change takes at most 4 KB and 2.5 times its diff', async () => {
    const box = changed(5, line);
    const { bytes } = await promptBytes(box);
    expect(bytes).toBeLessThanOrEqual(4000 + 2.5 * box.git('diff', '--cached').length);
  });

  test('a one-line fix to a 200-file change is reviewed again in 5% of the bytes', async () => {
    const box = changed(200, line);
    const first = await promptBytes(box);
    box.git('commit', '-qm', 'reviewed');
    box.stage({ 'src/module0.js': box.read('src/module0.js').replace(line(102, 1), line(102, 2)) });
    const rereview = { open: [aFinding()], notes: 'One value is wrong.' };
    const again = await promptBytes(box, { lenses: first.lenses, rereview });
    expect(again.bytes).toBeLessThanOrEqual(first.bytes * 0.05);
  });
});
