import { IncompleteError, messageOf } from '../../core/errors.js';
import { ConnectionError, PATIENCE } from '../../core/outage.js';
import { oneLine } from '../../core/text.js';
import { LOG_IN_HINT } from './token.js';

/** A request that did not succeed. `status` is null when no answer came. */
class GitHubError extends IncompleteError {
  constructor(
    readonly status: number | null,
    message: string,
    hint: string,
  ) {
    super(message, hint);
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): error is GitHubError {
  return error instanceof GitHubError && statuses.includes(error.status ?? 0);
}

export interface Refusal {
  status: number | null;
  headers: Record<string, string | undefined>;
  /** With no status, this is written to follow the words "got no answer". */
  reason: string;
  /** The next step, where the fault lies with a proxy or a certificate. */
  hint: string | null;
  /** How long the same request is worth sending again. */
  patienceMs: number;
}

interface Answer {
  status: number;
  headers: Refusal['headers'];
  data?: { message?: string; errors?: unknown };
}

/** Makes sense of what Octokit threw. `route` names the proxy, if one is on the way. */
export function readRefusal(error: unknown, route: string): Refusal {
  const { response, cause } = error as { response?: Answer; cause?: unknown };
  if (!response) {
    const { message, hint, patienceMs } =
      cause instanceof ConnectionError ? cause : new ConnectionError(`: ${oneLine(messageOf(error), 300)}`, null);
    return { status: null, headers: {}, reason: message, hint, patienceMs };
  }
  const { status, headers, data } = response;
  // Reviews give their errors as strings, and other endpoints as objects.
  const details = [data?.errors ?? []].flat().map((item) => (typeof item === 'string' ? item : JSON.stringify(item)));
  const reason = oneLine([data?.message ?? `no reason given${route}`, ...details].join(': '), 300);
  return { status, headers, reason, hint: null, patienceMs: status >= 500 ? PATIENCE.outage : PATIENCE.none };
}

/** How long GitHub wants to be left alone, in the order that its documentation gives; null if this is no rate limit. */
export function secondsToWait({ status, headers, reason }: Refusal, now: number): number | null {
  if (status !== 403 && status !== 429) return null;
  const retryAfter = Number(headers['retry-after']);
  if (retryAfter >= 0) return retryAfter;
  const reset = Number(headers['x-ratelimit-reset']);
  if (headers['x-ratelimit-remaining'] === '0' && reset > 0) return Math.max(1, Math.ceil(reset - now / 1000));
  return status === 429 || /rate limit/i.test(reason) ? 60 : null;
}

function hintFor(status: number | null, isWrite: boolean): string {
  if (status === null) return 'Check the network and GITHUB_API_URL, then run this again.';
  if (status === 401) return `The token is wrong or has expired. ${LOG_IN_HINT}`;
  if (status === 410) return "Turn issues on in the repository's settings.";
  if (status !== 403 && status !== 404) return 'Run this again later; nothing is posted twice.';
  if (!isWrite) return `Check the name, and that the token may read the repository. ${LOG_IN_HINT}`;
  return (
    'The token may not write here. In a workflow, grant `pull-requests: write` for reviews or `issues: write` for the ' +
    "backlog; a run for a fork's pull request has a read-only token whatever is granted."
  );
}

export function explainRefusal({ status, reason, hint }: Refusal, method: string, url: string): GitHubError {
  const outcome = status === null ? `got no answer${reason}` : `was answered with ${status}: ${reason}`;
  return new GitHubError(status, `${method} ${url} ${outcome}`, hint ?? hintFor(status, method !== 'GET'));
}
