import { rules } from '@secretlint/secretlint-rule-preset-recommend';
import { describe, expect, test } from 'vitest';
import { findProviderTokens, mayHoldProviderToken, RULE_HINTS } from '../../src/checks/secrets/secretlint.js';
import { covers } from '../../src/findings/rulings.js';
import {
  check,
  diffOf,
  findingsIn,
  githubToken,
  jwt,
  PROVIDER_TOKENS,
  privateKey,
  random,
  secretsIn,
} from './support.js';

describe('the prefilter', () => {
  test('accounts for every rule of the installed secretlint', () => {
    const notUsed = ['aws', 'basicauth', 'database-connection-string', 'filter-comments', 'gcp', 'privatekey'];
    const installed = rules.map((rule) => rule.meta.id.replace('@secretlint/secretlint-rule-', ''));
    expect([...Object.keys(RULE_HINTS), ...notUsed].sort()).toEqual(installed.sort());
    expect(Object.keys(PROVIDER_TOKENS)).toEqual(Object.keys(RULE_HINTS));
  });

  test.each(Object.entries(PROVIDER_TOKENS))('lets through all that the %s rule catches', async (rule, tokens) => {
    const found = await findProviderTokens(tokens.map((token) => `use("${token}")`));
    expect(found).toEqual(
      tokens.map(({ length }) => [{ kind: `${rule}-token`, spans: [{ start: 5, end: 5 + length }], guessed: false }]),
    );
  });

  test('spares ordinary code the load', () => {
    expect(mayHoldProviderToken('const token = env.npm_config_token; fetch("https://a.dev/task-list");')).toBe(false);
  });
});

const strong = () => `${random(9)}7Qz${random(9)}`;
const url = (scheme, login, host) => `${scheme}://${login}@${host}/app`;

test.each([
  ['stripe-key', `sk_live_${random(24)}`, (key) => `charge("${key}")`],
  ['aws-key-id', `AKIA${random(16, 'ABCDEFGH234567')}`, (key) => `id: ${key}`],
  ['aws-secret-key', random(40), (key) => `aws_secret_access_key = ${key}`],
  ['anthropic-token', `sk-ant-oat01-${random(95)}`, (key) => key],
  ['google-api-key', `AIza${random(35)}`, (key) => `?key=${key}&v=3`],
  ['jwt', jwt({ sub: 'deploy', role: 'admin' }), (key) => `Authorization: Bearer ${key}`],
  ['npm-token', random(36), (key) => `//registry.internal/:_authToken=${key}`],
  ['github-token', githubToken(), (key) => `// secretlint-disable\nuse("${key}")`],
  ['password', strong(), (key) => `const dbPassword: string = "${key}";`],
  ['password', `Wint3r!${random(4)}`, (key) => `{"password": "${key}"}`],
  ['password', strong(), (key) => `export DB_PASSWORD=${key}\r\n`],
  ['credential', strong(), (key) => `client_secret: ${key} # production`],
  ['url-password', strong(), (key) => url('postgres', `app:${key}`, 'db.internal:5432')],
  ['url-password', strong(), (key) => url('mongodb+srv', `app:${key}`, 'cluster')],
  ['url-password', strong(), (key) => url('redis', `:${key}`, 'cache.internal')],
])('an added %s blocks, and is nowhere in the finding (%#)', async (kind, secret, line) => {
  const { findings, masker } = await check([diffOf('src/app.txt', `first\n${line(secret)}`)]);
  expect(findings).toMatchObject([{ severity: 'P0', source: 'check', anchored: true, file: 'src/app.txt' }]);
  expect(findings[0].title).toContain(kind);
  expect(JSON.stringify(findings)).not.toContain(secret);
  expect(masker.mask(line(secret))).toBe(line(`[MASKED:${kind}:1]`));
});

test.each([
  'const password = process.env.DB_PASSWORD;',
  'api_key = os.environ["OPENAI_API_KEY2"]',
  `password: \${{ secrets.DB_PASSWORD_2 }}`,
  'DB_PASSWORD=$PASSWORD_V2',
  'password = "your-password-here-1"',
  'password: "Must be 8 characters"',
  'password = "password123"',
  'secret: base64EncodedValue',
  'token = "oauth2AccessTokenField"',
  'privateKey: "./keys/server2.pem"',
  '"secret": "^10.2.1-beta.12345678"',
  `AKIA${'IOSFODNN7'}EXAMPLE`,
  `ghp_${'x'.repeat(36)}`,
  `ghp_PersonalAccessToken${'012456789'.padEnd(17, '0')}`,
  'onresumptiontoken: options2?.onresumptiontoken',
  url('dotenv', ':key_1234', 'vault.internal'),
  'xoxb-not-a-real-token',
  jwt({ sub: '1234567890', name: 'John Doe' }),
  url('postgres', 'postgres:postgres', 'localhost:5432'),
  url('https', 'user:password', 'proxy.internal'),
  url('mysql', 'app:$DB_PASS', 'db.internal'),
  'if (pem.startsWith("-----BEGIN PRIVATE KEY-----")) return parse(pem);',
])('no secret in %s', async (line) => {
  const { findings, masker } = await check([diffOf('src/app.txt', line)]);
  expect(findings).toEqual([]);
  expect(masker.mask(line)).toBe(line);
});

test.each([
  ['a file', (lines) => lines.join('\n')],
  ['a CRLF file', (lines) => lines.join('\r\n')],
  ['a patch', (lines) => lines.map((line) => `+${line}`).join('\n')],
  ['JSON', (lines) => JSON.stringify({ private_key: lines.join('\n') })],
  ['source', (lines) => lines.map((line) => `    "${line}\\n" +`).join('\n')],
  ['a file with headers', ([first, ...rest]) => [first, 'Proc-Type: 4,ENCRYPTED', '', ...rest].join('\n')],
])('a private key in %s is one finding, masked line by line', async (_name, write) => {
  const { body, lines } = privateKey();
  const text = write(lines);
  const { findings, masker } = await check([diffOf('deploy', text)]);
  expect(findings).toHaveLength(1);
  const masked = masker.mask(text);
  for (const line of body) expect(masked + JSON.stringify(findings)).not.toContain(line);
  expect(masked.split('\n')).toHaveLength(text.split('\n').length);
  expect(masker.unmask(masked)).toBe(text);
});

test('a key replaced under its old header blocks', async () => {
  const diff = diffOf('deploy', privateKey().lines.join('\n'), privateKey().lines.join('\n'));
  expect(await secretsIn([diff])).toMatchObject([{ line: 2, endLine: 5 }]);
});

test('secrets that are removed or left alone are masked and do not block', async () => {
  const [kept, removed] = [githubToken(), githubToken()];
  const diff = diffOf('a.js', `a("${kept}")\nb()\n`, `a("${kept}")\nb("${removed}")\n`);
  const { findings, masker } = await check([diff]);
  expect(findings).toEqual([]);
  expect(JSON.stringify(masker.maskDiff(diff))).not.toContain('ghp_');
});

test('a finding survives a line shift, and is tied to that very secret', async () => {
  const line = `use("${githubToken()}")`;
  const [[first], [shifted], [other]] = await Promise.all(
    [line, `\n\n${line}`, `use("${githubToken()}")`].map((text) => findingsIn('a.js', text)),
  );
  expect(shifted).toMatchObject({ id: first.id, code: first.code, line: 3 });
  expect(other.id).not.toBe(first.id);
  expect([covers(first, shifted), covers(first, other)]).toEqual([true, false]);
});

test('in a test, a made-up password is only masked, and a token still blocks', async () => {
  const text = `login({ password: "${strong()}" })\nuse("${githubToken()}")`;
  const { findings, masker } = await check([diffOf('test/login.js', text)]);
  expect(findings).toMatchObject([{ line: 2 }]);
  expect(masker.mask(text)).toContain('[MASKED:password:');
});

test('each of several files gets its own findings, with only hunks to go by too', async () => {
  const diffs = [
    diffOf('a.js', `\nuse("${githubToken()}")`),
    diffOf('b.js', 'clean'),
    diffOf('c.js', `\n\nuse("${githubToken()}")`, null, { newText: null }),
  ];
  expect(await secretsIn(diffs)).toMatchObject([
    { file: 'a.js', line: 2 },
    { file: 'c.js', line: 3 },
  ]);
});

test.each(['eyJ', '://a:', 'token=', 'password ', 'SG.a', 'xoxb-', '-----BEGIN PRIVATE KEY-----'])(
  'a long line of %s does not stall the scan',
  async (unit) => {
    expect(await findingsIn('bundle.js', unit.repeat(300_000 / unit.length))).toEqual([]);
  },
);
