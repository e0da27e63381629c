import { expect, test } from 'vitest';
import { BLOCK, BUG, cartWithBug } from '../support/cart.mjs';
import { PROJECT } from '../support/sandbox.mjs';

test('review() resolves to the report and prints nothing; bad input rejects', async () => {
  const { box } = await cartWithBug({ review: [BLOCK, { exit: 1 }] });
  const program = `
    import { review } from 'reviewgate';
    const cwd = ${JSON.stringify(box.dir)};
    const failure = (request) => review({ cwd, ...request }).catch((error) => error.message);
    console.log(JSON.stringify({
      blocked: await review({ cwd, target: 'staged', summary: 'Sum the prices' }),
      failed: await review({ cwd, target: { commit: 'HEAD' } }),
      unknown: await failure({ target: { base: 'no-such-branch' } }),
      mistyped: await failure({ target: 'stage' }),
      nowhere: await failure({ cwd: cwd + '/nowhere' }),
      stopped: await failure({ focus: ['docs'], signal: AbortSignal.abort(new Error('stop')) }),
    }));`;
  const { stdout, stderr } = await box.exec(['node', '--input-type=module', '-e', program], { cwd: PROJECT });
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toMatchObject({
    blocked: { verdict: 'BLOCK', trigger: 'api', findings: [{ title: BUG.title }] },
    failed: { verdict: null, complete: false },
    unknown: expect.stringContaining('no-such-branch'),
    mistyped: expect.stringContaining('unknown target'),
    nowhere: expect.stringContaining('nowhere'),
    stopped: 'stop',
  });
});
