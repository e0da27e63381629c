import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Masker } from '../../src/checks/mask.js';
import { mayHoldSecret } from '../../src/checks/prefilter.js';
import { changedRange } from '../../src/git/added-lines.js';
import { githubToken, jwt, PROVIDER_TOKENS, privateKey, random } from './support.js';

const PADDING = 'total += 1;\n'.repeat(100);
const strong = () => `${random(9)}7Qz${random(9)}`;
const whole = (bytes) => mayHoldSecret('a.txt', bytes, changedRange(bytes));

/** For each place where the finders see a secret: whether an edit of only that line gets through. */
async function passesFor(sample) {
  const text = `${PADDING}${sample}\n${PADDING}`;
  const [secrets] = await new Masker().learnAll([text]);
  const starts = secrets.flatMap(({ spans }) => spans.map(({ start }) => start));
  return starts.flatMap((start) => {
    const before = `${text.slice(0, start)}?${text.slice(start + 1)}`;
    return ['utf8', 'utf16le'].map((encoding) => {
      const after = Buffer.from(text, encoding);
      return mayHoldSecret('a.txt', after, changedRange(after, Buffer.from(before, encoding)));
    });
  });
}

const longKey = () => {
  const [header, ...rest] = privateKey().lines;
  return [header, ...Array.from({ length: 50 }, () => `${random(63)}7`), ...rest].join('\n');
};

test.each([
  ...Object.values(PROVIDER_TOKENS).flat(),
  ...['sk_live_', 'rk_live_', 'whsec_', 'sk-ant-oat01-', 'sk-proj-', 'sk-svcacct-', 'sk-admin-', 'GOCSPX-'].map(
    (prefix) => prefix + random(48),
  ),
  ...['AKIA', 'ASIA'].map((prefix) => prefix + random(16, 'ABCDEFGH234567')),
  `sk-or-v1-${random(64, '0123456789abcdef')}`,
  `AIza${random(35)}`,
  jwt({ sub: 'deploy', role: 'admin' }),
  `//registry.internal/:_authToken=${random(36)}`,
  `//${random(40)}:x-oauth-basic@host`,
  `SecretAccessKey"${'\u2003'.repeat(40)}=>${'\n\u2003'.repeat(20)}"${random(40)}"`,
  `postgres://${random(100)}:${strong()}${random(170)}@db.internal`,
  `redis://:${strong()}@cache.internal`,
  longKey(),
])('lets through each line of what a finder catches (%#)', async (sample) => {
  expect(new Set(await passesFor(sample))).toEqual(new Set([true]));
});

test('lets through each way of assigning a secret that a finder catches', async () => {
  const names =
    `password passwd passphrase db_pass db_pwd secret apikey api-key SECRET_KEY accessKey private_key authKey
    Token key auth credential pw`.split(/\s+/);
  const assignment = fc.tuple(
    fc.constantFrom(...names),
    fc.constantFrom('', '"', "']", ': string', ':&str'),
    fc.constantFrom('', ' ', '\t'.repeat(40), '\n'),
    fc.constantFrom('=', ':', ':=', '=>', ' '),
    fc.constantFrom('', ' ', ' '.repeat(40), '\n  '),
    fc.constantFrom(strong(), `"${strong()}"`, `'${random(40)}'`, `\`${strong()}\``),
  );
  let caught = 0;
  const holds = fc.asyncProperty(assignment, async (parts) => {
    const passes = await passesFor(parts.join(''));
    caught += Number(passes.length > 0);
    return !passes.includes(false);
  });
  await fc.assert(holds, { seed: 12, numRuns: 1000 });
  expect(caught).toBeGreaterThan(100);
});

test('stops ordinary code, a binary file, and an edit far from a secret', () => {
  expect(whole(Buffer.from('// Tokens pass by key.\nfetch("https://a.dev/task-list");\n'))).toBe(false);
  expect(whole(Buffer.alloc(1000, 0xff).fill(0, 1, 500))).toBe(false);
  const token = githubToken();
  const file = (last) => Buffer.from(`${token}\n${PADDING}${last}\n`);
  expect([whole(file('b')), mayHoldSecret('a.txt', file('b'), changedRange(file('b'), file('a')))]).toEqual([
    true,
    false,
  ]);
});

test('a dotenv file always gets through, since a value there needs no telling name', () => {
  const file = Buffer.from(`SALT=${strong()}\n`);
  expect(['a.txt', 'app/.env'].map((path) => mayHoldSecret(path, file, changedRange(file)))).toEqual([false, true]);
});
