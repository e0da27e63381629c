// What a value is, going by the value alone.
import { wordSet } from '../../core/collections.js';

const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/i;

/** By the prefix that each tool writes: sops, Jasypt, ejson, dotenvx, Vault, Pulumi, Spring, AWS KMS, OpenSSL, Ansible. */
const CIPHERTEXT =
  /^(?:ENC\[|ENC\(.*\)$|EJ\[\d:|encrypted:[\w+/]{40}|vault:v\d+:|v1:[\w+/]{16}:|\{cipher\}|AQICAH|U2FsdGVkX1|\$ANSIBLE_VAULT;)/;
const PASSWORD_HASH =
  /^(?:\$(?:2[aby]|[156y]|apr1|argon2\w*|scrypt|pbkdf2[\w-]*)\$|(?:pbkdf2|scrypt|argon2)\w*[$:].*\$)/;
/** The name of a secret in a store, not its value. */
const REFERENCE =
  /^(?:op:\/\/|ref\+\w+:\/\/|arn:aws[\w-]*:|projects\/[\w-]+\/secrets\/|vault:[\w-]+\/|@Microsoft\.KeyVault)/;
/** Keys that their providers issue to be shipped in a page or an app, and the public halves of key pairs. */
const PUBLISHABLE =
  /^(?:pk_(?:live|test)_|pk\.eyJ|phc_|sb_publishable_|public-token-|pub[\da-f]{32}$|age1[a-z\d]{58}$|ssh-(?:rsa|ed25519) |https:\/\/\w+@[\w.-]*sentry[\w.-]*\/\d+$)/;
const INSTRUCTION =
  /(?:change|replace|fill|(?<![a-z])set)[-_ ]?(?:me|this|it|with|in)(?![a-z])|[-_ ]here(?![a-z])|not[-_ ]?(?:a[-_ ]?)?(?:real|set|used)|(?<![a-z])(?:todo|tbd|fixme|unused)(?![a-z])/i;

/** Words that say that a password is not for real use. */
const THROWAWAY = /dev|local|test|demo|dummy|sample|fake|insecure|unsafe/i;
const USUAL_WORDS = wordSet(`
  a the my some very super top not so strong secure simple default change me this it for only use just in
  dev develop development local localhost test testing demo dummy sample fake insecure unsafe temp ci e2e
  root admin administrator user guest sa app api web server service client db database sql docker compose
  pass passwd password pw pwd secret key token jwt session auth access master foo bar abc qwerty letmein
  mysql maria mariadb postgres postgresql pg pgadmin mssql oracle mongo mongodb redis valkey rabbit rabbitmq
  minio elastic opensearch kibana grafana influx influxdb keycloak kafka clickhouse couchdb cassandra wordpress`);

/** A JWT's header (0) or claims (1), as JSON text. */
export const jwtPart = (token: string, index: number): string =>
  Buffer.from(token.split('.')[index] ?? '', 'base64url').toString();

/** Names such as `base64UrlSafe` or `config.oauth2.key` are mostly words; a generated value is not. */
export function readsAsWords(value: string): boolean {
  const inWords = value.match(/[A-Z]?[a-z]{3,}|[A-Z]{4,}(?=_|$)/g)?.join('').length ?? 0;
  return /^[\w.:/-]+$/.test(value.replaceAll('?.', '.')) && inWords >= value.replace(/[_.:/-]/g, '').length * 0.7;
}

/** Whether some part of it is what a key or password generator would print. */
export function looksGenerated(value: string): boolean {
  const isMixed = (part: string): boolean =>
    [/[a-z]/, /[A-Z]/, /\d/].every((kind) => kind.test(part)) && !readsAsWords(part);
  const isLongNoise = (run: string): boolean => !readsAsWords(run) || /[b-df-hj-np-tv-xz]{6}|^[\da-f]+$/i.test(run);
  return (
    UUID.test(value) ||
    (value.match(/[^\s:/@?&=,;.]{8,256}/g) ?? []).some(isMixed) ||
    (value.match(/[A-Za-z\d]{16,256}/g) ?? []).some(isLongNoise)
  );
}

/** Ciphertext, a hash, a reference, a publishable key, or an instruction to put a secret here. */
export function isNoSecret(value: string): boolean {
  if ([CIPHERTEXT, PASSWORD_HASH, REFERENCE, PUBLISHABLE].some((format) => format.test(value))) return true;
  return INSTRUCTION.test(value) && !looksGenerated(value);
}

function isMadeOf(letters: string, isWord: (word: string) => boolean): boolean {
  const ends = [0];
  for (let end = 1; end <= letters.length; end++) {
    if (ends.some((start) => isWord(letters.slice(start, end)))) ends.push(end);
  }
  return ends.at(-1) === letters.length;
}

/**
 * A password that anyone would guess, such as `root1234`: usual words and counting digits.
 * `isName` knows more such words, like the name of the service that it is for.
 */
export function isGuessable(value: string, isName: (word: string) => boolean): boolean {
  if (value.length > 64 || !/^[ -~]+$/.test(value)) return false;
  const plain = value
    .toLowerCase()
    .replace(/p[a@4][s$5]{2}w[o0]rd/g, 'password')
    .replace(/s[e3]cr[e3]t/g, 'secret');
  const isCounting = (digits: string): boolean =>
    '01234567890 9876543210'.includes(digits) ||
    /^(?:(\d)\1+|\d\d|(?:123)+)$/.test(digits) ||
    (digits.length <= 4 && THROWAWAY.test(value));
  const isWord = (word: string): boolean => USUAL_WORDS.has(word) || (word.length >= 3 && isName(word));
  const words = plain.match(/[a-z]+/g) ?? [];
  return words.every((letters) => isMadeOf(letters, isWord)) && (plain.match(/\d+/g) ?? []).every(isCounting);
}
