// A repository whose commits the real CLIs review, and what the tests ask of it.
import { expect } from 'vitest';
import { BUGGY } from '../models/review.js';
import { Sandbox } from '../support/sandbox.mjs';
import { findTool } from '../support/tools.mjs';
import { addRealCli, cliName } from './real-cli.mjs';

/**
 * Installs the hook and stages a defect. `scripts` has the steps of each release to install, and `own` the user's
 * settings for each CLI. `onTestFinished` is the test's own, so that tests can run side by side.
 */
export async function gatedBy({ onTestFinished }, scripts, { config = {}, own = {} } = {}) {
  const box = new Sandbox();
  const servers = {};
  for (const [release, steps] of Object.entries(scripts)) {
    const name = cliName(release);
    servers[name] = await addRealCli(box, release, typeof steps === 'function' ? steps(box) : steps, own[name]);
    onTestFinished(servers[name].close);
  }
  box.configure({ fix: { mode: 'off' }, ...config });
  box.seed({ 'notes.txt': 'text of the notes\n' });
  expect((await box.reviewgate(['install'])).code).toBe(0);
  box.stage({ 'src/cart.js': BUGGY });
  return { box, servers, server: Object.values(servers)[0] };
}

export async function expectCommit(box, options = {}) {
  const { code, output } = await box.commit([], options);
  expect(code, output).toBe(0);
  expect(output).toContain('APPROVE');
  return output;
}

export async function expectRefusal(box, options = {}) {
  const state = () => [box.git('rev-parse', 'HEAD'), box.git('write-tree'), box.git('status', '--porcelain')];
  const before = state();
  const { code, output } = await box.commit([], options);
  expect(code, output).not.toBe(0);
  expect(state()).toEqual(before);
  return output;
}

/** For `gatedBy`: with one CLI and any other author, its own commits would have no reviewer, and `doctor` says so. */
export const BY_HAND = { author: 'human' };

export async function expectDoctor(box, exitCode, ...patterns) {
  const { code, stdout } = await box.reviewgate(['doctor']);
  for (const pattern of patterns) expect(stdout).toMatch(pattern);
  expect(code, stdout).toBe(exitCode);
}

/** From here on, the box's commands run in a mount namespace of their own, after `mount` with these arguments. */
export function mountForCommands(box, mountArguments) {
  const script = `${findTool('mount')} ${mountArguments} && exec "$@"`;
  const start = box.start.bind(box);
  box.start = (argv, options) => start([findTool('unshare'), '--mount', 'sh', '-c', script, 'sh', ...argv], options);
}

/** Lets the box's commands, and no others, see `files` in /etc. */
export function addToEtc(box, files) {
  const extra = `${box.base}/etc`;
  box.write(Object.fromEntries(Object.entries(files).map(([path, text]) => [`${extra}/${path}`, text])));
  mountForCommands(box, `-t overlay overlay -o lowerdir=${extra}:/etc /etc`);
}
