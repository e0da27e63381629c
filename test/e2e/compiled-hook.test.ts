import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, onTestFinished, test } from 'vitest';
import { APPROVE, BLOCK, cartWithBug } from '../support/cart.mjs';
import { openaiServer } from '../support/openai-server.mjs';
import { fakeToken } from '../support/review.mjs';
import { PROJECT } from '../support/sandbox.mjs';

test('the hook keeps its compiled form, and replaces one that is damaged without trusting it', async () => {
  const { box } = await cartWithBug({ review: [BLOCK] });
  const compiled = join(box.home, `.cache/reviewgate/pre-commit-${process.version}.bin`);
  expect((await box.commit()).code).toBe(1);

  const damaged = readFileSync(compiled).fill(0xff, 1000);
  writeFileSync(compiled, damaged);
  const { code, output } = await box.commit();
  expect(output).toContain('Total throws on an empty cart');
  expect(code).toBe(1);
  expect(readFileSync(compiled).equals(damaged)).toBe(false);
});

test('the hook loads the libraries that it keeps apart: YAML, secretlint and the API client', async () => {
  const server = await openaiServer([{ content: JSON.stringify(APPROVE.reply) }]);
  onTestFinished(server.close);
  const { box } = await cartWithBug({});
  box.configure({ reviewers: ['api'], models: { api: { baseUrl: server.baseUrl, model: 'some-model' } } });
  box.seed({ '.reviewgaterc': 'language: de\n' });

  box.stage({ 'token.js': `export const token = '${fakeToken('hook')}';\n` });
  expect(await box.commit()).toMatchObject({ code: 1, output: expect.stringMatching(/token\.js:1/) });
  box.stage({ 'token.js': 'export const token = process.env.TOKEN;\n' });
  expect(await box.commit()).toMatchObject({ code: 0, output: expect.stringContaining('APPROVE') });
  expect(JSON.stringify(server.requests)).toContain('this language: de');
});

test('the hook and the command load the encoding libraries, which neither holds', async () => {
  const { box, critic } = await cartWithBug({ review: [APPROVE, APPROVE] });
  const gbk = (name) => iconv.encode(`// 计算订单的总价格\nexport const ${name} = 1;\n`, 'gbk');
  box.stage({ 'a.js': gbk('a') });
  expect((await box.commit()).code).toBe(0);
  expect(critic.calls()[0].prompt).toContain('计算订单的总价格');
  box.stage({ 'b.js': gbk('b') });
  expect((await box.reviewgate(['run', '--dry-run'])).stdout).toContain('计算订单的总价格');
  const dist = join(PROJECT, 'dist');
  const holdsTables = (name) => name.endsWith('js') && readFileSync(join(dist, name), 'utf8').includes('gbChars');
  expect(readdirSync(dist, { recursive: true }).filter(holdsTables)).toEqual(['libraries/encodings.cjs']);
});
