// A dotenv file is where secrets are kept, so a value there needs less to count as one than it does in code.
import { wordSet } from '../../core/collections.js';
import { isPlaceholder, type Secret, type Span } from './secret.js';
import { isNoSecret, looksGenerated } from './values.js';

/** Also one that is commented out. A line that assigns nothing is a value with no name. */
const LINE =
  /^[ \t#]*(?:(?:export[ \t]+)?([\w.-]+)[ \t]*[=:](?!\/\/)[ \t]*)?(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|(\S(?:.*?\S)??|))(?:[ \t]{1,200}(?:#.*)?)?$/dgm;
/** Blocks of ciphertext, and of what is published. */
const ARMOUR =
  /-----BEGIN (AGE ENCRYPTED FILE|PGP MESSAGE|CERTIFICATE|PUBLIC KEY)-----[^-]*-----END \1-----|^\$ANSIBLE_VAULT;.*(?:\r?\n[\da-f]+)+|^U2FsdGVkX1(?:[\w+/]+\r?\n)*[\w+/]*=*$/gm;
const VARIABLE = /\$\{\w+(?::?\?[^}]{0,200})?\}|\$\([^)]{0,200}\)|\$[A-Z_][A-Z\d_]*\b|\{\{[^}]{0,200}\}\}|^<[^>]*>$/g;
const LOGIN = /:\/\/[^\s:/@]*:([^\s/]+)@[\w.${}-]/d;
/** In a connection string or a query. */
const PARAMETER = /[;?& ](?:password|pwd|secret|token|(?:api_?|account)?key)=([^\s;&]+)/di;

const SECRET_NAME =
  /(?<!by|com)pass(?:w(?:or)?d|phrase|code)?(?![a-z])|pwd|secret|token|key(?![a-z])|cred(?:ential)?s?(?![a-z])|mnemonic|(?<![a-z])(?:pw|salt|pepper|pin)(?![a-z])|(?:auth|authorization|cookie|session|seed|phrase|licen[cs]e|keys)$/i;
/** A name that ends in one of these is a setting about a secret, as in `TOKEN_TTL`. */
const SETTINGS = wordSet(`
  url uri endpoint host port domain region path file dir name user username email id ids ttl expiry expires expiration
  lifetime timeout in seconds minutes hours days length size limit rounds enabled required provider driver type mode
  method policy header prefix algorithm alg issuer audience version sha commit digest tag image arn bucket`);
const IDENTIFIERS = wordSet('id ids version sha commit digest tag image arn bucket host domain name region');
const SWITCH = /^(?:true|false|yes|no|on|off|none|null|nil|undefined|\d{1,3}|\d+(?:ms|[smhd]))$/i;
/** Shorter values, and plain words, are masked with their names. Alone they would be masked all over the code. */
const STANDS_ALONE = /^(?:.{12,}|(?=.*[a-z])(?=.*[^a-z]).{6,})$/i;

/** `text` with its ciphertext blocks blanked out, and every other character where it was. */
export function withoutArmour(text: string): string {
  return text.replace(ARMOUR, (block) => block.replace(/./g, ' '));
}

/** What is left of a value once its references to other variables are taken out; empty if that can be no secret. */
function literalPart(value: string): string {
  const literal = value.replace(VARIABLE, '').replace(/^\$\{\w+:?-(.*)\}$/, '$1');
  const isStandIn =
    isPlaceholder(literal.replace(/^[$%<{[]/, '')) && !looksGenerated(literal.replace(/x{6,}|0{8,}/gi, ''));
  return isStandIn || isNoSecret(value) || !/[\p{L}\d]/u.test(literal) ? '' : literal;
}

function holdsSecret(name: string, value: string): boolean {
  const literal = literalPart(value);
  // sops keeps its own settings in the file, under this prefix.
  if (!literal || SWITCH.test(literal) || name.startsWith('sops_')) return false;
  const lastWord = name.toLowerCase().split(/[_.-]/).at(-1) ?? '';
  const isPlace = /^(?:\.{0,2}\/|~\/|[a-z]+:\/\/)|\.(?:json|pem|key)$/.test(literal);
  if (SECRET_NAME.test(name) && !SETTINGS.has(lastWord) && !isPlace) return true;
  if (lastWord === 'login' && /^[^\s:/]+:[^\s/]+$/.test(literal)) return true;
  return looksGenerated(literal) && (!IDENTIFIERS.has(lastWord) || /secret|session|token/i.test(name));
}

/** Spans that end with their lines, so that masks keep line numbers. A short remainder is left unmasked. */
function lineSpans(text: string, start: number, end: number): Span[] {
  const lines = [...text.slice(start, end).matchAll(/\S(?:.{0,4094}\S)?/g)].filter(
    ([line], at) => at === 0 || line.length >= 6,
  );
  return lines.map(({ index, 0: line }) => ({ start: start + index, end: start + index + line.length }));
}

export function findEnvSecrets(text: string): Secret[] {
  return [...withoutArmour(text).matchAll(LINE)].flatMap((match): Secret[] => {
    const name = match[1] ?? '';
    const [start = 0, end = 0] = match.indices?.[2] ?? match.indices?.[3] ?? match.indices?.[4] ?? [];
    const whole = text.slice(start, end);
    // A comment's prose and links are no values.
    if (!name && /^\s*#/.test(match[0]) && /\s|:\/\//.test(whole) && !LOGIN.test(whole)) return [];
    const secret = (kind: string, from: number, to: number): Secret[] => {
      const value = { start: start + from, end: start + to };
      const standsAlone = STANDS_ALONE.test(whole.slice(from, to));
      const masked = standsAlone ? value.start : (match.indices?.[1]?.[0] ?? start);
      return [{ kind, spans: lineSpans(text, masked, value.end), value, guessed: true }];
    };
    for (const [kind, pattern] of [
      ['url-password', LOGIN],
      ['password', PARAMETER],
    ] as const) {
      const [from, to = 0] = pattern.exec(whole)?.indices?.[1] ?? [];
      if (from !== undefined && literalPart(whole.slice(from, to))) return secret(kind, from, to);
    }
    return holdsSecret(name, whole) ? secret('credential', 0, whole.length) : [];
  });
}
