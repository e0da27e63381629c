import { ModelError, type ModelErrorCode } from '../core/errors.js';
import { oneLine } from '../core/text.js';

/**
 * What stands in the way, where that decides whether to wait. The first three may pass within a minute.
 * "account" will not: its quota or credit is used up, or its plan is not served.
 */
export type Obstacle = 'unreachable' | 'outage' | 'rate limit' | 'account';

interface Kind {
  code: ModelErrorCode;
  /** CLIs give no error codes, so their words are all there is to go by. */
  words: RegExp;
  obstacle?: Obstacle;
  hint?: string;
  retryable?: true;
}

const status = (codes: string): string => `(?:status|error|http|code)\\W{0,4}(?:${codes})\\b|^(?:${codes})\\b`;
const anyOf = (...patterns: string[]): RegExp => new RegExp(patterns.join('|'), 'i');

/** It names no flag, since a hook takes none. */
const OR_ANOTHER = 'or choose another reviewer: "reviewers" in the config, or REVIEWGATE_REVIEWER=<name> for once.';

export const ADD_CREDIT_HINT = `Add credit to the account, ${OR_ANOTHER}`;

/** A limit that says of itself that it ends within a minute. */
export const BRIEF_LIMIT = /per.min|\b[RT]PM\b|(try again|retry) (in|after) (\d+ ?ms|([1-5]?\d(\.\d+)?|60) ?s)/i;

/** The first match wins. */
const KINDS: readonly Kind[] = [
  {
    code: 'TOO_LARGE',
    words: anyOf(
      'context.(window|length)|prompt is too long|(input|request).too.large|exceeds (the maximum|10 ?MB)',
      status('413'),
    ),
  },
  {
    code: 'AUTH_ERROR',
    words: /no longer supported for Gemini|IneligibleTier|not eligible for Gemini/i,
    obstacle: 'account',
    hint: `Gemini CLI does not serve this Google account. Set GEMINI_API_KEY and select it in gemini with /auth, ${OR_ANOTHER}`,
  },
  {
    code: 'AUTH_ERROR',
    words: /with your ChatGPT plan, upgrade/i,
    obstacle: 'account',
    hint: `Upgrade the plan, use another account (codex login), set CODEX_API_KEY, ${OR_ANOTHER}`,
  },
  {
    code: 'RATE_LIMIT',
    words: anyOf(
      'out of credits|credit balance|insufficient.(quota|credit|balance)|Quota exceeded. Check your',
      status('402'),
    ),
    obstacle: 'account',
    hint: ADD_CREDIT_HINT,
  },
  {
    code: 'RATE_LIMIT',
    words: /spend(ing)? (cap|limit)/i,
    obstacle: 'account',
    hint: `Have the account's spend cap raised, ${OR_ANOTHER}`,
  },
  {
    code: 'RATE_LIMIT',
    words:
      /(?<!not your )usage limit|hit your .{0,30}limit|(daily|monthly) .{0,30}(quota|limit)|per.?(day|month)|\b[RT]PD\b|quota will reset/i,
    obstacle: 'account',
  },
  {
    code: 'RATE_LIMIT',
    words: anyOf('rate.?limit|quota|too many requests|resource.{1,10}exhausted', status('429')),
    obstacle: 'rate limit',
  },
  {
    code: 'NETWORK',
    words: /self.signed|certificate (verif|has expired)|(invalid peer|issuer|first|CA) certificate|UnknownIssuer/i,
    hint: 'If your network has a private CA, set NODE_EXTRA_CA_CERTS to its PEM file.',
  },
  {
    code: 'NETWORK',
    words: anyOf('proxy authentication', status('407')),
    hint: 'Check the user name and password in HTTPS_PROXY.',
  },
  {
    code: 'AUTH_ERROR',
    words: anyOf(
      'unauthori[sz]ed|unauthenticated|not logged in|/login|log ?in again|sign in again|authentication|auth method',
      '(invalid|incorrect|missing) api.?key|api.?key (is )?(not valid|invalid|expired)|missing environment variable',
      'invalid_grant',
      status('401'),
    ),
  },
  { code: 'SANDBOX', words: /bwrap:|sandbox-exec|landlock|read-only file system/i },
  { code: 'PERMISSION', words: anyOf('permission.denied|forbidden|not permitted|EACCES|EPERM', status('403')) },
  { code: 'TIMEOUT', words: /timed out|idle timeout|ETIMEDOUT/i },
  {
    code: 'NETWORK',
    words: /connection (failed|refused)|error sending request|ECONNREFUSED|ENOTFOUND|EAI_AGAIN/i,
    obstacle: 'unreachable',
  },
  {
    code: 'NETWORK',
    words: /stream disconnected|connection dropped|ECONNRESET|socket hang up/i,
    obstacle: 'outage',
    retryable: true,
  },
  { code: 'NETWORK', words: /connection error|unable to connect|fetch failed|network/i, obstacle: 'unreachable' },
  { code: 'BAD_OUTPUT', words: /incomplete response|response exceeded|malformed response/i, retryable: true },
  {
    code: 'CLI_ERROR',
    words: anyOf('overloaded|at capacity|high demand', status('5\\d\\d')),
    obstacle: 'outage',
    retryable: true,
  },
];

const HINTS: Partial<Record<ModelErrorCode, string>> = {
  RATE_LIMIT: `Wait for the limit to reset, ${OR_ANOTHER}`,
  NETWORK: 'Check the connection, then try again. A proxy goes in HTTPS_PROXY, a private CA in NODE_EXTRA_CA_CERTS.',
  SANDBOX: 'Run the command outside the sandbox, or choose another model.',
  TOO_LARGE: 'Lower limits.packetBytes in the config.',
};

/** A failure as a program reported it. */
export class ReportedFailure extends ModelError {
  readonly obstacle: Obstacle | null;

  constructor(message: string, { code, obstacle, hint, retryable }: Omit<Kind, 'words'>) {
    super(code, message, { hint, retryable });
    this.obstacle = obstacle ?? null;
  }

  /** The same failure, for which nobody is to wait or try again. */
  asFinal(): ModelError {
    return new ModelError(this.code, this.message, { hint: this.hint ?? undefined, retryable: false });
  }
}

interface FailureDetails {
  /** The command that logs in. */
  login?: string;
  httpStatus?: number | null;
  /** Where the CLI leaves no doubt. */
  code?: ModelErrorCode;
}

/** Names a failure from the CLI's own reason, which is kept as the message: it may hold the reset time. */
export function failure(reason: string, { login, httpStatus, code: known }: FailureDetails = {}): ReportedFailure {
  const message = oneLine(reason, 500);
  const kind = known ? undefined : KINDS.find(({ words }) => words.test(`${message} status ${httpStatus}`));
  const code = known ?? kind?.code ?? 'CLI_ERROR';
  const hint = kind?.hint ?? (code === 'AUTH_ERROR' && login ? `Log in with: ${login}` : HINTS[code]);
  return new ReportedFailure(message, { ...kind, code, hint });
}
