import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { APPROVE, BUGGY, FILE, FIXED } from '../support/cart.mjs';
import { InProcessSandbox, staged } from '../support/in-process.mjs';

async function refused(box, args, message, options) {
  const { code, stdout, stderr } = await box.reviewgate(args, options);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect([code, stdout], args.join(' ')).toEqual([2, '']);
}

test('a bad flag or name exits 2 before any call, with a suggestion', async () => {
  const { box, critic } = staged({ critic: {} });
  await refused(box, ['run', '--stagd'], /--stagd[\s\S]*--staged/);
  await refused(box, ['run', '--commit', 'nowhere', '--format', 'json'], /nowhere/);
  await refused(box, ['run', '--base', 'mian'], /mian[\s\S]*main/);
  await refused(box, ['run', '--', 'src/crat.js'], /src\/crat.js/);
  await refused(box, ['run', '--reviewer', 'critc'], /critc[\s\S]*"critic"/);
  await refused(box, ['run', '--author', 'cluade'], /cluade[\s\S]*"claude"/);
  await refused(box, ['run', '--focus', 'securty'], /securty[\s\S]*"security"/);
  await refused(box, ['run', '--staged', '--commit', 'HEAD'], /--staged and --commit/);
  await refused(box, ['run', '--config', 'absent.json'], /absent.json/);
  expect(critic.calls()).toEqual([]);
  expect(existsSync(box.path('.git/reviewgate/runs'))).toBe(false);
});

test('a misspelt key or a wrong type names the file; a key that is merely unknown only warns', async () => {
  const { box } = staged({ critic: { review: [APPROVE] } });
  box.write({ '.reviewgaterc': '{ "blokOn": "P2" }' });
  await refused(box, ['run'], /\.reviewgaterc[\s\S]*blokOn[\s\S]*blockOn/);
  box.write({ '.reviewgaterc': '{ "maxCycles": "many" }' });
  await refused(box, ['run'], /\.reviewgaterc[\s\S]*maxCycles/);
  box.write({ '.reviewgaterc': '{ "fromTheFuture": true }' });
  expect(await box.reviewgate(['run'])).toMatchObject({ code: 0, output: expect.stringContaining('fromTheFuture') });
});

test('no repository, and an unmerged index', async () => {
  await refused(new InProcessSandbox({ git: false }), ['run'], /not in a git work tree[\s\S]*git init/);
  const { box } = staged({ critic: {} });
  box.git('checkout', '-qb', 'side');
  box.seed({ [FILE]: BUGGY });
  box.git('checkout', '-q', 'main');
  box.seed({ [FILE]: FIXED });
  await box.exec(['git', 'merge', 'side']);
  await refused(box, ['run'], /src\/cart.js/);
});
