// Only the sandboxes' variables are set here. test/clis/sandbox.test.ts runs the real ones.
import { expect, test } from 'vitest';
import { BLOCK } from '../support/cart.mjs';
import { cartWithBug } from '../support/in-process.mjs';

const CLAUDE = { CLAUDECODE: '1', SANDBOX_RUNTIME: '1' };
const CODEX = { CODEX_THREAD_ID: '1', CODEX_SANDBOX_NETWORK_DISABLED: '1' };
const CUT_OFF = { stderr: 'Connection refused', exit: 1 };

test.each([
  [CLAUDE, "claude's sandbox stopped it", 'excludedCommands'],
  [CODEX, "codex's sandbox may have stopped it", 'prefix_rule'],
])('under %j a failure gives one instruction and the setting, and uses no attempt', async (env, cause, setting) => {
  const { box } = await cartWithBug({ review: [CUT_OFF] });
  const { code, output } = await box.commit([], { env });
  expect(code).toBe(1);
  for (const part of [cause, 'Request approval', setting, 'run anything outside']) expect(output).toContain(part);
  expect(output).not.toContain('Stop and ask');
  box.model('critic', { review: [BLOCK] });
  expect((await box.commit([], { env })).output).toContain('attempt 1 of 3');
});

test('a failure that no sandbox causes is not blamed on one', async () => {
  const { box } = await cartWithBug({ review: [{ reply: 'I could not read it.' }] });
  const { output } = await box.commit([], { env: CLAUDE });
  expect(output).toMatch(/BAD_OUTPUT.*Stop and ask the person/s);
  expect(output).not.toContain('sandbox');
});

test('with onError "warn" the commit lands, and the agent is not told to make it again', async () => {
  const { box } = await cartWithBug({ review: [CUT_OFF] }, { onError: 'warn' });
  const { code, output } = await box.commit([], { env: CLAUDE });
  expect([code, output]).toEqual([0, expect.stringContaining('excludedCommands')]);
  expect(output).not.toContain('Request approval');
});
