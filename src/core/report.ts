import { sum } from './collections.js';
import type { Report } from './report-schema.js';

export type { Report };
export type Trigger = Report['trigger'];
export type ReviewerResult = Report['reviewers'][number];
export type Usage = NonNullable<ReviewerResult['usage']>;
export type FileResult = Report['files'][number];
export type FixResult = NonNullable<Report['fix']>;
export type FixAttempt = FixResult['attempts'][number];
export type AuditResult = NonNullable<Report['audit']>;

/** A figure is null when none of `usages` has it. */
export function totalUsage(usages: readonly (Usage | null)[]): Usage {
  const total = (key: keyof Usage): number | null => {
    const known = usages.flatMap((usage) => usage?.[key] ?? []);
    return known.length > 0 ? sum(known) : null;
  };
  return { inputTokens: total('inputTokens'), outputTokens: total('outputTokens'), costUsd: total('costUsd') };
}

export const PASSED_REREVIEW = 'passed re-review';

/** A model's answer as it came, with secrets masked. */
export interface RawReply {
  cycle: number;
  role: 'review' | 'prove' | 'challenge' | 'fix' | 'ask';
  model: string;
  text: string;
}
