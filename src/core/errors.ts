/** A failure whose message is written for the user: it names the cause, and `hint` the next step. */
export class ExpectedError extends Error {
  constructor(
    message: string,
    readonly hint: string | null = null,
  ) {
    super(message);
  }
}

/** Bad arguments, config or repository state. Nothing was changed. */
export class UsageError extends ExpectedError {}

/** The work could not be finished, through no fault of the input. */
export class IncompleteError extends ExpectedError {}

/** A smaller part of the change could be reviewed. */
export class TooLargeError extends IncompleteError {}

/** Why a command's signal was aborted. */
export class Interrupted extends Error {
  constructor(readonly signal: NodeJS.Signals) {
    super(`interrupted by ${signal}`);
  }
}

export const MODEL_ERROR_CODES = [
  'CLI_NOT_FOUND',
  'AUTH_ERROR',
  'RATE_LIMIT',
  'TIMEOUT',
  'NETWORK',
  'PERMISSION',
  'SANDBOX',
  'TOO_LARGE',
  'BAD_OUTPUT',
  'CLI_ERROR',
] as const;
export type ModelErrorCode = (typeof MODEL_ERROR_CODES)[number];

interface ModelErrorDetails {
  hint?: string;
  /** The same call, made again at once, may succeed. */
  retryable?: boolean;
  /** What the model printed, kept for `show --raw`. */
  raw?: string;
}

export class ModelError extends ExpectedError {
  readonly retryable: boolean;
  readonly raw: string | null;

  constructor(
    readonly code: ModelErrorCode,
    message: string,
    details: ModelErrorDetails = {},
  ) {
    super(message, details.hint);
    this.retryable = details.retryable ?? code === 'BAD_OUTPUT';
    this.raw = details.raw ?? null;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `ENOENT`-style code of a system error. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** The cause and the next step, for any error. */
export function explain(error: unknown): string {
  if (error instanceof ExpectedError) {
    const code = error instanceof ModelError ? `${error.code}: ` : '';
    return [`${code}${error.message}`, error.hint].filter(Boolean).join('\n');
  }
  if (['ENOSPC', 'EDQUOT'].includes(systemCode(error) ?? ''))
    return `the disk is full (${messageOf(error)})\nFree some space and try again.`;
  if (systemCode(error)?.match(/^E[A-Z]+$/))
    return `${messageOf(error)}\nCheck that path and its permissions, then try again.`;
  return `internal error: ${messageOf(error)}\nThis is a bug. Run it again with REVIEWGATE_DEBUG=1 for a trace to report.`;
}
