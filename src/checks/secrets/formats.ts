import { isPlaceholder, type Secret, type Span } from './secret.js';
import { jwtPart } from './values.js';

/** Formats that secretlint misses or misplaces. The secret is the first group, or else the whole match. */
const FORMATS: readonly { kind: string; hint: string; pattern: RegExp }[] = [
  { kind: 'stripe-key', hint: 'k_live_', pattern: /\b[sr]k_live_[A-Za-z0-9]{16,256}/dg },
  { kind: 'stripe-key', hint: 'whsec_', pattern: /\bwhsec_[A-Za-z0-9+/=]{32,256}/dg },
  { kind: 'aws-key-id', hint: 'IA', pattern: /(?<![A-Za-z0-9+/])A[KS]IA[A-Z0-9]{16}(?![A-Za-z0-9+/])/dg },
  {
    kind: 'aws-secret-key',
    hint: '',
    pattern: /secret_?access_?key["']?\s{0,40}(?::|=>|=)\s{0,40}["']?([a-z0-9/+=]{40})(?![a-z0-9/+=])/dgi,
  },
  { kind: 'anthropic-token', hint: 'sk-ant-', pattern: /\bsk-ant-[a-z]{3,8}\d\d-[\w-]{40,256}/dg },
  { kind: 'openai-token', hint: 'sk-', pattern: /\bsk-(?:proj|svcacct|admin)-[\w-]{40,256}/dg },
  { kind: 'openrouter-token', hint: 'sk-or-', pattern: /\bsk-or-v1-[a-f0-9]{64}/dg },
  { kind: 'google-api-key', hint: 'AIza', pattern: /(?<![\w+/-])AIza[\w-]{35}(?![\w+/-])/dg },
  { kind: 'google-client-secret', hint: 'GOCSPX-', pattern: /\bGOCSPX-[\w-]{28}/dg },
  { kind: 'npm-token', hint: '_authToken', pattern: /:_authToken ?= ?["']?([\w+/=.-]{20,4096})/dg },
  { kind: 'github-token', hint: ':x-oauth-basic@', pattern: /\/\/(\w{20,256}):x-oauth-basic@/dg },
  { kind: 'jwt', hint: 'eyJ', pattern: /(?<![\w-])eyJ[\w-]{10,2048}\.eyJ[\w-]{10,16384}\.[\w-]{20,2048}/dg },
];

/** The token that jwt.io starts with, and that documentation everywhere copies, is about a John Doe. */
function isSampleToken(token: string): boolean {
  return jwtPart(token, 1).includes('"John Doe"');
}

export function findKnownFormats(text: string): Secret[] {
  return FORMATS.filter(({ hint }) => text.includes(hint)).flatMap(({ kind, pattern }) =>
    [...text.matchAll(pattern)].flatMap((match) => {
      const [start = 0, end = 0] = match.indices?.[1] ?? match.indices?.[0] ?? [];
      const value = text.slice(start, end);
      if (isPlaceholder(value) || (kind === 'jwt' && isSampleToken(value))) return [];
      return [{ kind, spans: [{ start, end }], guessed: false }];
    }),
  );
}

const HEADER = /-{4,5} ?BEGIN [A-Z0-9 ]{0,24}PRIVATE KEY/g;
const FULL_LINE = 40;
/** Room for the headers of an encrypted or PGP key. */
const BEFORE_BODY = 300;
/** Room for quotes, operators and indentation between the lines of a key kept in source. */
const BETWEEN_LINES = 80;

/** The base64 runs that follow a header, however the lines are quoted, escaped or indented. */
function bodyAfter(text: string, from: number): Span[] {
  // An escaped line ending is matched by itself, so that its "n" does not join the next run.
  const runs = /\\+[rn]|-{4} ?(?:END|BEGIN)|(?:[A-Za-z0-9+/]|\\\/){8,8192}={0,2}/g;
  const spans: Span[] = [];
  let limit = from + BEFORE_BODY;
  runs.lastIndex = from;
  for (let run = runs.exec(text); run && run.index <= limit && !run[0].startsWith('-'); run = runs.exec(text)) {
    const isFull = run[0].length >= FULL_LINE;
    if (/^\\+[rn]$/.test(run[0]) || (spans.length === 0 && !(isFull && /\d/.test(run[0])))) continue;
    spans.push({ start: run.index, end: runs.lastIndex });
    if (!isFull) break;
    limit = runs.lastIndex + BETWEEN_LINES;
  }
  return spans;
}

/** A header alone, as in code that reads or writes keys, is no secret. */
export function findPrivateKeys(text: string): Secret[] {
  if (!text.includes('PRIVATE KEY')) return [];
  return [...text.matchAll(HEADER)].flatMap((header) => {
    const spans = bodyAfter(text, header.index + header[0].length);
    return spans.length > 0 ? [{ kind: 'private-key', spans, guessed: false }] : [];
  });
}
