import { expect, test } from 'vitest';
import { APPROVE, BUG, raises } from '../support/cart.mjs';
import { staged } from '../support/in-process.mjs';

const P2 = { ...BUG, severity: 'P2' };

test.each([
  ['APPROVE beside a P0', { reply: { verdict: 'APPROVE', findings: [{ ...BUG, severity: 'P0' }] } }, {}, 'BLOCK', 1],
  ['a P2', raises(P2), {}, 'CONCERNS', 0],
  ['a P2 under failOn', raises(P2), { failOn: 'concerns' }, 'CONCERNS', 1],
  ['a P2 under blockOn', raises(P2), { blockOn: 'P2' }, 'BLOCK', 1],
  ['a doubtful P1', raises({ ...BUG, confidence: 0.4 }), {}, 'CONCERNS', 0],
  ['an invented quote', raises({ ...BUG, evidence: 'launchMissiles(now);' }), {}, 'CONCERNS', 0],
  ['a P1 in untouched code', raises({ ...BUG, line: 11, evidence: 'export const limit = 10;' }), {}, 'CONCERNS', 0],
])('%s is shown, and the gate decides', async (_name, step, config, verdict, exit) => {
  const { box } = staged({ critic: { review: [step] } }, { challenge: false, ...config });
  const { code, stdout } = await box.reviewgate(['run']);
  expect(stdout).toContain(BUG.title);
  expect(stdout).toMatch(new RegExp(`^${verdict} `, 'm'));
  expect(code).toBe(exit);
});

test('a clean pass is two lines', async () => {
  const { box } = staged({ critic: { review: [{ reply: { ...APPROVE.reply, notChecked: ['load'] } }] } });
  const { stdout } = await box.reviewgate(['run']);
  expect(stdout.trimEnd().split('\n')).toEqual([expect.stringMatching(/^APPROVE /), 'Not checked: load']);
});

test('when no review is due there is no verdict, no call and exit 0', async () => {
  const { box, critic } = staged({ critic: {} }, { ignore: ['src'] });
  const none = { code: 0, report: { verdict: null, complete: true } };
  expect(await box.json(['run'])).toMatchObject({
    ...none,
    report: { ...none.report, reason: 'every file was skipped' },
  });
  box.git('reset', '-q', '--hard');
  expect(await box.json(['run'])).toMatchObject({ ...none, report: { ...none.report, reason: 'nothing to review' } });
  expect(critic.calls()).toEqual([]);
});

test('under failOn "concerns", a filtered finding that stops the commit can be dismissed as the report says', async () => {
  const invented = raises({ ...BUG, evidence: 'launchMissiles(now);' });
  const { box } = staged({ critic: { review: [invented] } }, { failOn: 'concerns' });
  const [, id] = /reviewgate dismiss (\w+)/.exec((await box.reviewgate(['run'])).stdout);
  await box.reviewgate(['dismiss', id, '--reason', 'No such code']);
  expect((await box.reviewgate(['run'])).code).toBe(0);
});
