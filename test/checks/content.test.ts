import { describe, expect, test } from 'vitest';
import { mayHoldSecret } from '../../src/checks/prefilter.js';
import { isTestKey } from '../../src/checks/secrets.js';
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

// Names and values are joined at run time, so that this file holds nothing that a scanner would take for a secret.
const env = (values) =>
  Object.entries(values)
    .map((pair) => pair.join('='))
    .join('\n');
const yaml = (values) =>
  Object.entries(values)
    .map(([name, value]) => `  ${name}: "${value}"`)
    .join('\n');
const one = (write, name, value) => write({ [name]: value });
const url = (login, host) => `postgres://${login}@${host}/app`;
const strong = () => `${random(9)}7Qz${random(9)}`;
const hex = (length) => random(length, '0123456789abcdef');
const googleKey = () => `AIza${random(35)}`;
const inYears = (years) => Math.round(Date.now() / 1000 + years * 365 * 24 * 3600);
const WEAK = ['root', '1234'].join('');
const CHOSEN = ['Summer', '2024!'].join('');

describe('what is no secret passes', () => {
  test.each([
    ['.env.development', env({ VITE_API_URL: 'http://localhost:3000' })],
    ['.env', env({ PORT: 3000, NODE_ENV: 'development', TZ: 'Europe/Berlin', TITLE: '"My shop" # shown on top' })],
    ['.env', env({ TOKEN_TTL: 3600, AUTH_PROVIDER: 'google', SECRET_FILE: '/run/secrets/db', BYPASS: 'cache' })],
    ['.env', env({ API_KEY: '', JWT_SECRET: 'change-this', TOKEN: '<your token>', SMTP_PASS: `\${MAIL_PASS}` })],
    ['.env', env({ API_KEY: 'sk-your-key-here', SECRET_KEY: 'x'.repeat(32), DB_PASSWORD: 'op://vault/db/password' })],
    ['.env.local', env({ DB_HOST: 'localhost', DB_PASSWORD: 'postgres', DATABASE_URL: url('app:app', 'db:5432') })],
    ['.env', `# See https://docs.acme.dev/d/${strong()}\r\n${env({ GIT_SHA: hex(40) })}\r\n`],
    ['.env.production', env({ NEXT_PUBLIC_SEARCH_API_KEY: strong(), STRIPE_KEY: `pk_live_${random(24)}` })],
    ['.env.production', env({ SENTRY_DSN: `https://${hex(32)}@o1.ingest.sentry.io/12` })],
    ['.env.production', env({ SUPABASE_KEY: jwt({ iss: 'supabase', role: 'anon' }) })],
    ['.env.production', env({ VITE_FIREBASE_API_KEY: googleKey(), EXPO_PUBLIC_MAPS_KEY: googleKey() })],
    ['.env.production', env({ VITE_VERIFY_KEY: `'${random(64)}\n${random(64)}'` })],
    ['.env.production', env({ DOTENV_PUBLIC_KEY: `"03${hex(64)}"`, DB_PASSWORD: `"encrypted:${random(120)}"` })],
    ['.env.production', env({ DB_PASSWORD: `ENC[AES256_GCM,data:${random(24)},type:str]`, sops_pgp__fp: hex(40) })],
    ['.env', `$ANSIBLE_VAULT;1.1;AES256\n${hex(80)}\n${hex(80)}\n`],
    ['keys/id_rsa', `$ANSIBLE_VAULT;1.1;AES256\n${hex(80)}\n${hex(80)}\n`],
    ['app.yml', one(yaml, 'password', `ENC(${random(32)})`)],
    ['users.yml', one(yaml, 'password', `pbkdf2_sha256$600000$${random(22)}$${random(43)}=`)],
    ['sealed.yml', `encryptedData:\n${one(yaml, 'password', `Ag${random(200)}`)}`],
    ['src/firebase.js', yaml({ apiKey: googleKey(), authDomain: 'shop.firebaseapp.com' })],
    ['site.config.js', `algolia: {\n${yaml({ appId: 'A1', apiKey: hex(32) })}\n}`],
    ['src/stats.js', one(yaml, 'token', `phc_${random(43)}`)],
    ['locales/fr.json', one(yaml, 'password', 'Mot de passe')],
    ['locales/es.json', one(yaml, 'password', 'Contrase&#241;a')],
    ['i18n/de.yml', one(yaml, 'password', '2FA-Kennwort')],
    ['i18n/de.yml', one(yaml, 'password', 'Kennwort(8-64)')],
    ['.env', env({ PASSWORD_HINT: 'twelve-letters-or-more' })],
    ['src/form.js', one(yaml, 'forgotPassword', 'login.step2.link')],
    ['docker-compose.yml', one(yaml, 'MYSQL_ROOT_PASSWORD', WEAK)],
    ['compose.dev.yaml', `shopfront:\n${one(yaml, 'POSTGRES_PASSWORD', 'shopfront_dev_2024')}`],
    ['.github/workflows/ci.yml', one(yaml, 'SA_PASSWORD', ['P@ssw0rd', '123!'].join(''))],
    ['README.md', url(`app:${WEAK}`, 'db:5432')],
    ['src/db.js', url(`app:${WEAK}`, 'localhost')],
    ['auth_test.go', jwt({ id: 'u1', exp: inYears(-1) })],
    ['auth_test.go', jwt({ id: 'u1', exp: inYears(25) })],
  ])('in %s (%#)', async (path, text) => {
    expect(await findingsIn(path, text)).toEqual([]);
  });
});

/** Version 0.1.0 blocked each of these, some only by the file's name. */
const REAL_SECRETS = [
  ...Object.values(PROVIDER_TOKENS)
    .flat()
    .flatMap((token) => [
      ['.env.development', 'VITE_TOKEN', token],
      ['test/fixtures/a.yml', 'label', token],
    ]),
  ['.env.development', 'NEXT_PUBLIC_STRIPE_KEY', `sk_live_${random(24)}`],
  ['.env.development', 'VITE_AWS_KEY', `AKIA${random(16, 'ABCDEFGH234567')}`],
  ['.env.development', 'VITE_GEMINI_API_KEY', googleKey()],
  ['.env.development', 'VITE_SUPABASE_KEY', jwt({ iss: 'supabase', role: 'service_role' })],
  ['.env.development', 'VITE_DB_PASSWORD', strong()],
  ['.env.development', 'NEXT_PUBLIC_CLIENT_SECRET', strong()],
  ['.env.development', 'VITE_DB', url(`app:${strong()}`, 'db.acme.io')],
  ['.env.development', 'VITE_API_TOKEN', hex(40)],
  ['.env.development', 'VITE_GITHUB_PAT', hex(40)],
  ['.env.development', 'REACT_APP_AWS_ACCESS_KEY', random(40)],
  ['.env', 'MESSAGE_QUEUE_PASSWORD', 'tulips'],
  ['.env', 'FTP_LOGIN', 'deploy:tulips'],
  ['.env', 'DB_PASSWORD', 'sunset-in-lisbon'],
  ['src/queue.js', 'messageBrokerPassword', ['rabbit', 'prod'].join('4')],
  ['src/messages.py', 'SMTP_PASSWORD', ['mailer', '2023!'].join('')],
  ['src/db.js', 'password', `ENC(${strong()}`],
  ['.env', 'SMTP_PASS', 'correcthorsebatterystaple'],
  ['.env', 'DB_PASSWORD', 'hunter2'],
  ['.env', 'PGPASSWORD', 'пароль-от-базы'],
  ['.env', 'DB_PASSWORD', `$k${random(12)}`],
  ['.env', 'DB_PASSWORD', `\${OTHER:-${strong()}}`],
  ['.env', 'CARD_PIN', '48213'],
  ['.env', 'WALLET_MNEMONIC', 'apple river stone cloud tiger mango'],
  ['.env', 'STRIPE_SECRET_KEY', `sk_test_${random(24)}`],
  ['.env', 'APP_KEY', `base64:${random(43)}=`],
  ['.env', 'MAILER', hex(32)],
  ['.env', 'HEROKU', [8, 4, 4, 4, 12].map(hex).join('-')],
  ['.env', 'WEBHOOK_URL', `https://chat.acme.io/api/webhooks/12/${strong()}`],
  ['.env', 'DATABASE_URL', url('app:tulips', 'db')],
  ['.env', 'DATABASE_URL', url('admin:admin', 'db.acme.io')],
  ['.env', 'CONNECTION', ['Server=db;Password', 'tulips;'].join('=')],
  ['.env', '# OLD_PASSWORD', 'tulips'],
  ['.env', 'DB_HOST=db.acme.io\nDB_PASSWORD', WEAK],
  ['.env', 'APP_ENV=production\nDB_PASSWORD', WEAK],
  ['.env.production', 'DB_PASSWORD', WEAK],
  ['.env.keys', 'DOTENV_PRIVATE_KEY', hex(64)],
  ['docker-compose.yml', 'MYSQL_ROOT_PASSWORD', strong()],
  ['docker-compose.yml', 'MYSQL_ROOT_PASSWORD', CHOSEN],
  ['docker-compose.yml', 'DATABASE_URL', url(`app:${WEAK}`, 'db.acme.io')],
  ['docker-compose.prod.yml', 'MYSQL_ROOT_PASSWORD', WEAK],
  ['src/db.js', 'password', WEAK],
  ['src/db.js', 'dsn', url(`app:${strong()}`, 'localhost')],
  ['src/ai.js', 'apiKey', googleKey()],
  ['src/index.js', 'apiKey', hex(32)],
  ['locales/en.json', 'password', strong()],
  ['README.md', 'api_key', strong()],
  ['e2e/login.js', 'password', strong()],
  ['sealed.yml', 'password', `Ag${random(200)}`],
  ['test/api.js', 'bearer', jwt({ sub: 'deploy' })],
  ['test/api.js', 'bearer', jwt({ iss: 'acme', exp: inYears(25) })],
  ['test/api.js', 'bearer', jwt({ sub: 'deploy', exp: inYears(1) })],
  ['test/tls.key', 'key', privateKey().lines.join('\\n')],
  ['deploy.pem', 'key', privateKey('ENCRYPTED ').lines.join('\\n')],
];

describe('a real secret blocks, and is masked', () => {
  test.each(REAL_SECRETS)('in %s, as %j (%#)', async (path, name, value) => {
    const text = one(path.startsWith('.env') ? env : yaml, name, value);
    const { findings, masker } = await check([diffOf(path, text)]);
    expect(findings[0]).toMatchObject({ reviewers: ['secrets'], blocking: true });
    expect(masker.mask(text)).not.toContain(value);
    // A large file comes with its hunks alone.
    expect(await secretsIn([diffOf(path, text, '', { newText: null, oldText: null })])).not.toEqual([]);
  });

  test.each(['password = "VALUE"', 'os.environ["API_KEY"] = "VALUE"'])('in a cell of a notebook: %s', async (code) => {
    const value = strong();
    const text = JSON.stringify({ source: [`${code.replace('VALUE', value)}\n`] });
    const { findings, masker } = await check([diffOf('a.ipynb', text)]);
    expect([findings.length, masker.mask(text).includes(value)]).toEqual([1, false]);
    expect(mayHoldSecret('a.ipynb', Buffer.from(text), { start: 0, end: text.length })).toBe(true);
  });

  test('beside a harmless value on its line', async () => {
    const text = `${one(yaml, 'VITE_API_KEY', strong())}, ${one(yaml, 'password', strong())}`;
    expect(await findingsIn('a.js', text)).toHaveLength(1);
  });
});

test('an environment file that cannot be read blocks', async () => {
  expect((await check([diffOf('.env', '', null, { content: 'binary', newText: null })])).findings).toHaveLength(1);
});

test('a development default is masked, and a plain word only where it is assigned', async () => {
  const text = env({ DB_PASSWORD: 'postgres', ADMIN_PASSWORD: WEAK });
  const { findings, masker } = await check([diffOf('.env', text)]);
  expect(findings).toEqual([]);
  expect(masker.mask(text)).not.toMatch(/postgres|root/);
  expect(masker.mask('image: postgres')).toBe('image: postgres');
});

test.each(['A', 'A=', ' ', '"', "A='\n", '://a:', '${', '{{', '$(', 'a1B', '-----BEGIN CERTIFICATE-----', 'a #'])(
  'a long run of %j does not stall the reading of an environment file',
  async (unit) =>
    void (await findingsIn('.env', `B=x${unit.repeat(unit.includes('\n') ? 3000 : 300_000 / unit.length)}y`)),
);

test("a test's key is a private key among tests", async () => {
  const key = privateKey().lines.join('\n');
  const diffs = [diffOf('test/tls.key', key), diffOf('tls.key', key), diffOf('test/a.js', githubToken())];
  expect((await secretsIn(diffs)).map(isTestKey)).toEqual([true, false, false]);
  const elsewhere = ['Shop.Tests/a.pem', 'pkg/TestData/a.pem', 'e2e/a.pem', 'latest/a.pem'];
  const found = await secretsIn(elsewhere.map((path) => diffOf(path, key)));
  expect(found.map(isTestKey)).toEqual([true, true, true, false]);
});

test('a file of secrets is known by its name in any case', async () => {
  const checksOn = async (path) =>
    (await findingsIn(path, env({ SECRET: 'hunter2hunter2' }))).flatMap(({ reviewers }) => reviewers);
  expect(await checksOn('cert.PFX')).toEqual(['accidental-files']);
  expect(await checksOn('.ENV')).toEqual(['secrets', 'accidental-files']);
  expect([...(await checksOn('.ENV.EXAMPLE')), ...(await checksOn('Debug.Keystore'))]).toEqual([]);
});
