import { expect, test } from 'vitest';
import { BLOCK, BUG, BUGGY, FILE, raises } from '../support/cart.mjs';
import { AS_AGENT, idIn, NO_CHALLENGE, stillBuggy } from '../support/fixing.mjs';
import { cartWithBug } from '../support/in-process.mjs';

const dismiss = (box, id, reason, options) => box.reviewgate(['dismiss', id, '--reason', reason], options);

test('a dismissal survives line shifts and rewording, can be undone, and lapses when the code changes', async () => {
  const reworded = raises({ ...BUG, line: 7, title: 'An empty cart makes total throw a TypeError' });
  const changed = stillBuggy('x');
  const { box, critic } = await cartWithBug({ review: [BLOCK, reworded, changed.review] }, NO_CHALLENGE);
  const id = idIn((await box.commit()).output);
  expect((await box.reviewgate(['dismiss', id])).code).toBe(2);
  expect((await dismiss(box, id, 'A cart is never empty.')).code).toBe(0);
  expect((await box.reviewgate(['run'])).code).toBe(0);

  box.stage({ [FILE]: `// Two\n// more lines.\n${BUGGY}` });
  const { report } = await box.json(['run']);
  expect(report).toMatchObject({
    verdict: 'APPROVE',
    findings: [{ state: 'dismissed', dismissal: 'A cart is never empty.' }],
  });
  expect(critic.calls()[1].prompt).toContain('A cart is never empty.');
  await box.reviewgate(['dismiss', report.findings[0].id, '--undo']);
  expect((await box.commit()).code).toBe(1);

  await dismiss(box, id, 'A cart is never empty.');
  expect((await box.commit()).code).toBe(0);
  box.stage({ [FILE]: changed.text });
  expect((await box.commit()).code).toBe(1);
  expect(critic.calls()).toHaveLength(3);
});

test("an agent's reason goes to the reviewer, and holds only if it is accepted", async () => {
  const accepts = {
    when: 'checkout.js guards it',
    reply: { summary: 'So it does.', findings: [], resolved: ['$OPEN_IDS'] },
  };
  const refuses = { when: 'It is fine', reply: { summary: 'Nothing guards it.', findings: [], resolved: [] } };
  const { box, critic } = await cartWithBug({ review: [BLOCK, accepts, refuses] }, NO_CHALLENGE);
  const id = idIn((await box.commit([], AS_AGENT)).output);
  for (const _try of [1, 2]) {
    const { code, stdout } = await dismiss(box, id, 'It is fine.', AS_AGENT);
    expect(code).toBe(1);
    expect(stdout).toMatch(/Not dismissed.*\ncritic: Nothing guards it./);
  }
  expect(critic.calls()).toHaveLength(2);
  expect((await box.commit([], AS_AGENT)).code).toBe(1);

  expect((await dismiss(box, id, 'checkout.js guards it.', AS_AGENT)).code).toBe(0);
  expect((await box.commit([], AS_AGENT)).code).toBe(0);
});

test('a rebuttal that no reviewer rules on dismisses nothing', async () => {
  const { box } = await cartWithBug({ review: [BLOCK, { stderr: 'out of order', exit: 1 }] }, NO_CHALLENGE);
  const id = idIn((await box.commit([], AS_AGENT)).output);
  expect((await dismiss(box, id, 'It is fine.', AS_AGENT)).code).toBe(3);
  expect((await box.commit([], AS_AGENT)).code).toBe(1);
});
