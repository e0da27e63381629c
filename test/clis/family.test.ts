// Real CLIs that are pointed at another maker's model.
import { expect, test } from 'vitest';
import { callModel } from '../../src/models/call.js';
import { eligibleReviewers } from '../../src/models/choose.js';
import { APPROVE } from '../models/review.js';
import { aCall, configWith, modelNamed } from '../models/support.js';
import { expectCommit, expectDoctor, expectRefusal, gatedBy } from './gated.mjs';

const APPROVES = [{ reply: APPROVE }];
const BY_CLAUDE = { env: { CLAUDECODE: '1' } };
const BY_CODEX = { env: { CODEX_THREAD_ID: '01a2' } };

test.for([
  ['codex', 'model = "claude-sonnet-5"', 'claude-sonnet-5', 'anthropic', BY_CLAUDE],
  ['gemini', { model: { name: 'claude-sonnet-5' } }, 'claude-sonnet-5', 'anthropic', BY_CLAUDE],
  ['claude', { model: 'sonnet', env: { ANTHROPIC_DEFAULT_SONNET_MODEL: 'gpt-5.5' } }, 'gpt-5.5', 'openai', BY_CODEX],
])("%s set to %j does not review that model's own change", async ([name, settings, id, family, byAgent], t) => {
  const { box, server } = await gatedBy(t, { [name]: APPROVES }, { own: { [name]: settings } });
  const { report } = await box.json(['run']);
  expect(report.reviewers[0]).toMatchObject({ status: 'ok', family, model: id });
  expect(`${server.requests[0].url} ${server.requests[0].body.model}`).toContain(id);

  expect(await expectRefusal(box, byAgent)).toContain("of the author's own family");
  expect(server.requests).toHaveLength(1);
  Object.assign(box.env, byAgent.env);
  const agent = byAgent === BY_CLAUDE ? 'claude' : 'codex';
  await expectDoctor(box, 3, `counts as ${family}`, new RegExp(`✗ reviews +${agent}'s commits → nobody`));
});

test('what Codex wrote with an Anthropic model goes past Claude Code to Gemini', async (t) => {
  const own = { codex: 'model = "claude-sonnet-5"' };
  const { box, servers } = await gatedBy(t, { codex: [], claude: [], gemini: APPROVES }, { own });
  await expectCommit(box, BY_CODEX);
  expect(Object.values(servers).map(({ requests }) => requests.length)).toEqual([0, 0, 1]);
});

test("a gateway's answer from the author's family is refused, and that reviewer is not asked again", async (t) => {
  const { box } = await gatedBy(t, { claude: [{ text: 'Fine.', servedBy: 'gpt-5.5' }] });
  const queue = () => eligibleReviewers(configWith(), { name: 'codex', families: ['openai'] }, box.env).queue;
  expect(queue()).toHaveLength(1);
  const call = aCall({ cwd: box.dir, env: box.env, barredFamilies: ['openai'] });
  await expect(callModel(modelNamed('claude'), call)).rejects.toThrow('answered by gpt-5.5');
  expect(queue()).toEqual([]);
});
