import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect, onTestFinished, test } from 'vitest';
import { APPROVE, BLOCK, BUG, cartWithBug, FILE, raises } from '../../support/cart.mjs';
import { isRunning } from '../../support/processes.mjs';

async function connect(box, name = 'claude-code') {
  const client = new Client({ name, version: '1' });
  // A line on stdout that is not the protocol ends up here.
  const errors = [];
  client.onerror = (error) => errors.push(error);
  const command = join(box.bin, 'reviewgate');
  await client.connect(new StdioClientTransport({ command, args: ['mcp'], cwd: box.dir, env: box.env }));
  onTestFinished(() => client.close());
  // Once it has the list, the client checks each result against its tool's schema.
  const { tools } = await client.listTools();
  const call = (tool, args, options) => client.callTool({ name: tool, arguments: args }, undefined, options);
  return { client, call, tools, errors };
}

const NIT = { ...BUG, severity: 'P3', category: 'quality', title: 'Parameter names say nothing', detail: 'a and b.' };

test('a client gets a review by another family with progress, then shows, defers and disputes it', async () => {
  const ruling = (when, resolved, summary) => ({ when, reply: { summary, findings: [], resolved, checked: ['it'] } });
  const { box } = await cartWithBug({ review: [raises(BUG, NIT)] });
  const kin = box.model('kin', { review: [APPROVE] }, { family: 'anthropic' });
  box.configure({ reviewers: ['kin', 'critic'] });
  const { call, tools, errors } = await connect(box);
  expect(tools.map(({ name }) => name)).toEqual(['review', 'ask', 'show', 'status', 'dismiss', 'defer']);

  const progress = [];
  const review = await call('review', undefined, { onprogress: ({ message }) => progress.push(message) });
  const report = review.structuredContent;
  expect(report).toMatchObject({ result: 'blocked', verdict: 'BLOCK', author: 'claude', trigger: 'mcp' });
  expect(review.content[0].text).toMatch(/^BLOCK.*Total throws on an empty cart/s);
  expect(progress).toContain('critic reviewing');
  expect(kin.calls()).toEqual([]);
  expect((await call('show', {})).structuredContent.id).toBe(report.id);

  const [bug, nit] = report.findings.map(({ id }) => id);
  expect(await call('defer', { ids: [bug] })).toMatchObject({ isError: true });
  expect((await call('defer', { ids: [nit] })).structuredContent.deferred).toMatchObject([{ title: NIT.title }]);

  box.model('critic', {
    review: [ruling('Trust me', [], 'It still throws.'), ruling('never empty', [bug], 'Agreed.')],
  });
  const dismiss = async (reason) => (await call('dismiss', { id: bug, reason })).structuredContent;
  expect(await dismiss('Trust me')).toEqual({ id: bug, dismissed: false, answer: 'critic: It still throws.' });
  expect(await dismiss('The cart is never empty')).toMatchObject({ dismissed: true });
  expect((await call('review', {})).structuredContent.result).toBe('passed');
  expect(errors).toEqual([]);
});

test('asks, reviews a document, and answers bad input and a failed reviewer with errors', async () => {
  const script = { ask: [{ reply: 'Use a loop.' }], review: [{ ...APPROVE, when: 'Step one' }, { exit: 1 }] };
  const { box, critic } = await cartWithBug(script);
  const { call } = await connect(box, 'some editor');
  const { structuredContent } = await call('ask', { question: 'Is reduce right?', files: [FILE] });
  expect(structuredContent.answers).toEqual([{ name: 'critic', text: 'Use a loop.' }]);
  expect(critic.calls('ask')[0].prompt).toContain('prices.reduce');
  expect((await call('review', { document: 'Step one: sum.' })).structuredContent.verdict).toBe('APPROVE');

  for (const [tool, args, message] of [
    ['review', { commit: 'HEAD', target: 'staged' }, 'name different things'],
    ['review', { author: 'human' }, 'author'],
    ['review', { directory: 'missing' }, 'is not a folder'],
    ['review', {}, 'Stop and ask the person'],
    ['ask', { question: 'Why?', files: ['-'] }, 'no such file'],
    ['show', { run: 'nope' }, 'no run has the id'],
    ['defer', {}, 'either'],
  ]) {
    expect(await call(tool, args)).toMatchObject({
      isError: true,
      content: [{ text: expect.stringContaining(message) }],
    });
  }
});

test('cancelling a call or hanging up ends the model', async () => {
  const { box, critic } = await cartWithBug({ review: [{ ...BLOCK, delayMs: 600_000 }] });
  const { client, call } = await connect(box);
  const cancel = new AbortController();
  const endings = [() => cancel.abort(), () => client.close()];
  for (const [at, end] of endings.entries()) {
    const refused = expect(call('review', {}, at === 0 ? { signal: cancel.signal } : {})).rejects.toThrow();
    await expect.poll(() => critic.calls().length, { timeout: 60_000 }).toBe(at + 1);
    await end();
    await refused;
    await expect.poll(() => isRunning(critic.calls()[at].pid), { timeout: 60_000 }).toBe(false);
  }
});

test('exits when its input ends, having printed nothing', async () => {
  const { box } = await cartWithBug({});
  expect(await box.reviewgate(['mcp'])).toMatchObject({ code: 0, output: '' });
});
